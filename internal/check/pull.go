package check

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Change is a pull request.
type Change struct {
	// Base gives the files at the merge base. It costs requests, so it is called
	// at most once, and only to see whether an error is new or to confirm a deletion.
	Base    func() (fs.FS, error)
	Head    fs.FS
	Paths   []ChangedPath
	Include func(dir string) bool // nil includes every feature
}

// ChangedPath is a file that was added, changed, removed or renamed.
type ChangedPath struct {
	Path     string
	Previous string // set for a rename
}

// Touched is one feature that a pull request changes.
type Touched struct {
	Dir         string
	Result      *Result   // nil when the feature is deleted
	PreviousDir string    // set when its folder is renamed
	Introduced  []Finding // the errors that fail the check
}

// Introduces reports whether a finding is one of the errors that fail the check.
func (t Touched) Introduces(finding Finding) bool {
	return slices.ContainsFunc(t.Introduced, func(other Finding) bool {
		return other.Place == finding.Place && other.Rule == finding.Rule && other.Message == finding.Message
	})
}

// DropOldErrors takes the errors that the change did not introduce out of the result, and
// returns their number.
func (t Touched) DropOldErrors() int {
	before := len(t.Result.Findings)
	t.Result.Findings = slices.DeleteFunc(t.Result.Findings, func(f Finding) bool { return isError(f) && !t.Introduces(f) })
	return before - len(t.Result.Findings)
}

// pullContext is what a rule for pull requests knows besides its input.
type pullContext struct {
	Change
	previousDir string   // the feature's folder before the pull request renamed it, or ""
	gone        []string // the feature folders that the pull request deletes or renames
}

// Pull checks the features that a change touches, and returns them sorted by folder.
func Pull(c Change, opts Options) ([]Touched, error) {
	c.Base = sync.OnceValues(c.Base)
	touched, deleted, err := c.features()
	if err != nil {
		return nil, err
	}
	gone := slices.Clone(deleted)
	for _, t := range touched {
		gone = append(gone, t.PreviousDir)
	}
	checker := NewChecker(c.Head, opts)
	for i := range touched {
		if err := c.checkFeature(checker, &touched[i], gone); err != nil {
			return nil, fmt.Errorf("checking %s: %w", touched[i].Dir, err)
		}
	}
	for _, dir := range deleted {
		if c.includes(dir) {
			touched = append(touched, Touched{Dir: dir})
		}
	}
	slices.SortFunc(touched, func(a, b Touched) int { return strings.Compare(a.Dir, b.Dir) })
	return touched, nil
}

func (c Change) includes(dir string) bool { return c.Include == nil || c.Include(dir) }

// features finds the folders that the change touches, and those that it deletes.
func (c Change) features() (touched []Touched, deleted []string, err error) {
	previous := map[string]string{} // each touched folder's name before a rename, or ""
	var orphans []string            // removed files whose whole feature may have been deleted
	folders := map[string]string{}
	for _, p := range c.Paths {
		now, err := c.folderOf(p.Path, folders)
		if err != nil {
			return nil, nil, err
		}
		was, err := c.folderOf(p.Previous, folders)
		if err != nil {
			return nil, nil, err
		}
		for _, dir := range []string{now, was} {
			if _, known := previous[dir]; dir != "" && !known {
				previous[dir] = ""
			}
		}
		switch from := path.Dir(p.Previous); {
		case isFeatureFile(p.Previous) && from != was && path.Dir(p.Path) == now && path.Base(p.Path) == path.Base(p.Previous):
			previous[now] = from
		case isFeatureFile(p.Previous) && from != was:
			orphans = append(orphans, p.Previous)
		}
		if now == "" && isFeatureFile(p.Path) && isMissing(c.Head, p.Path) {
			orphans = append(orphans, p.Path)
		}
	}
	deleted, err = c.deletedFolders(orphans, previous)
	if err != nil {
		return nil, nil, err
	}
	for _, dir := range slices.Sorted(maps.Keys(previous)) {
		if c.includes(dir) {
			touched = append(touched, Touched{Dir: dir, PreviousDir: previous[dir]})
		}
	}
	return touched, deleted, nil
}

func isMissing(fsys fs.FS, name string) bool {
	_, err := fs.Stat(fsys, name)
	return errors.Is(err, fs.ErrNotExist)
}

