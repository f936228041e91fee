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
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace"
)

var tasksCommand = bot.Command{
	Name: "tasks", Args: "[guidance]", Flags: []slash.Flag{slash.FeatureFlag}, Run: bot.OnFeature(runTasks),
	Summary: "Breaks the plan into tasks that cite their requirements. Run again, it keeps ids, ticks and edits.",
}

func runTasks(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (bot.Result, error) {
	done, err := commitTasks(ctx, b, args, ws)
	if err != nil {
		return bot.Result{}, err
	}
	checked, err := feature.Check(ws, b.Default)
	if err != nil {
		return bot.Result{}, err
	}
	f := checked.Feature
	_, total := f.Progress()
	reply := bot.NewCommitReply(b, ws, done).WithFindings(b, ws, checked)
	reply.Lead = comments.Format("The list has %s, citing %d of %s.",
		strs.Count(total, "task"), checked.Coverage.Count(coverage.Cited), strs.Count(checked.Coverage.Live(), "requirement"))
	if done.SHA == "" {
		reply.Lead += " It is up to date, so nothing was committed."
	}
	reply.Next = bot.NextStep(ctx, b, ws, "read the tasks", next.State{Feature: f})
	return bot.Result{Reply: reply, Markers: []comments.Marker{checks.UpToDate(f, trace.Tasks)}}, nil
}

func commitTasks(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (branch.Outcome, error) {
	session := b.Drafting(args)
	return b.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: args.StepKey("tasks"), Subject: "List the tasks of " + ws.Name(), Drafter: session.Name(),
		Write: func() (draft.Result, error) {
			req, f, err := session.SpecRequest(ctx, ws)
			if err != nil {
				return draft.Result{}, err
			}
			if f.Plan == nil && f.TaskList == nil {
				return draft.Result{}, feature.UserError(ws, usererr.NoPlan)
			}
			return session.Drafter().Tasks(ctx, req)
		},
	})
}
