package branch

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// maxRestarts bounds how often an edit starts again because of others' pushes.
const maxRestarts = 5

// Edit is one commit's worth of work.
type Edit struct {
	Key     string // tells this commit from every other; the same in each attempt
	Subject string
	Drafter string // who wrote the text, if it was drafted
	// Within holds the files and folders that may be written; nil means the feature's folder.
	Within []string
	// Write returns the files. It is called again, on the new head, if someone pushes meanwhile.
	Write func() (draft.Result, error)
	// These replace the workspace's own, if they are set and the commit opens a pull request.
	PullTitle string
	PullBody  func(Outcome) comments.Message
}

// Outcome is what an edit did. SHA is empty if there was nothing to change.
type Outcome struct {
	SHA   string   `json:"-"`
	Paths []string `json:"paths"`
	Notes []string `json:"notes"`
}

// Commit makes an edit land once, by fast-forward. It leaves the workspace at
// the new head, with an open pull request.
func (w *Workspaces) Commit(ctx context.Context, ws *Workspace, e Edit) (Outcome, error) {
	if ws.ReadOnly != nil {
		return Outcome{}, ws.ReadOnly
	}
	for range maxRestarts {
		if landed, ok := FindCommit(ws.Change.Commits, TrailerKey, e.Key); ok {
			done, err := w.SavedOutcome(ctx, e.Key, landed.SHA)
			if err != nil {
				return done, err
			}
			return done, w.ensurePullFor(ctx, ws, e, done)
		}
		done, err := w.tryCommit(ctx, ws, e)
		if !errors.Is(err, github.ErrNotFastForward) {
			return done, err
		}
		if err := w.Refresh(ctx, ws); err != nil {
			return done, err
		}
	}
	return Outcome{}, &usererr.Error{Reason: usererr.BranchKeepsMoving, Name: ws.Head.Name}
}

func (w *Workspaces) tryCommit(ctx context.Context, ws *Workspace, e Edit) (Outcome, error) {
	result, err := e.Write()
	if err != nil || len(result.Files) == 0 {
		return Outcome{Notes: result.Notes}, err
	}
	commit, done, err := w.CreateCommit(ctx, ws, e, result)
	if err != nil {
		return done, err
	}
	if ws.BranchMissing {
		err = w.GitHub.CreateBranch(ctx, ws.Head.Name, commit.SHA)
	} else {
		err = w.GitHub.FastForward(ctx, ws.Head.Name, commit.SHA)
	}
	if err != nil {
		return done, err
	}
	ws.BranchMissing, ws.Head.SHA, ws.Head.Tree = false, commit.SHA, commit.Tree
	ws.Change.Commits = append(ws.Change.Commits, commit)
	ws.Files, err = w.GitHub.Tree(ctx, commit.SHA)
	if err != nil {
		return done, err
	}
	return done, w.ensurePullFor(ctx, ws, e, done)
}

// CreateCommit writes a commit object on top of the workspace's head, and moves no branch.
func (w *Workspaces) CreateCommit(ctx context.Context, ws *Workspace, e Edit, result draft.Result) (git.Commit, Outcome, error) {
	if e.Within == nil {
		e.Within = []string{ws.Dir}
	}
	done := Outcome{Notes: result.Notes}
	next := github.NewCommit{Parent: ws.Head.SHA, BaseTree: ws.Head.Tree}
	for _, file := range result.Files {
		if err := checkPath(ws.Files, e.Within, file.Path); err != nil {
			return git.Commit{}, done, err
		}
		next.Files = append(next.Files, github.File{Path: file.Path, Content: file.Content})
		done.Paths = append(done.Paths, file.Path)
	}
	next.Message = commitMessage(ws, e, w.Job.Sender, done.Paths)
	if err := job.Save(ctx, w.Job, outcomeKey(e.Key), done); err != nil {
		return git.Commit{}, done, err
	}
	commit, err := w.GitHub.CreateCommit(ctx, next)
	done.SHA = commit.SHA
	return commit, done, err
}

// SavedOutcome returns the outcome of an edit that an earlier attempt landed as sha.
func (w *Workspaces) SavedOutcome(ctx context.Context, key, sha string) (Outcome, error) {
	done, _, err := job.Load[Outcome](ctx, w.Job, outcomeKey(key))
	done.SHA = sha
	return done, err
}

func outcomeKey(editKey string) string { return editKey + "/outcome" }

// checkPath returns a user error unless file may be written. It is the last
// guard between a drafter and the repository.
func checkPath(files fs.FS, within []string, file string) error {
	inside := slices.ContainsFunc(within, func(allowed string) bool { return repo.Within(allowed, file) })
	if !inside || !fs.ValidPath(file) {
		return &usererr.Error{Reason: usererr.OutsideFolder, Name: file, Names: within}
	}
	// GitHub would silently swap a link, a submodule or a file for what is written through it.
	for name := file; name != "."; name = path.Dir(name) {
		info, err := fs.Stat(files, name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return err
		case name == file && !info.Mode().IsRegular(), name != file && !info.IsDir():
			return &usererr.Error{Reason: usererr.PathBlocked, Name: file, Blocker: name}
		}
	}
	return nil
}

func (w *Workspaces) ensurePullFor(ctx context.Context, ws *Workspace, e Edit, done Outcome) error {
	ws.NewPull.Title = cmp.Or(e.PullTitle, ws.NewPull.Title)
	if e.PullBody != nil {
		body, err := comments.Render(e.PullBody(done))
		if err != nil {
			return err
		}
		ws.NewPull.Body = string(body)
	}
	return w.EnsurePull(ctx, ws)
}

// EnsurePull opens the workspace's pull request if it has none.
func (w *Workspaces) EnsurePull(ctx context.Context, ws *Workspace) error {
	if ws.Pull.Number != 0 {
		return nil
	}
	pull, err := w.GitHub.CreatePull(ctx, ws.NewPull)
	if !errors.Is(err, github.ErrExists) {
		ws.Pull, ws.PullIsNew = pull, err == nil
		return err
	}
	existing, listErr := w.GitHub.PullsFrom(ctx, ws.Head.Name)
	if pull, ok := lists.Find(existing, func(pull github.Pull) bool { return pull.Open }); ok {
		ws.Pull = pull
		return nil
	}
	return errors.Join(err, listErr)
}

// PullTitle makes text fit for a pull request's title.
func PullTitle(text string) string { return comments.Clip(200, comments.Inert(text)) }
