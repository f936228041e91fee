// Package branch reads branches and commits to them. [Default] is the default
// branch and its policy. A [Workspace] is the branch that a command works on,
// and [Workspaces.Commit] makes an edit land there once.
package branch

import (
	"cmp"
	"context"
	"errors"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
)

// GitHub is what this package needs of a repository.
type GitHub interface {
	Info(ctx context.Context) (github.RepoInfo, error)
	Branch(ctx context.Context, name string) (github.Branch, error)
	Tree(ctx context.Context, commit string) (*git.Tree, error)
	Compare(ctx context.Context, base, head string) (git.Comparison, error)
	CreateCommit(ctx context.Context, c github.NewCommit) (git.Commit, error)
	CreateBranch(ctx context.Context, name, sha string) error
	FastForward(ctx context.Context, branch, sha string) error

	FindPull(ctx context.Context, number int) (github.Pull, error)
	OpenPulls(ctx context.Context) ([]github.Pull, error)
	PullsFrom(ctx context.Context, branch string) ([]github.Pull, error)
	PullFiles(ctx context.Context, number int) ([]git.ChangedFile, error)
	PullCommits(ctx context.Context, number int) ([]git.Commit, error)
	CreatePull(ctx context.Context, p github.NewPull) (github.Pull, error)
}

// Workspace is a branch that is being worked on. Like a checkout, it moves with each commit to it.
type Workspace struct {
	Dir   string // the feature's folder, if the work is on a feature
	Issue int    // the issue that the feature came from, or 0
	// Selector is the value of --feature that reaches it from the command's thread, if one is needed.
	Selector string

	Pull          github.Pull    // the branch's open pull request
	PullIsNew     bool           // this attempt opened it, so nobody has reviewed it
	NewPull       github.NewPull // what the first commit opens, if there is none
	BranchMissing bool           // the first commit also creates the branch

	Head   github.Branch
	Files  *git.Tree
	Change git.Comparison // from the base branch to Head

	// ReadOnly is the error that a commit here would get.
	ReadOnly error
}

// Name is the feature's: the last part of its folder.
func (ws *Workspace) Name() string { return path.Base(ws.Dir) }

// PullHead is the workspace's pull request and head, or zero if it has no pull request.
func (ws *Workspace) PullHead() thread.PullHead {
	if ws.Pull.Number == 0 {
		return thread.PullHead{}
	}
	return thread.PullHead{Pull: ws.Pull.Number, Head: ws.Head.SHA}
}

// Workspaces opens workspaces and commits to them.
type Workspaces struct {
	GitHub  GitHub
	Job     *job.Context
	Default *Default
}

// ForPull opens a pull request's head.
func (w *Workspaces) ForPull(ctx context.Context, pull github.Pull) (*Workspace, error) {
	ws := &Workspace{Pull: pull, Head: github.Branch{Name: pull.HeadRef, SHA: pull.HeadSHA}}
	switch {
	case pull.Fork:
		ws.ReadOnly = usererr.New(usererr.Fork)
	case pull.HeadRef == w.Default.Name:
		ws.ReadOnly = usererr.New(usererr.HeadIsDefault)
	default:
		return ws, w.Refresh(ctx, ws)
	}
	return ws, w.MoveTo(ctx, ws, ws.Head)
}

// ForPullOrDefault opens a feature on a pull request while that is open, and
// otherwise on the default branch.
func (w *Workspaces) ForPullOrDefault(ctx context.Context, dir string, number int) (*Workspace, error) {
	pull, err := w.GitHub.FindPull(ctx, number)
	if err != nil {
		return nil, err
	}
	if !pull.Open {
		return w.Default.Workspace(dir, 0), nil
	}
	ws, err := w.ForPull(ctx, pull)
	ws.Dir = dir
	return ws, err
}

// Refresh moves the workspace to where its branch is now. A pull request's own
// record of its head can lag behind a push.
func (w *Workspaces) Refresh(ctx context.Context, ws *Workspace) error {
	head, err := w.GitHub.Branch(ctx, ws.Head.Name)
	ws.BranchMissing = ws.Pull.Number == 0 && errors.Is(err, github.ErrNotFound)
	if ws.BranchMissing {
		ws.Head.SHA, ws.Head.Tree, ws.Files = w.Default.SHA, w.Default.Tree, w.Default.Files
		return w.Default.RequireCommits()
	}
	if err != nil {
		return err
	}
	return w.MoveTo(ctx, ws, head)
}

// MoveTo reads the workspace's files and change at head.
func (w *Workspaces) MoveTo(ctx context.Context, ws *Workspace, head github.Branch) (err error) {
	ws.Head = head
	ws.Change, err = w.Compare(ctx, ws.Pull, cmp.Or(ws.Pull.BaseRef, ws.NewPull.Base), head.SHA)
	if err != nil {
		return err
	}
	ws.Files, err = w.GitHub.Tree(ctx, head.SHA)
	return err
}

// IsBehind reports whether the default branch has changed one of the files since the workspace's branch left it.
func (w *Workspaces) IsBehind(ctx context.Context, ws *Workspace, files ...string) (bool, error) {
	base, err := w.GitHub.Tree(ctx, ws.Change.MergeBase)
	if err != nil {
		return false, err
	}
	return slices.ContainsFunc(files, func(file string) bool {
		then, _ := base.BlobSHA(file)
		now, _ := w.Default.Files.BlobSHA(file)
		return then != now
	}), nil
}
