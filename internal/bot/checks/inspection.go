package checks

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"sync"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// inspection is one pull request, or one merge queue entry, at one head: the input that the checks share.
type inspection struct {
	pull    github.Pull // zero for a merge queue entry
	head    string
	change  git.Comparison
	files   *git.Tree
	base    func() (*git.Tree, error) // the merge base; it may cost a request
	touched []check.Touched

	// runs are the App's earlier check runs on head, newest first.
	runs []github.CheckRun
}

// partial reports whether the API or a damaged mirror served, so that not everything could be searched.
func (in inspection) partial() bool {
	return in.files.Repo() == nil || in.files.Repo().Damaged() || !in.change.FromGit
}

func (in inspection) baseFS() (fs.FS, error) { return in.base() }

// inspect reads what head changes from base, a branch or a commit, and checks the features that it touches.
func (r *Runner) inspect(ctx context.Context, pull github.Pull, base, head string) (in inspection, err error) {
	change, err := r.Workspaces.Compare(ctx, pull, base, head)
	if err != nil {
		return in, err
	}
	if err := r.Default.LoadWith(ctx, github.Branch{Name: base, SHA: change.BaseSHA}); err != nil {
		return in, err
	}
	in = inspection{pull: pull, head: head, change: change}
	in.base = sync.OnceValues(func() (*git.Tree, error) { return r.GitHub.Tree(ctx, change.MergeBase) })
	in.files, err = r.GitHub.Tree(ctx, head)
	if err != nil {
		return in, err
	}
	include := r.Default.Policy.Includes
	paths, err := in.changedPaths(include)
	if err != nil {
		return in, err
	}
	in.touched, err = check.Pull(check.Change{Base: in.baseFS, Head: in.files, Paths: paths, Include: include}, r.Default.CheckOptions())
	if err != nil {
		return in, fmt.Errorf("checking the features: %w", err)
	}
	return in, nil
}

// changedPaths returns what the head changes. Past the API's limit the list is the
// pull request's, which may lag or be cut short. The features' folders are then
// compared in the trees, so that no spec hides in a huge change.
func (in inspection) changedPaths(include func(dir string) bool) ([]check.ChangedPath, error) {
	paths := lists.Map(in.change.Files, func(file git.ChangedFile) check.ChangedPath {
		return check.ChangedPath{Path: file.Path, Previous: file.Previous}
	})
	if in.change.FromGit || len(paths) < github.MaxComparedFiles {
		return paths, nil
	}
	base, err := in.base()
	if err != nil {
		return nil, err
	}
	for _, sides := range [][2]*git.Tree{{in.files, base}, {base, in.files}} {
		differing, err := differingFeatureFiles(sides[0], sides[1], include)
		if err != nil {
			return nil, err
		}
		for _, file := range differing {
			paths = append(paths, check.ChangedPath{Path: file})
		}
	}
	return paths, nil
}

// differingFeatureFiles lists the files of one tree's features that the other lacks or has otherwise.
func differingFeatureFiles(one, other *git.Tree, include func(dir string) bool) ([]string, error) {
	dirs, err := spec.Discover(one, ".")
	if err != nil {
		return nil, err
	}
	var differing []string
	for _, dir := range lists.Filter(dirs, include) {
		err := fs.WalkDir(one, dir, func(file string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			// BlobSHA cannot tell an absent file from a listing that failed.
			if _, err := fs.Stat(other, file); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			ours, _ := one.BlobSHA(file)
			if theirs, _ := other.BlobSHA(file); ours != theirs {
				differing = append(differing, file)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return differing, nil
}
