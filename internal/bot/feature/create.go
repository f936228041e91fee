package feature

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"path"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec/edit"
)

// Creator numbers new features and makes their branches.
type Creator struct {
	GitHub     GitHub
	Job        *job.Context
	Default    *branch.Default
	Workspaces *branch.Workspaces
}

// Request asks for a spec with a numbered branch and a pull request of its own.
type Request struct {
	Key  string // the command's
	Slug string
	Base string // the branch to start from; empty for the default branch
	// Verb stands before the feature's name in the commit's subject. It tells this
	// feature's branch from another that the same thread led to.
	Verb    string
	Drafter string
	Draft   func(*branch.Workspace) (draft.Result, error)

	PullTitle string
	// PullBody is given the base branch with the draft laid over it.
	PullBody func(files fs.FS, dir string) (comments.Markdown, error)
}

// SpecStep ends the key of a commit that adds a spec: see [slash.Args.StepKey].
const SpecStep = "spec"

func (req Request) commitKey() string { return req.Key + "/" + SpecStep }

// Create drafts a feature, numbers it, commits it and opens its pull request,
// or finishes what an interrupted attempt began.
func (c *Creator) Create(ctx context.Context, req Request) (*branch.Workspace, branch.Outcome, error) {
	base, err := c.openBase(ctx, req.Base)
	if err != nil {
		return nil, branch.Outcome{}, err
	}
	// A model takes minutes, so the draft is made before the lock is taken, under
	// a number that may yet change.
	early, err := job.Once(ctx, c.Job, req.Key+"/draft", func() (namedDraft, error) { return c.draftEarly(ctx, base, req) })
	if err != nil {
		return nil, branch.Outcome{}, err
	}
	ws, done, err := c.createBranch(ctx, base, req, early)
	if err != nil {
		return nil, done, err
	}
	body, err := req.PullBody(edit.Overlay(base.Files, early.renamed(ws.Name()).Files), ws.Dir)
	if err != nil {
		return nil, done, err
	}
	ws.NewPull = github.NewPull{Head: ws.Head.Name, Base: base.Head.Name, Title: branch.PullTitle(req.PullTitle), Body: string(body)}
	if err := c.Workspaces.EnsurePull(ctx, ws); err != nil {
		return nil, done, err
	}
	ws.Files, err = c.GitHub.Tree(ctx, ws.Head.SHA)
	return ws, done, err
}

// PendingBranch returns the branch that an earlier attempt at a command set out to create, if any.
func (c *Creator) PendingBranch(ctx context.Context, key string) (string, error) {
	name, _, err := job.Load[string](ctx, c.Job, key+"/branch")
	return name, err
}

// openBase opens the branch that a feature starts from.
func (c *Creator) openBase(ctx context.Context, name string) (branch.Workspace, error) {
	base := branch.Workspace{Issue: c.Job.Number, Head: c.Default.Branch, Files: c.Default.Files}
	if name == "" || name == c.Default.Name {
		return base, nil
	}
	var err error
	base.Head, err = c.GitHub.Branch(ctx, name)
	if errors.Is(err, github.ErrNotFound) {
		return base, &usererr.Error{Reason: usererr.NoSuchBase, Name: name}
	}
	if err != nil {
		return base, err
	}
	base.Files, err = c.GitHub.Tree(ctx, base.Head.SHA)
	return base, err
}

// named returns a workspace at base's commit, with a feature's branch and folder.
func (c *Creator) named(base branch.Workspace, name string) *branch.Workspace {
	base.Head.Name, base.Dir = name, path.Join(c.Default.Policy.NewRoot(), name)
	return &base
}

// namedDraft is a spec drafted for the folder and branch called Name.
type namedDraft struct {
	Name   string       `json:"name"`
	Result draft.Result `json:"result"`
}

