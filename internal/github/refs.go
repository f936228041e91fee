package github

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	gh "github.com/google/go-github/v60/github"
)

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
		sha, cause := r.RefSHA(ctx, name)
		switch {
		case cause == nil:
			return Branch{Name: name, SHA: sha}, nil // too new to be listed as a branch
		case errors.Is(cause, ErrEmptyRepo):
			err = withCause(err, fmt.Errorf("%w: %w", ErrNotFound, ErrEmptyRepo))
		case Transient(cause):
			err = cause
		}
	}
	return branch, err
}

// RefSHA reads the commit that a branch points at.
func (r *Repo) RefSHA(ctx context.Context, branch string) (string, error) {
	return r.refTarget(ctx, "heads/"+branch)
}

func (r *Repo) refTarget(ctx context.Context, ref string) (string, error) {
	req := get("reading refs/"+ref, r.path("git/ref/%s", segments(ref)))
	return one(ctx, r.client, req, func(found *gh.Reference) string { return found.GetObject().GetSHA() })
}

// BranchNames lists every branch. GitHub gives them all in one answer.
func (r *Repo) BranchNames(ctx context.Context) ([]string, error) {
	refs, err := r.matchingRefs(ctx, "heads/")
	return each(refs, func(ref string) string { return strings.TrimPrefix(ref, "heads/") }), err
}

// RefNames lists the refs that start with a prefix such as "tags/". Neither has the leading "refs/".
func (r *Repo) RefNames(ctx context.Context, prefix string) ([]string, error) {
	refs, err := r.matchingRefs(ctx, prefix)
	return refs, ignoreNotFound(err)
}

func (r *Repo) matchingRefs(ctx context.Context, prefix string) ([]string, error) {
	var names []string
	req := get("listing refs/"+prefix, r.path("git/matching-refs/%s", segments(prefix)))
	err := follow(ctx, r.client, req, func(refs []*gh.Reference) bool {
		for _, ref := range refs {
			if name := strings.TrimPrefix(ref.GetRef(), "refs/"); strings.HasPrefix(name, prefix) {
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
	return r.CreateRef(ctx, "refs/heads/"+name, sha)
}

// CreateRef is CreateBranch for any ref, such as "refs/tags/v1". The leading "refs/" may be left out.
func (r *Repo) CreateRef(ctx context.Context, ref, sha string) error {
	ref = strings.TrimPrefix(ref, "refs/")
	body := struct {
		Ref string `json:"ref"`
		SHA string `json:"sha"`
	}{"refs/" + ref, sha}
	err := r.client.do(ctx, post("creating "+body.Ref, r.path("git/refs"), body), nil)
	if !hasUnknownCause(err) {
		return err
	}
	_, cause := r.refTarget(ctx, ref)
	switch {
	case cause == nil:
		return withCause(err, ErrExists)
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
	if !hasUnknownCause(err) {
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
	case !slices.Contains(commit.Parents, head) || hasStatus(err, http.StatusConflict):
		return withCause(err, ErrNotFastForward)
	case containsAny(err.Error(), "cannot be updated", "object does not exist"):
		// GitHub says these now and then of a commit that it has only just made.
		return &unavailable{cause: errors.New(err.Error())}
	}
	return withCause(err, ErrProtected) // it is a true fast-forward, so a rule forbids it
}

// DeleteBranch deletes a branch, if it is there.
func (r *Repo) DeleteBranch(ctx context.Context, name string) error {
	err := r.client.do(ctx, remove("deleting the branch "+name, r.path("git/refs/heads/%s", segments(name)), nil).idempotent(), nil)
	if hasUnknownCause(err) { // which is how GitHub answers for one that is gone
		if _, cause := r.RefSHA(ctx, name); cause != nil {
			err = cause
		}
	}
	return ignoreNotFound(err)
}
