package workflow

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/internal/bot/taskissue"
)

// openTasks is openFeature for the commands that only read a task list. The
// default branch's is the record, so they need no pull request to work from.
func (c *call) openTasks(ctx context.Context) (*workspace, error) {
	ws, err := c.open(ctx, func(_ context.Context, from origin) (*workspace, error) { return c.mergedRecord(from), nil })
	if _, onTask := c.taskHere(); err != nil || onTask {
		return ws, err
	}
	return c.currentRecord(ctx, ws)
}

// currentRecord passes over a merged feature's follow-up pull request, such as
// that of a /fix, once the default branch has ticks that it lacks.
func (c *call) currentRecord(ctx context.Context, ws *workspace) (*workspace, error) {
	if ws.pull.Number == 0 || ws.pull.Number == c.job.Number {
		return ws, nil
	}
	list, err := taskissue.ListPath(c.trust.files, ws.dir)
	if err != nil || list == "" {
		return ws, err
	}
	if behind, err := c.behindOn(ctx, ws, list); err != nil || !behind {
		return ws, err
	}
	return c.mergedRecord(origin{Dir: ws.dir, Issue: ws.issue}), nil
}

// behindOn reports whether the default branch has changed one of the files since the workspace's branch left it.
func (a *attempt) behindOn(ctx context.Context, ws *workspace, files ...string) (bool, error) {
	base, err := a.repo.Tree(ctx, ws.change.MergeBase)
	if err != nil {
		return false, err
	}
	return slices.ContainsFunc(files, func(file string) bool {
		then, _ := base.BlobSHA(file)
		now, _ := a.trust.files.BlobSHA(file)
		return then != now
	}), nil
}

// recordOf opens a feature where its tasks are kept now: on the given pull
// request while that is open, and otherwise on the default branch, for reading.
func (a *attempt) recordOf(ctx context.Context, dir string, number int) (*workspace, error) {
	pull, err := a.markedPull(ctx, number)
	if err != nil {
		return nil, err
	}
	if !pull.Open {
		return a.mergedRecord(origin{Dir: dir}), nil
	}
	ws, err := a.pullWorkspace(ctx, pull)
	ws.dir = dir
	return ws, err
}

func (a *attempt) mergedRecord(from origin) *workspace {
	return &workspace{
		dir: from.Dir, issue: from.Issue, head: a.trust.branch, files: a.trust.files,
		readOnly: refusal("specbot never writes to the default branch."),
	}
}

// openTaskList opens a feature and reads its tasks.
func (c *call) openTaskList(ctx context.Context) (*workspace, *taskissue.List, error) {
	ws, err := c.openTasks(ctx)
	if err != nil {
		return nil, nil, err
	}
	list, err := c.taskList(ws)
	return ws, list, err
}
