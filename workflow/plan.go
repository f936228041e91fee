package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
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
	reply := c.drafted(ctx, ws, done, result)
	if report.Draftable(result.Feature) {
		reply.Next = c.runNext(ctx, ws, "tasks") // even where there are tasks: they follow from the plan
	}
	switch {
	case done.SHA != "":
		reply.Lead = "The plan is ready to read."
	case len(done.Notes) > 0: // they say why
		reply.Lead = "Nothing was committed."
	default:
		reply.Lead = "The plan is up to date, so nothing was committed."
	}
	return comments.Render(reply)
}

func (c *call) writePlan(ctx context.Context, ws *workspace) (outcome, error) {
	return c.writeFromSpec(ctx, ws, trace.Plan, "Plan "+ws.name(), func(req draft.Request, _ *spec.Feature) (draft.Result, error) {
		return c.drafter().Plan(ctx, req)
	})
}

// writeFromSpec commits a plan or a task list. The reply says that the document
// is up to date, which clears a stale mark even where nothing was committed.
func (c *call) writeFromSpec(ctx context.Context, ws *workspace, step trace.Step, subject string, write func(draft.Request, *spec.Feature) (draft.Result, error)) (outcome, error) {
	done, err := c.commitStep(ctx, ws, string(step), edit{
		subject: subject, drafter: c.drafterName(),
		write: func() (draft.Result, error) {
			req, feature, err := c.specifiedRequest(ws)
			if err != nil {
				return draft.Result{}, err
			}
			return write(req, feature)
		},
	})
	if err != nil {
		return done, err
	}
	feature, err := spec.Read(ws.files, ws.dir)
	if err == nil {
		c.marks += markBases([]trace.Basis{trace.BasisOf(feature, step)})
	}
	return done, err
}
