package workflow

import (
	"bytes"
	"context"
	"errors"
	"path"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/numbering"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
)

// newFeature is a spec that gets a numbered branch and a pull request of its own.
type newFeature struct {
	slug string
	// verb stands before the feature's name in the commit's subject. It tells this
	// feature's branch from another that the same thread led to.
	verb     string
	title    string
	draft    func(context.Context, draft.Request) (draft.Result, error)
	describe func(dir string) (comments.Markdown, error)
}

// startFeature drafts, numbers, commits and proposes, or finishes what an interrupted run began.
func (c *call) startFeature(ctx context.Context, feature newFeature) (*workspace, outcome, error) {
	ws, err := c.baseWorkspace(ctx)
	if err != nil {
		return nil, outcome{}, err
	}
	// A model takes minutes, so the draft is made before the lock is taken, under
	// a number that may yet change.
	early, err := remember(ctx, c.run, c.key+"/draft", func() (namedDraft, error) { return c.draftEarly(ctx, ws, feature) })
	if err != nil {
		return nil, outcome{}, err
	}
	done, err := c.createFeatureBranch(ctx, ws, feature, early)
	if err != nil {
		return nil, done, err
	}
	body, err := feature.describe(ws.dir)
	if err != nil {
		return nil, done, err
	}
	ws.proposal.Head, ws.proposal.Title, ws.proposal.Body = ws.head.Name, pullTitle(feature.title), string(body)
	if err := c.propose(ctx, ws); err != nil {
		return nil, done, err
	}
	ws.files, err = c.repo.Tree(ctx, ws.head.SHA)
	return ws, done, err
}

func pullTitle(text string) string { return comments.Clip(200, comments.Inert(text)) }

// baseWorkspace starts from the tip of --base, or of the default branch.
func (c *call) baseWorkspace(ctx context.Context) (*workspace, error) {
	ws := &workspace{issue: c.job.Number, head: c.trust.branch, files: c.trust.files}
	if name := c.value(baseFlag); name != "" && name != c.trust.branch.Name {
		var err error
		if ws.head, err = c.repo.Branch(ctx, name); errors.Is(err, github.ErrNotFound) {
			return nil, refuse("There is no branch %s to base the spec on. Check its spelling, or leave out `--base` to use %s.",
				comments.Code(name), comments.Code(c.trust.branch.Name))
		} else if err != nil {
			return nil, err
		}
		if ws.files, err = c.repo.Tree(ctx, ws.head.SHA); err != nil {
			return nil, err
		}
	}
	ws.proposal.Base = ws.head.Name
	return ws, nil
}

// namedDraft is a spec drafted for the folder and branch called Name.
type namedDraft struct {
	Name   string       `json:"name"`
	Result draft.Result `json:"result"`
}

func (c *call) draftEarly(ctx context.Context, ws *workspace, feature newFeature) (namedDraft, error) {
	// The name is part of a model's prompt, which must not change between attempts.
	name, err := remember(ctx, c.run, c.key+"/name", func() (string, error) { return c.nextName(ws, feature.slug, nil) })
	if err != nil {
		return namedDraft{}, err
	}
	c.nameFeature(ws, name)
	req, err := c.request(ws)
	if err != nil {
		return namedDraft{}, err
	}
	result, err := feature.draft(ctx, req)
	return namedDraft{Name: name, Result: result}, err
}

// nameFeature gives the workspace a new feature's branch and folder.
func (c *call) nameFeature(ws *workspace, name string) {
	ws.head.Name, ws.dir = name, path.Join(c.trust.policy.NewRoot(), name)
}

// renamed is the draft under the name that the feature got in the end.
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

// createFeatureBranch numbers the feature and creates its branch, which is what
// holds the number, or finds the branch that an interrupted run left behind.
func (c *call) createFeatureBranch(ctx context.Context, ws *workspace, feature newFeature, early namedDraft) (outcome, error) {
	unlock, err := c.lock(ctx, numberLock)
	if err != nil {
		return outcome{}, err
	}
	defer unlock()
	refs, err := c.numberedRefs(ctx)
	if err != nil {
		return outcome{}, err
	}
	if done, err := c.resumeBranch(ctx, ws, feature, refs.branches); err != nil || done.SHA != "" {
		return done, err
	}
	name, err := c.nextName(ws, feature.slug, refs.all())
	if err != nil {
		return outcome{}, err
	}
	c.nameFeature(ws, name)
	commit, done, err := c.createCommit(ctx, ws,
		edit{key: c.stepKey("spec"), subject: feature.verb + " " + name, drafter: c.drafterName()}, early.renamed(name))
	if err != nil {
		return done, err
	}
	if err := save(ctx, c.run, c.key+"/branch", name); err != nil {
		return done, err
	}
	ws.head.SHA, ws.head.Tree = commit.SHA, commit.Tree
	return done, c.repo.CreateBranch(ctx, name, commit.SHA)
}

// resumeBranch looks for a branch that was made for this issue and whose pull
// request was never opened, or was opened by this very call.
func (c *call) resumeBranch(ctx context.Context, ws *workspace, feature newFeature, branches []string) (outcome, error) {
	for _, branch := range branches {
		if !numbering.HasSlug(branch, feature.slug) {
			continue
		}
		change, err := c.repo.Compare(ctx, ws.proposal.Base, branch)
		if err != nil {
			return outcome{}, err
		}
		first, ok := commitWith(change.Commits, trailerIssue, strconv.Itoa(ws.issue))
		if !ok || !strings.HasPrefix(first.Message, comments.Inert(feature.verb)+" ") {
			continue
		}
		pulls, err := c.repo.PullsFrom(ctx, branch)
		if err != nil {
			return outcome{}, err
		}
		if len(pulls) > 0 {
			if !c.committedStep(change.Commits, "spec") && !pulls[0].Open {
				continue
			}
			ws.pull = pulls[0]
		}
		c.nameFeature(ws, branch)
		if ws.head, err = c.repo.Branch(ctx, branch); err != nil {
			return outcome{}, err
		}
		done, _, err := load[outcome](ctx, c.run, outcomeKey(c.stepKey("spec")))
		if done.SHA = first.SHA; done.Paths == nil {
			done.Paths = []string{path.Join(ws.dir, "spec.md")}
		}
		return done, err
	}
	return outcome{}, nil
}
