package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/trace"
)

func planCommand() command {
	return command{
		name: "plan", args: "[guidance]", flags: []flag{featureFlag}, run: runPlan,
		summary: "Drafts the plan from the spec and the repository. Run again, it keeps your edits.",
	}
}

func runPlan(ctx context.Context, c *call) (comments.Markdown, error) {
	ws, err := c.openFeature(ctx)
	if err != nil {
		return "", err
	}
	done, err := c.writePlan(ctx, ws)
	if err != nil {
		return "", err
	}
	result, err := c.inspectFeature(ws)
	if err != nil {
		return "", err
	}
	reply := c.drafted(ws, done, result)
	reply.Lead, reply.Next = "The plan is ready to read.", c.slash("tasks")
	if done.SHA == "" {
		reply.Lead = "The plan is up to date, so nothing was committed."
	}
	return comments.Render(reply)
}

func (c *call) writePlan(ctx context.Context, ws *workspace) (outcome, error) {
	return c.draftStep(ctx, ws, trace.Plan, "Plan %s", func(ctx context.Context, req draft.Request) (draft.Result, error) {
		if _, err := c.specifiedFeature(ws); err != nil {
			return draft.Result{}, err
		}
		return c.drafter().Plan(ctx, req)
	})
}

func (c *call) needsSpec(ws *workspace) error {
	return refuse("%s has no spec yet. Run %s first.", comments.Code(ws.dir), c.slash("specify"))
}
