package workflow

import (
	"context"
	"errors"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// noFeature is the refusal of a thread that does not hold the feature asked for.
type noFeature struct {
	error
	hadOne bool // the thread is, or was, about some feature
}

func (n noFeature) Unwrap() error { return n.error }

// opener makes the workspace of a feature on the default branch, for a thread
// that has no pull request of that feature.
type opener func(ctx context.Context, from origin) (*workspace, error)

// openFeature opens the feature that a command drafts in: see [call.open].
func (c *call) openFeature(ctx context.Context) (*workspace, error) {
	return c.open(ctx, func(ctx context.Context, from origin) (*workspace, error) {
		// On a pull request that changes only the feature's code, the work joins that.
		if c.job.OnPull {
			if ws, err := c.recordOf(ctx, from.Dir, c.job.Number); err != nil || ws.pull.Open {
				return ws, err
			}
		}
		return c.followUp(ctx, from)
	})
}

// open is the one rule for which feature a command is about: the thread's own,
// or else the one on the default branch that --feature names. It refuses if
// policy makes the command wait for an approval that is missing.
func (c *call) open(ctx context.Context, merged opener) (*workspace, error) {
	if c.trust.empty() {
		return nil, errEmptyRepository
	}
	ws, err := c.threadsFeature(ctx, merged)
	if none, ok := errors.AsType[noFeature](err); ok && c.has(featureFlag) {
		ws, err = c.namedFeature(ctx, none, merged)
	}
	if err != nil {
		return nil, err
	}
	if ws.selector == "" && c.has(featureFlag) {
		if ws.selector = ws.name(); strings.Contains(c.value(featureFlag), "/") {
			ws.selector = ws.dir // the name alone may fit several
		}
	}
	return ws, c.gate(ctx, ws, c.command.name)
}

// threadsFeature is the feature that a pull request changes, that an issue is a
// task of, that an issue led to, or whose tasks were filed under it.
func (c *call) threadsFeature(ctx context.Context, merged opener) (*workspace, error) {
	if c.job.OnPull {
		pull, err := c.repo.Pull(ctx, c.job.Number)
		if err != nil {
			return nil, err
		}
		return c.featureOfPull(ctx, pull, c.originOf(pull))
	}
	if task, ok := c.taskHere(); ok && c.mayMean(task.Task.Dir) {
		return c.featureOfTask(ctx, task, merged)
	}
	from, pull, err := c.pullOfIssue(ctx, c.job.Number)
	if err != nil {
		return nil, err
	}
	here, err := c.thread(ctx, c.job.Number)
	if err != nil {
		return nil, err
	}
	switch filed, _ := newest[issuesMarker](here, nil); {
	case !pull.Open && !pull.Merged && c.trust.has(filed.Dir) && c.mayMean(filed.Dir):
		return merged(ctx, origin{Dir: filed.Dir, Issue: c.job.Number})
	case pull.Number == 0:
		return nil, c.noFeatureHere()
	}
	return c.featureOfPull(ctx, pull, from)
}

func (c *call) featureOfTask(ctx context.Context, task *taskissue.Issue, merged opener) (*workspace, error) {
	from := origin{Dir: task.Task.Dir, Issue: task.Sync.Issue}
	switch pull, err := c.markedPull(ctx, task.Sync.Pull); {
	case err != nil:
		return nil, err
	case pull.Open:
		ws, err := c.pullWorkspace(ctx, pull)
		ws.dir, ws.issue = from.Dir, from.Issue
		return ws, err
	case pull.Number != 0 && !pull.Merged && !c.trust.has(from.Dir):
		return nil, c.abandoned(pull)
	}
	return merged(ctx, from)
}

func (c *call) featureOfPull(ctx context.Context, pull github.Pull, from origin) (ws *workspace, err error) {
	switch {
	case pull.Open:
		ws, err = c.featureOfOpenPull(ctx, pull, from)
	case pull.Merged:
		ws, err = c.featureOfMergedPull(ctx, pull, from)
	default:
		err = c.abandoned(pull)
	}
	if err == nil {
		c.checkAfterReply(ws)
	}
	return ws, err
}

func (c *call) featureOfOpenPull(ctx context.Context, pull github.Pull, from origin) (*workspace, error) {
	ws, err := c.pullWorkspace(ctx, pull)
	if err != nil {
		return nil, err
	}
	dirs, err := c.featureDirs(ws.files, ws.change.Files)
	if err != nil {
		return nil, err
	}
	switch {
	case len(dirs) == 0 && ws.readOnly != nil:
		return nil, noFeature{error: ws.readOnly}
	case len(dirs) == 0:
		return nil, c.noFeatureHere()
	}
	ws.issue = from.Issue
	if ws.dir, err = c.chooseFeature(dirs, from.Dir, path.Base(pull.HeadRef)); len(dirs) > 1 {
		ws.selector = report.Selector(ws.dir, dirs)
	}
	return ws, err
}

// featureOfMergedPull works from the default branch, by way of a new pull request.
func (c *call) featureOfMergedPull(ctx context.Context, merged github.Pull, from origin) (*workspace, error) {
	changed, err := c.repo.PullFiles(ctx, merged.Number)
	if err != nil {
		return nil, err
	}
	dirs, err := c.featureDirs(c.trust.files, changed)
	if err != nil {
		return nil, err
	}
	if len(dirs) == 0 {
		return nil, noFeature{error: refuse("#%d is merged, but no feature from it is on %s. Name one that is with `--feature`.",
			merged.Number, comments.Code(c.trust.branch.Name))}
	}
	if from.Dir, err = c.chooseFeature(dirs, from.Dir, path.Base(merged.HeadRef)); err != nil {
		return nil, err
	}
	return c.followUp(ctx, from)
}

var notInBranchName = lazy.MustCompile(`[^A-Za-z0-9_-]+`)

// followUp is the workspace for more work on a feature that is on the default branch.
func (c *call) followUp(ctx context.Context, from origin) (*workspace, error) {
	name := path.Base(from.Dir)
	body := comments.Mark(origin{Dir: from.Dir, Issue: from.Issue}) +
		comments.Format("More work on %s, asked for in #%d.", comments.Code(from.Dir), c.job.Number)
	// Outside the usual root the whole path is the topic: a monorepo's projects reuse names.
	topic := notInBranchName.ReplaceAllString(strings.TrimPrefix(from.Dir, c.trust.policy.NewRoot()+"/"), "-")
	ws, err := c.proposalWorkspace(ctx, strings.Trim(topic, "-"), c.key,
		github.NewPull{Title: comments.Inert("Update " + name), Body: string(body)})
	if err != nil {
		return nil, err
	}
	ws.dir, ws.issue = from.Dir, from.Issue
	return ws, nil
}

// taskHere is the task whose issue the command was typed on.
func (c *call) taskHere() (*taskissue.Issue, bool) {
	return taskissue.ReadIssue(github.Issue{Number: c.job.Number, IsPull: c.job.OnPull, Author: c.job.Issue.Author, Body: c.job.Issue.Body}, c.self)
}

func (c *call) abandoned(pull github.Pull) error {
	return noFeature{hadOne: true, error: refuse(
		"#%d was closed without being merged. Reopen it (restore its branch first, if that was deleted), or run %s on an issue to start again.",
		pull.Number, c.slash("specify"))}
}

// noFeatureHere says how to start a feature, and how to name one if there are any.
func (c *call) noFeatureHere() error {
	dirs, err := c.mergedFeatures()
	if err != nil {
		return err
	}
	var naming comments.Markdown
	if len(dirs) > 0 {
		naming = comments.Format(" For one that is on %s, name it, as in %s.",
			comments.Code(c.trust.branch.Name), c.slash(c.command.name+" --feature "+path.Base(dirs[len(dirs)-1])))
	}
	if c.job.OnPull {
		return noFeature{error: refuse("This pull request changes no feature's files.%s To start a new spec on its branch, run %s.", naming, c.slash("specify"))}
	}
	return noFeature{error: refuse("This issue has no spec yet.%s To draft one from this issue, run %s first.", naming, c.slash("specify"))}
}
