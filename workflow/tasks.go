package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace"
)

func tasksCommand() command {
	return command{
		name: "tasks", args: "[guidance]", flags: []flag{featureFlag}, run: runTasks,
		summary: "Breaks the plan into tasks that cite their requirements. Run again, it keeps ids, ticks and edits.",
	}
}

func runTasks(ctx context.Context, c *call) (comments.Markdown, error) {
	ws, err := c.openFeature(ctx)
	if err != nil {
		return "", err
	}
	done, err := c.writeTasks(ctx, ws)
	if err != nil {
		return "", err
	}
	result, err := c.inspectFeature(ws)
	if err != nil {
		return "", err
	}
	reply := c.drafted(ctx, ws, done, result)
	_, listed := result.Feature.Progress()
	reply.Lead = comments.Format("The list has %s, citing %d of %s.",
		strs.Count(listed, "task"), result.Coverage.Count(coverage.Cited),
		strs.Count(result.Coverage.Live(), "requirement"))
	if done.SHA == "" {
		reply.Lead += " It is up to date, so nothing was committed."
	}
	reply.Next = "read the tasks, then " + reply.Next
	return comments.Render(reply)
}

func (c *call) writeTasks(ctx context.Context, ws *workspace) (outcome, error) {
	return c.writeFromSpec(ctx, ws, trace.Tasks, "List the tasks of "+ws.name(), func(req draft.Request, feature *spec.Feature) (draft.Result, error) {
		if feature.Plan == nil && feature.TaskList == nil {
			return draft.Result{}, refuse("%s has no plan yet. Run %s first, then %s.", comments.Code(ws.dir), c.slashOn(ws, "plan"), c.slashOn(ws, "tasks"))
		}
		return c.drafter().Tasks(ctx, req)
	})
}
