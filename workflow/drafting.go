package workflow

import (
	"context"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/draft/builtin"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
)

// builtinDrafter names the drafter in a commit that no model had a hand in.
const builtinDrafter = "built-in"

func (a *attempt) drafterName() string {
	if a.Model == nil {
		return builtinDrafter
	}
	return a.Model.Name()
}

// plainRequest is the workspace and the command, for work that does not read the thread.
func (c *call) plainRequest(ws *workspace) draft.Request {
	return draft.Request{
		Repo: ws.files, Trusted: c.trust.files,
		Dir: ws.dir, Branch: ws.head.Name,
		Guidance: c.text,
		Template: c.trust.policy.Drafting.Template, Language: c.trust.policy.Drafting.Language,
		Today: c.job.Trigger.At.UTC(),
		Check: c.trust.checkOptions(),
	}
}

// request is what a drafter may know: the workspace, and the thread as it stood
// when the command was given.
func (c *call) request(ws *workspace) (draft.Request, error) {
	req := c.plainRequest(ws)
	if issue := c.job.Issue; issue.Author != c.self {
		req.Issue = draft.Issue{Title: issue.Title, Body: comments.WithoutCommands(issue.Body, IsCommand), Author: issue.Author}
	}
	if ws.issue != 0 {
		req.Issue.Number, req.Issue.URL = ws.issue, fmt.Sprintf("%s/issues/%d", c.job.Repo.URL, ws.issue)
	}
	var err error
	req.Discussion, err = c.discussion()
	return req, err
}

// specifiedRequest is for work on a feature that has its spec. Only a model reads the thread for it.
func (c *call) specifiedRequest(ws *workspace) (draft.Request, *spec.Feature, error) {
	feature, err := c.specifiedFeature(ws)
	if err != nil || c.Model == nil {
		return c.plainRequest(ws), feature, err
	}
	req, err := c.request(ws)
	return req, feature, err
}

// commitStep makes one of the call's commits, and has it checked after the reply.
func (c *call) commitStep(ctx context.Context, ws *workspace, step string, e edit) (outcome, error) {
	e.key = c.stepKey(step)
	done, err := c.commit(ctx, ws, e)
	c.checkAfterReply(ws)
	return done, err
}

// stepKey tells one of the call's commits from every other.
func (c *call) stepKey(step string) string { return c.key + "/" + step }

// committedStep reports whether an earlier attempt has landed one of the call's commits.
func (c *call) committedStep(commits []github.Commit, step string) bool {
	_, landed := commitWith(commits, trailerKey, c.stepKey(step))
	return landed
}

// withFreshChecklist adds the quality checklist to some edits, if the feature
// has one and they change its ticks.
func withFreshChecklist(req draft.Request, feature *spec.Feature, files []draft.File) ([]draft.File, error) {
	if len(files) == 0 || !slices.ContainsFunc(feature.Checklists, func(list spec.Checklist) bool { return list.File == draft.QualityFile }) {
		return files, nil
	}
	return draft.WithChecklist(req, files)
}

// drafter is the model's if one is configured. A model that fails is reported,
// never replaced by the built-in drafter.
func (c *call) drafter() draft.Drafter {
	if c.Model == nil {
		return builtin.Drafter{}
	}
	return c.assistant()
}

// assistant is the model, metered for this call. Callers check c.Model first.
func (c *call) assistant() *assisted.Drafter { return assisted.New(meter{c}) }