var featureFiles = strs.SetOf("spec.md plan.md tasks.md requirements.md bugfix.md design.md proposal.md")

// isFeatureFile reports whether a file of that name can make its folder a feature.
func isFeatureFile(file string) bool {
	return featureFiles[strings.ToLower(path.Base(file))] && path.Base(path.Dir(file)) != "checklists"
}

// folderOf returns the feature folder that holds a file at the head. It caches the
// answer for each directory in known.
func (c Change) folderOf(file string, known map[string]string) (string, error) {
	if file == "" {
		return "", nil
	}
	dir, ok := known[path.Dir(file)]
	if ok && path.Dir(file) != "." {
		return dir, nil
	}
	dir, err := spec.FolderOf(c.Head, file)
	known[path.Dir(file)] = dir
	return dir, err
}

// deletedFolders returns the features that the orphans belonged to at the base. If one
// has the same name as a new folder, it was moved, though git saw no rename; that is
// recorded in previous instead.
func (c Change) deletedFolders(orphans []string, previous map[string]string) ([]string, error) {
	// A file under a renamed folder moved with it.
	renamed := slices.Collect(maps.Values(previous))
	orphans = slices.DeleteFunc(orphans, func(file string) bool {
		return slices.ContainsFunc(renamed, func(dir string) bool { return dir != "" && strings.HasPrefix(file, dir+"/") })
	})
	if len(orphans) == 0 {
		return nil, nil
	}
	base, err := c.Base()
	if err != nil {
		return nil, err
	}
	heads := slices.Sorted(maps.Keys(previous))
	var deleted []string
	for _, file := range orphans {
		dir, err := spec.FolderOf(base, file)
		if err != nil {
			return nil, err
		}
		_, stays := previous[dir]
		if dir == "" || stays || slices.Contains(deleted, dir) || slices.ContainsFunc(heads, func(head string) bool { return previous[head] == dir }) {
			continue
		}
		i := slices.IndexFunc(heads, func(head string) bool {
			return previous[head] == "" && sameSlug(head, dir) && isMissing(base, head)
		})
		if i >= 0 {
			previous[heads[i]] = dir
		} else {
			deleted = append(deleted, dir)
		}
	}
	return deleted, nil
}

// sameSlug reports whether a folder has the name of an old one, apart from its number
// or date. Archiving puts a date before the whole of the old name, number included.
func sameSlug(dir, old string) bool {
	slug := spec.ParseFeatureName(dir).Slug
	return slug == spec.ParseFeatureName(old).Slug || slug == path.Base(old)
}

// checkFeature fills in t's result and the errors that the change introduces.
func (c Change) checkFeature(checker *Checker, t *Touched, gone []string) error {
	opts := checker.opts
	head, err := checker.runRules(t.Dir)
	if err != nil {
		return err
	}
	for _, rule := range rules {
		if rule.findInPull == nil || opts.severity(rule) == Off {
			continue
		}
		findings, err := rule.findInPull(head.in, pullContext{c, t.PreviousDir, gone})
		if err != nil {
			return err
		}
		if rule.replaces != nil && len(findings) > 0 {
			head.findings = slices.DeleteFunc(head.findings, func(f Finding) bool { return f.Rule == rule.replaces.name })
		}
		head.add(rule, findings)
	}
	t.Result = head.result()
	if len(allErrors(t.Result)) == 0 {
		return nil
	}
	base, err := c.checkBase(t, opts)
	if err != nil {
		return err
	}
	markAddedWaivers(head, base)
	t.Result = head.result()
	t.Introduced = introducedErrors(t.Result, base)
	return nil
}

// checkBase runs the rules on the feature at the merge base. It returns nil if the
// feature is not there.
func (c Change) checkBase(t *Touched, opts Options) (*run, error) {
	fsys, err := c.Base()
	if err != nil {
		return nil, err
	}
	checker := NewChecker(fsys, opts)
	base, err := checker.runRules(t.Dir)
	if errors.Is(err, spec.ErrNoFeature) && t.PreviousDir != "" {
		base, err = checker.runRules(t.PreviousDir)
	}
	if errors.Is(err, spec.ErrNoFeature) {
		return nil, nil
	}
	return base, err
}