func (c *Creator) draftEarly(ctx context.Context, base branch.Workspace, req Request) (namedDraft, error) {
	// The name is part of a model's prompt, which must not change between attempts.
	name, err := job.Once(ctx, c.Job, req.Key+"/name", func() (string, error) { return c.nextName(base.Files, req.Slug, nil) })
	if err != nil {
		return namedDraft{}, err
	}
	result, err := req.Draft(c.named(base, name))
	return namedDraft{Name: name, Result: result}, err
}

// renamed returns the draft under the name that the feature got in the end.
func (d namedDraft) renamed(name string) draft.Result {
	var result draft.Result
	for _, note := range d.Result.Notes {
		result.Notes = append(result.Notes, strings.ReplaceAll(note, d.Name, name))
	}
	for _, file := range d.Result.Files {
		result.Files = append(result.Files, draft.File{
			Path:    strings.Replace(file.Path, d.Name, name, 1),
			Content: bytes.ReplaceAll(file.Content, []byte(d.Name), []byte(name)),
		})
	}
	return result
}

// createBranch numbers the feature and creates its branch, which is what holds
// the number, or finds the branch that an interrupted attempt left behind.
func (c *Creator) createBranch(ctx context.Context, base branch.Workspace, req Request, early namedDraft) (ws *branch.Workspace, done branch.Outcome, err error) {
	unlock, err := c.Job.Lock(ctx, numberLock)
	if err != nil {
		return nil, done, err
	}
	defer unlock()
	refs, err := c.listRefs(ctx)
	if err != nil {
		return nil, done, err
	}
	ws, done, err = c.resumeBranch(ctx, base, req, refs.branches)
	if err != nil || ws != nil {
		return ws, done, err
	}
	name, err := c.nextName(base.Files, req.Slug, refs.all())
	if err != nil {
		return nil, done, err
	}
	ws = c.named(base, name)
	commit, done, err := c.Workspaces.CreateCommit(ctx, ws, branch.Edit{Key: req.commitKey(), Subject: req.Verb + " " + name, Drafter: req.Drafter}, early.renamed(name))
	if err != nil {
		return nil, done, err
	}
	if err := job.Save(ctx, c.Job, req.Key+"/branch", name); err != nil {
		return nil, done, err
	}
	ws.Head.SHA, ws.Head.Tree = commit.SHA, commit.Tree
	return ws, done, c.GitHub.CreateBranch(ctx, name, commit.SHA)
}

// resumeBranch opens a branch that was made for this issue and whose pull request
// was never opened, is open, or was opened by this command. ws is nil if there is none.
func (c *Creator) resumeBranch(ctx context.Context, base branch.Workspace, req Request, branches []string) (ws *branch.Workspace, done branch.Outcome, err error) {
	for _, name := range branches {
		if !HasSlug(name, req.Slug) {
			continue
		}
		change, err := c.GitHub.Compare(ctx, base.Head.Name, name)
		if err != nil {
			return nil, done, err
		}
		first, ok := branch.FindCommit(change.Commits, branch.TrailerIssue, strconv.Itoa(base.Issue))
		if !ok || !strings.HasPrefix(first.Message, comments.Inert(req.Verb)+" ") {
			continue
		}
		pulls, err := c.GitHub.PullsFrom(ctx, name)
		if err != nil {
			return nil, done, err
		}
		_, ours := branch.FindCommit(change.Commits, branch.TrailerKey, req.commitKey())
		if len(pulls) > 0 && !pulls[0].Open && !ours {
			continue
		}
		ws = c.named(base, name)
		if len(pulls) > 0 {
			ws.Pull = pulls[0]
		}
		ws.Head, err = c.GitHub.Branch(ctx, name)
		if err != nil {
			return nil, done, err
		}
		done, err = c.Workspaces.SavedOutcome(ctx, req.commitKey(), first.SHA)
		if done.Paths == nil {
			done.Paths = []string{path.Join(ws.Dir, "spec.md")}
		}
		return ws, done, err
	}
	return nil, done, nil
}
