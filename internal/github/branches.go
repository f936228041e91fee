package github

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	gh "github.com/google/go-github/v60/github"
)

const branchPrefix = "refs/heads/"

// Branch is a branch, its head commit and that commit's tree.
type Branch struct {
	Name, SHA, Tree string
}

// Branch reads a branch in one request. Name is the new one if the branch was renamed. In a
// repository with no commits the error is both [ErrNotFound] and [ErrEmptyRepo].
func (r *Repo) Branch(ctx context.Context, name string) (Branch, error) {
	req := get("reading the branch "+name, r.path("branches/%s", segments(name)))
	branch, err := one(ctx, r.client, req, func(b *gh.Branch) Branch {
		head := r.listedCommit(b.GetCommit())
		return Branch{Name: b.GetName(), SHA: head.SHA, Tree: head.Tree}
	})
	if errors.Is(err, ErrNotFound) {
		// Only the Git Data API tells an empty repository from a missing branch.
		switch _, cause := r.RefSHA(ctx, name); {
		case errors.Is(cause, ErrEmptyRepo):
			err = meaning(err, fmt.Errorf("%w: %w", ErrNotFound, ErrEmptyRepo))
		case Transient(cause):
			err = cause
		}
	}
	return branch, err
}

// RefSHA reads the commit that a branch points at.
func (r *Repo) RefSHA(ctx context.Context, branch string) (string, error) {
	req := get("reading the head of "+branch, r.path("git/ref/heads/%s", segments(branch)))
	return one(ctx, r.client, req, func(ref *gh.Reference) string { return ref.GetObject().GetSHA() })
}

// BranchNames lists every branch. GitHub gives them all in one answer.
func (r *Repo) BranchNames(ctx context.Context) ([]string, error) {
	var names []string
	err := follow(ctx, r.client, get("listing branches", r.path("git/matching-refs/heads/")), func(refs []*gh.Reference) bool {
		for _, ref := range refs {
			if name, ok := strings.CutPrefix(ref.GetRef(), branchPrefix); ok {
				names = append(names, name)
			}
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	return names, nil
}

// CreateBranch starts a branch at a commit, or fails with [ErrExists].
func (r *Repo) CreateBranch(ctx context.Context, name, sha string) error {
	body := struct {
		Ref string `json:"ref"`
		SHA string `json:"sha"`
	}{branchPrefix + name, sha}
	err := r.client.do(ctx, post("creating the branch "+name, r.path("git/refs"), body), nil)
	if !unexplained(err) {
		return err
	}
	switch _, cause := r.RefSHA(ctx, name); {
	case cause == nil:
		return meaning(err, ErrExists)
	case Transient(cause), errors.Is(cause, ErrEmptyRepo):
		return cause
	}
	return err
}

// FastForward moves a branch to a commit that descends from its head. It never forces: if someone
// has pushed meanwhile, it fails with [ErrNotFastForward].
func (r *Repo) FastForward(ctx context.Context, branch, sha string) error {
	body := struct {
		SHA   string `json:"sha"`
		Force bool   `json:"force"`
	}{SHA: sha}
	err := r.client.do(ctx, patch("pushing to "+branch, r.path("git/refs/heads/%s", segments(branch)), body), nil)
	if !unexplained(err) {
		return err
	}
	head, cause := r.RefSHA(ctx, branch)
	if cause != nil || head == sha {
		return cause
	}
	commit, cause := r.GitCommit(ctx, sha)
	switch {
	case cause != nil:
		return cause
	case slices.Contains(commit.Parents, head): // a true fast-forward, so a rule forbids it
		return meaning(err, ErrProtected)
	}
	return meaning(err, ErrNotFastForward)
}
