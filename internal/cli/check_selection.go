package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/cli/checkformat"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/repo/checkout"
	"github.com/specbot-dev/specbot/internal/spec"
)

// selection is the features that the PATHs of one run name, by repository.
type selection struct {
	all, changed bool
	searched     bool // some PATH was a folder
	stderr       io.Writer
	repositories []*selectedRepository
}

type selectedRepository struct {
	*checkout.Checkout
	policy   policy.Policy
	mistakes []policy.Mistake
	features map[string]interest
}

// interest is how much of a feature the user asked to see.
type interest int

const (
	skipped interest = iota // archived or left out by policy
	found                   // in a folder that was searched: errors only, if it is finished
	named                   // every finding
)

// add selects the features that one PATH argument names.
func (s *selection) add(typed string) error {
	if _, err := os.Stat(typed); s.changed && errors.Is(err, fs.ErrNotExist) {
		return nil // deleted by the change
	}
	opened, err := checkout.Open(typed)
	if err != nil {
		return err
	}
	repo, err := s.repository(opened)
	if err != nil {
		return err
	}
	name := opened.Path
	info, err := fs.Stat(repo.FS, name)
	if err != nil {
		return err
	}
	if info.IsDir() {
		s.searched = true
		return s.addFolder(repo, name)
	}
	dir, err := s.featureOf(repo, name, path.Dir(name))
	switch {
	case err != nil:
		return err
	case dir != "" && s.changed && !s.all && !repo.checkedByDefault(dir):
		repo.choose(dir, skipped)
	case dir != "":
		repo.choose(dir, named)
	case !s.changed && name != policy.Path && !policy.Misnamed(name):
		return fmt.Errorf("%s is not part of a feature; name a repository, a feature folder or one of its files", typed)
	}
	return nil
}

// featureOf returns the feature folder that name is part of, or "". Discovery skips
// a lone spec.md and test data, but a person who names one wants it checked, so
// folder itself is then tried as a feature.
func (s *selection) featureOf(repo *selectedRepository, name, folder string) (string, error) {
	dir, err := spec.FolderOf(repo.FS, name)
	if err != nil || dir != "" || s.changed {
		return dir, err
	}
	f, err := spec.Read(repo.FS, folder)
	switch {
	case errors.Is(err, spec.ErrNoFeature):
		return "", nil
	case err != nil:
		return "", err
	case folder == "." && name != "." && !slices.ContainsFunc(f.Documents(), func(d *spec.Document) bool { return d.Path == name }):
		return "", nil
	}
	return folder, nil
}

func (s *selection) addFolder(repo *selectedRepository, folder string) error {
	dirs, err := spec.Discover(skipForbiddenFS{repo.Checkout, folder, s.stderr}, folder)
	if err != nil {
		return fmt.Errorf("looking for features in %s: %w", repo.Display(folder), err)
	}
	if len(dirs) == 0 {
		dir, err := s.featureOf(repo, folder, folder)
		if dir != "" {
			repo.choose(dir, named)
		}
		return err
	}
	for _, dir := range dirs {
		switch {
		case s.all || dir == folder:
			repo.choose(dir, named)
		case repo.checkedByDefault(dir):
			repo.choose(dir, found)
		default:
			repo.choose(dir, skipped)
		}
	}
	return nil
}

// skipForbiddenFS shows a folder that the user may not list, such as a database's
// volume, as empty, and prints a warning. The top folder must be readable.
type skipForbiddenFS struct {
	*checkout.Checkout
	top    string
	stderr io.Writer
}

func (s skipForbiddenFS) Open(name string) (fs.File, error) { return s.FS.Open(name) }

func (s skipForbiddenFS) ReadDir(name string) ([]fs.DirEntry, error) {
	entries, err := fs.ReadDir(s.FS, name)
	if errors.Is(err, fs.ErrPermission) && name != s.top {
		fmt.Fprintf(s.stderr, "specbot: no permission to look for features in %q\n", s.Display(name))
		return nil, nil
	}
	return entries, err
}

// repository returns the entry for opened's root, reading its policy once.
func (s *selection) repository(opened *checkout.Checkout) (*selectedRepository, error) {
	for _, repo := range s.repositories {
		if repo.Root == opened.Root {
			return repo, opened.Close()
		}
	}
	repo := &selectedRepository{Checkout: opened, features: map[string]interest{}}
	s.repositories = append(s.repositories, repo)
	var err error
	repo.policy, repo.mistakes, err = policy.Load(opened.FS)
	return repo, err
}

func (s *selection) target() checkformat.Target {
	switch {
	case s.changed:
		return checkformat.ChangedFiles
	case s.searched:
		return checkformat.Folders
	}
	return checkformat.PolicyAlone // any other file has a feature, or was refused
}

func (s *selection) close() {
	for _, repo := range s.repositories {
		repo.Close()
	}
}

// checkedByDefault reports whether a feature is neither archived nor left out by policy.
func (r *selectedRepository) checkedByDefault(dir string) bool {
	return !spec.Archived(dir) && r.policy.Includes(dir)
}

// choose records a feature. Of several PATHs that hold it, the one that asks for most wins.
func (r *selectedRepository) choose(dir string, level interest) {
	r.features[dir] = max(r.features[dir], level)
}

func (r *selectedRepository) check(ctx context.Context) (*checkformat.Repository, error) {
	out := &checkformat.Repository{FS: r.FS, Display: r.Display}
	for _, mistake := range r.mistakes {
		out.Policy = append(out.Policy, mistake.Finding())
	}
	out.Policy = append(out.Policy, r.policy.Doubts(r.FS, slices.Collect(maps.Keys(r.features)))...)
	var dirs []string
	for _, dir := range slices.Sorted(maps.Keys(r.features)) {
		if r.features[dir] != skipped {
			dirs = append(dirs, dir)
		} else {
			out.Skipped = append(out.Skipped, dir)
		}
	}

	out.Results = make([]*check.Result, len(dirs))
	checker := check.NewChecker(r.FS, r.policy.CheckOptions())
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, dir := range dirs {
		group.Go(func() error {
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			result, err := checker.Feature(dir)
			if err != nil {
				return fmt.Errorf("checking %s: %w", r.Display(dir), err)
			}
			if r.features[dir] == found && check.Finished(result.Feature) {
				result.DropAllButErrors()
			}
			out.Results[i] = result
			return nil
		})
	}
	return out, group.Wait()
}
