package workflow

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/policy"
)

// trusted is the default branch: the only source of policy, templates and the
// constitution, so that no pull request sets the rules it is judged by.
type trusted struct {
	branch   github.Branch // its SHA is empty in an empty repository
	files    *github.Tree
	policy   policy.Policy
	mistakes []policy.Mistake
}

func (t *trusted) empty() bool { return t.branch.SHA == "" }

// has reports whether the feature in dir is on the default branch. A tree that
// cannot be read is taken to have it, so that the error is met where it is opened.
func (t *trusted) has(dir string) bool {
	if dir == "" {
		return false
	}
	_, err := fs.Stat(t.files, dir)
	return !errors.Is(err, fs.ErrNotExist)
}

func (t *trusted) checkOptions() check.Options {
	opts := t.policy.CheckOptions()
	opts.Trusted = t.files
	return opts
}

// trusted reads the default branch, once.
func (a *attempt) trusted(ctx context.Context) (*trusted, error) {
	if a.trust != nil {
		return a.trust, nil
	}
	branch, err := a.defaultBranch(ctx)
	if errors.Is(err, github.ErrEmptyRepo) {
		a.trust = &trusted{policy: policy.Default()}
		return a.trust, nil
	}
	if err != nil {
		return nil, err
	}
	return a.trustAt(ctx, branch)
}

// trustAt is for callers who have just learned where the default branch is.
func (a *attempt) trustAt(ctx context.Context, branch github.Branch) (*trusted, error) {
	if a.trust != nil && a.trust.branch.SHA == branch.SHA {
		return a.trust, nil
	}
	files, err := a.repo.Tree(ctx, branch.SHA)
	if err != nil {
		return nil, err
	}
	rules, mistakes, err := policy.Load(files)
	if err != nil {
		return nil, fmt.Errorf("reading the policy: %w", err)
	}
	a.trust = &trusted{branch: branch, files: files, policy: rules, mistakes: mistakes}
	return a.trust, nil
}

func (a *attempt) defaultBranch(ctx context.Context) (github.Branch, error) {
	branch, err := a.repo.Branch(ctx, a.job.Repo.DefaultBranch)
	if errors.Is(err, github.ErrNotFound) && !errors.Is(err, github.ErrEmptyRepo) {
		// It may have been replaced since the webhook was sent.
		var info github.RepoInfo
		if info, err = a.repo.Info(ctx); err == nil {
			branch, err = a.repo.Branch(ctx, info.DefaultBranch)
		}
	}
	if err == nil {
		a.job.Repo.DefaultBranch = branch.Name
	}
	return branch, err
}
