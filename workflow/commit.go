package workflow

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
)

// Trailers on the App's commits.
const (
	trailerKey       = "Specbot-Key" // lets a later attempt see that the commit landed
	trailerRequester = "Specbot-Requested-By"
	trailerSpecBy    = "Specbot-Spec-By" // who had the spec changed, and so cannot approve it
	trailerIssue     = "Specbot-Issue"
	trailerDrafter   = "Specbot-Drafter"
)

// maxRestarts bounds how often a command starts again because of others' pushes.
const maxRestarts = 5

// edit is one commit's worth of work.
type edit struct {
	key     string // tells this commit from every other; the same in each attempt
	subject string
	drafter string // who wrote the text, if it was drafted
	// within holds the files and folders that may be written; nil means the feature's folder.
	within []string
	// write is called again, on the new head, if someone pushes meanwhile.
	write func() (draft.Result, error)
}

// outcome is what an edit came to. SHA is empty if there was nothing to change.
type outcome struct {
	SHA   string   `json:"-"`
	Paths []string `json:"paths"`
	Notes []string `json:"notes"`
}

// outcomeKey is where the job keeps an edit's outcome, for an attempt that finds it landed.
func outcomeKey(editKey string) string { return editKey + "/outcome" }

// commit makes an edit land once, by fast-forward, and leaves ws at the new head
// with an open pull request.
func (a *attempt) commit(ctx context.Context, ws *workspace, e edit) (outcome, error) {
	if ws.readOnly != nil {
		return outcome{}, ws.readOnly
	}
	for range maxRestarts {
		if landed, ok := commitWith(ws.change.Commits, trailerKey, e.key); ok {
			done, _, err := load[outcome](ctx, a.run, outcomeKey(e.key))
			if err != nil {
				return done, err
			}
			done.SHA = landed.SHA
			return done, a.propose(ctx, ws)
		}
		done, err := a.tryCommit(ctx, ws, e)
		if !errors.Is(err, github.ErrNotFastForward) {
			return done, err
		}
		if err := a.refresh(ctx, ws); err != nil {
			return done, err
		}
	}
	return outcome{}, refuse("%s kept moving while specbot worked, so nothing was committed. Run the command again once the pushes stop.",
		comments.Code(ws.head.Name))
}

func (a *attempt) tryCommit(ctx context.Context, ws *workspace, e edit) (outcome, error) {
	result, err := e.write()
	if err != nil || len(result.Files) == 0 {
		return outcome{Notes: result.Notes}, err
	}
	commit, done, err := a.createCommit(ctx, ws, e, result)
	if err != nil {
		return done, err
	}
	if ws.unborn {
		err = a.repo.CreateBranch(ctx, ws.head.Name, commit.SHA)
	} else {
		err = a.repo.FastForward(ctx, ws.head.Name, commit.SHA)
	}
	if err != nil {
		return done, err
	}
	ws.unborn, ws.head.SHA, ws.head.Tree = false, commit.SHA, commit.Tree
	ws.change.Commits = append(ws.change.Commits, commit)
	if ws.files, err = a.repo.Tree(ctx, commit.SHA); err != nil {
		return done, err
	}
	return done, a.propose(ctx, ws)
}

// createCommit writes the commit object, on no branch yet.
func (a *attempt) createCommit(ctx context.Context, ws *workspace, e edit, result draft.Result) (github.Commit, outcome, error) {
	if e.within == nil {
		e.within = []string{ws.dir}
	}
	done := outcome{Notes: result.Notes}
	next := github.NewCommit{Parent: ws.head.SHA, BaseTree: ws.head.Tree}
	for _, file := range result.Files {
		if err := mayWrite(ws.files, e.within, file.Path); err != nil {
			return github.Commit{}, done, err
		}
		next.Files = append(next.Files, github.File{Path: file.Path, Content: file.Content})
		done.Paths = append(done.Paths, file.Path)
	}
	next.Message = a.commitMessage(ws, e, done.Paths)
	if err := save(ctx, a.run, outcomeKey(e.key), done); err != nil {
		return github.Commit{}, done, err
	}
	commit, err := a.repo.CreateCommit(ctx, next)
	done.SHA = commit.SHA
	return commit, done, err
}

// mayWrite is the last guard between a drafter and the repository.
func mayWrite(files fs.FS, within []string, file string) error {
	inside := false
	for _, allowed := range within {
		inside = inside || allowed == "." || file == allowed || strings.HasPrefix(file, allowed+"/")
	}
	if !inside || !fs.ValidPath(file) {
		return refuse("%s is outside %s, so nothing was committed.", comments.Code(file), codeList(within))
	}
	// GitHub would silently swap a link, a submodule or a file for what is written through it.
	for name := file; name != "."; name = path.Dir(name) {
		info, err := fs.Stat(files, name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return err
		case name == file && !info.Mode().IsRegular(), name != file && !info.IsDir():
			return refuse("%s is in the way of %s: it is a link, a submodule, or a file where a folder should be. Move it and run the command again.",
				comments.Code(name), comments.Code(file))
		}
	}
	return nil
}

// propose opens the workspace's pull request if it has none.
func (a *attempt) propose(ctx context.Context, ws *workspace) error {
	if ws.pull.Number != 0 {
		return nil
	}
	pull, err := a.repo.CreatePull(ctx, ws.proposal)
	if !errors.Is(err, github.ErrExists) {
		ws.pull, a.opened = pull, pull
		return err
	}
	existing, listErr := a.repo.PullsFrom(ctx, ws.head.Name)
	for _, pull := range existing {
		if pull.Open {
			ws.pull = pull
			return nil
		}
	}
	return errors.Join(err, listErr)
}

func (a *attempt) commitMessage(ws *workspace, e edit, paths []string) string {
	message := fmt.Sprintf("%s\n\n%s: %s\n%s: %s\n", comments.Inert(e.subject), trailerRequester, a.job.Sender, trailerKey, e.key)
	if slices.ContainsFunc(paths, func(file string) bool { return approval.Spec.Covers(strings.TrimPrefix(file, ws.dir+"/")) }) {
		message += fmt.Sprintf("%s: %s\n", trailerSpecBy, a.job.Sender)
	}
	if ws.issue != 0 {
		message += fmt.Sprintf("%s: %d\n", trailerIssue, ws.issue)
	}
	if e.drafter != "" {
		message += fmt.Sprintf("%s: %s\n", trailerDrafter, comments.Inert(e.drafter))
	}
	return message
}

// trailers are the values of one trailer in a message: several after a squash.
func trailers(message, name string) []string {
	var values []string
	for line := range strings.Lines(message) {
		if value, ok := strings.CutPrefix(strings.TrimSpace(line), name+": "); ok {
			values = append(values, value)
		}
	}
	return values
}

func commitWith(commits []github.Commit, trailer, value string) (github.Commit, bool) {
	for _, commit := range commits {
		if slices.Contains(trailers(commit.Message, trailer), value) {
			return commit, true
		}
	}
	return github.Commit{}, false
}
