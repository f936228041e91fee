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
	// at most once, and only to weigh an error or to confirm a deletion.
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

// Pull judges the features that a change touches, sorted by folder.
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
	for i := range touched {
		if err := c.judge(&touched[i], gone, opts); err != nil {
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
	previous := map[string]string{} // by folder at the head
	var orphans []string            // files that may have gone with their feature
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
		case isMainFile(p.Previous) && from != was && path.Dir(p.Path) == now && path.Base(p.Path) == path.Base(p.Previous):
			previous[now] = from
		case isMainFile(p.Previous) && from != was:
			orphans = append(orphans, p.Previous)
		}
		if now == "" && isMainFile(p.Path) && lacks(c.Head, p.Path) {
			orphans = append(orphans, p.Path)
		}
	}
	if deleted, err = c.deletedFolders(orphans, previous); err != nil {
		return nil, nil, err
	}
	for _, dir := range slices.Sorted(maps.Keys(previous)) {
		if c.includes(dir) {
			touched = append(touched, Touched{Dir: dir, PreviousDir: previous[dir]})
		}
	}
	return touched, deleted, nil
}

func lacks(fsys fs.FS, name string) bool {
	_, err := fs.Stat(fsys, name)
	return errors.Is(err, fs.ErrNotExist)
}

var mainFiles = strs.SetOf("spec.md plan.md tasks.md requirements.md bugfix.md design.md proposal.md")

// isMainFile reports whether a file of that name can make its folder a feature.
func isMainFile(file string) bool {
	return mainFiles[strings.ToLower(path.Base(file))] && path.Base(path.Dir(file)) != "checklists"
}

// folderOf is spec.FolderOf at the head, asked once for each directory.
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

// deletedFolders returns the features that the orphans belonged to. One that
// turns up under the same name elsewhere was moved, though git saw no rename.
func (c Change) deletedFolders(orphans []string, previous map[string]string) ([]string, error) {
	// What lay deeper in a renamed folder went with it.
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
			return previous[head] == "" && slug(head) == slug(dir) && lacks(base, head)
		})
		if i >= 0 {
			previous[heads[i]] = dir
		} else {
			deleted = append(deleted, dir)
		}
	}
	return deleted, nil
}

// slug is a folder's name without its number or date.
func slug(dir string) string { return strings.TrimLeft(path.Base(dir), "0123456789-") }

func (c Change) judge(t *Touched, gone []string, opts Options) error {
	head, err := examine(c.Head, t.Dir, opts)
	if err != nil {
		return err
	}
	clashes, err := c.numberClashes(head, t.PreviousDir, gone)
	if err != nil {
		return err
	}
	head.add(ruleNamed(duplicateNumber), clashes)
	t.Result = head.result()
	if len(allErrors(t.Result)) == 0 {
		return nil
	}
	base, err := c.examineBase(t, opts)
	if err != nil {
		return err
	}
	head.markAddedWaivers(base)
	t.Result = head.result()
	t.Introduced = introduced(t.Result, base)
	return nil
}

// examineBase returns nil for a feature that the base lacks.
func (c Change) examineBase(t *Touched, opts Options) (*review, error) {
	fsys, err := c.Base()
	if err != nil {
		return nil, err
	}
	base, err := examine(fsys, t.Dir, opts)
	if errors.Is(err, spec.ErrNoFeature) && t.PreviousDir != "" {
		base, err = examine(fsys, t.PreviousDir, opts)
	}
	if errors.Is(err, spec.ErrNoFeature) {
		return nil, nil
	}
	return base, err
}
