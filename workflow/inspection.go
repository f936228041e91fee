package workflow

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync"

	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
)

// inspection is one pull request, or one merge queue entry, at one head: what
// the checks share, and the report that they fill in.
type inspection struct {
	pull    github.Pull // its Number is 0 for a merge queue entry
	head    string
	change  github.Comparison
	files   *github.Tree
	base    func() (*github.Tree, error) // the merge base; it may cost a request
	touched []check.Touched

	// runs are the App's earlier check runs on head, newest first.
	runs []github.CheckRun
	// newborn means that this attempt opened the pull request and nothing has
	// looked at it since, so there are no reviews or check runs to ask for.
	newborn bool

	report report.Report
}

// inspect reads what head changes from base, a branch or a commit.
func (a *attempt) inspect(ctx context.Context, pull github.Pull, base, head string) (*inspection, error) {
	change, err := a.compare(ctx, pull, base, head)
	if err != nil {
		return nil, err
	}
	if a.trust == nil && base == a.job.Repo.DefaultBranch && change.BaseSHA != "" {
		// The comparison has just told us where the default branch is.
		_, err = a.trustAt(ctx, github.Branch{Name: base, SHA: change.BaseSHA})
	} else {
		_, err = a.trusted(ctx)
	}
	if err != nil {
		return nil, err
	}
	in := &inspection{pull: pull, head: head, change: change}
	in.base = sync.OnceValues(func() (*github.Tree, error) { return a.repo.Tree(ctx, change.MergeBase) })
	if in.files, err = a.repo.Tree(ctx, head); err != nil {
		return nil, err
	}
	paths, err := in.changedPaths(a.trust.policy.Includes)
	if err != nil {
		return nil, err
	}
	in.touched, err = check.Pull(check.Change{
		Base: func() (fs.FS, error) { return in.base() },
		Head: in.files, Paths: paths, Include: a.trust.policy.Includes,
	}, a.trust.checkOptions())
	if err != nil {
		return nil, fmt.Errorf("checking the features: %w", err)
	}
	in.report = report.Report{
		Snapshot: a.snapshot(head), Prefix: a.prefix(), Gates: a.trust.policy.Approval.Gates, Pull: pull.Number, Fork: pull.Fork,
		Drafter: lastDrafter(change.Commits), PolicyMistakes: len(a.trust.mistakes),
	}
	for _, touched := range in.touched {
		in.report.Features = append(in.report.Features, report.Feature{Touched: touched})
	}
	return in, nil
}

// changedPaths is what the head changes. Past a comparison's limit the list is the
// pull request's, which may lag or be cut short. The features' folders are then
// compared in the trees, so that no spec hides in a huge change.
func (in *inspection) changedPaths(include func(dir string) bool) ([]check.ChangedPath, error) {
	paths := make([]check.ChangedPath, len(in.change.Files))
	for i, file := range in.change.Files {
		paths[i] = check.ChangedPath{Path: file.Path, Previous: file.Previous}
	}
	if len(paths) < github.MaxComparedFiles {
		return paths, nil
	}
	base, err := in.base()
	if err != nil {
		return nil, err
	}
	for _, sides := range [][2]*github.Tree{{in.files, base}, {base, in.files}} {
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
func differingFeatureFiles(one, other *github.Tree, include func(dir string) bool) ([]string, error) {
	dirs, err := spec.Discover(one, ".")
	if err != nil {
		return nil, err
	}
	var differing []string
	for _, dir := range dirs {
		if !include(dir) {
			continue
		}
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

func (in *inspection) changes(file string) bool {
	return slices.ContainsFunc(in.change.Files, func(changed github.ChangedFile) bool { return changed.Path == file })
}

// lastDrafter says, for the report's footer, what wrote the latest drafted commit.
func lastDrafter(commits []github.Commit) string {
	for _, commit := range slices.Backward(commits) {
		switch names := trailers(commit.Message, trailerDrafter); {
		case slices.Contains(names, builtinDrafter):
			return "without a model"
		case len(names) > 0:
			return "with " + names[0]
		}
	}
	return ""
}
