package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/checks"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/next"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/trace"
)

var planCommand = bot.Command{
	Name: "plan", Args: "[guidance]", Flags: []slash.Flag{slash.FeatureFlag}, Run: bot.OnFeature(runPlan),
	Summary: "Drafts the plan from the spec and the repository. Run again, it keeps your edits.",
}

func runPlan(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (bot.Result, error) {
	done, err := commitPlan(ctx, b, args, ws)
	if err != nil {
		return bot.Result{}, err
	}
	checked, err := feature.Check(ws, b.Default)
	if err != nil {
		return bot.Result{}, err
	}
	f := checked.Feature
	reply := bot.NewCommitReply(b, ws, done).WithFindings(b, ws, checked)
	switch {
	case done.SHA != "":
		reply.Lead = "The plan is ready to read."
	case len(done.Notes) > 0: // they say why
		reply.Lead = "Nothing was committed."
	default:
		reply.Lead = "The plan is up to date, so nothing was committed."
	}
	// Tasks follow from the plan, so any that there are need another look.
	reply.Next = bot.NextStep(ctx, b, ws, "", next.State{Feature: f, StaleTasks: next.Draftable(f)})
	return bot.Result{Reply: reply, Markers: []comments.Marker{checks.UpToDate(f, trace.Plan)}}, nil
}

func commitPlan(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (branch.Outcome, error) {
	session := b.Drafting(args)
	return b.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: args.StepKey("plan"), Subject: "Plan " + ws.Name(), Drafter: session.Name(),
		Write: func() (draft.Result, error) {
			req, _, err := session.SpecRequest(ctx, ws)
			if err != nil {
				return draft.Result{}, err
			}
			return session.Drafter().Plan(ctx, req)
		},
	})
}
