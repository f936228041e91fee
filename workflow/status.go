package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/tasksync"
)

var statusCommand = bot.Command{
	Name: "status", Flags: []slash.Flag{slash.FeatureFlag}, Run: runStatus,
	Summary: "Shows where the feature stands and which tasks are ready. Outside a feature's thread, lists all features.",
}

func runStatus(ctx context.Context, b *bot.Bot, args slash.Args) (bot.Result, error) {
	result, err := bot.OnTasks(featureStatus)(ctx, b, args.WithFeatureWord())
	if feature.IsNone(err) {
		return overview(ctx, b)
	}
	return result, err
}

func featureStatus(ctx context.Context, b *bot.Bot, _ slash.Args, ws *branch.Workspace) (bot.Result, error) {
	rep, err := b.Checks.FeatureReport(ctx, ws)
	if err != nil {
		return bot.Result{}, err
	}
	reply := report.Status{Report: rep}
	if checked := rep.Features[0].Result; checked != nil && len(checked.Feature.Tasks) > 0 {
		issues, err := b.Tasks.Issues(ctx, ws.Dir)
		if err != nil {
			return bot.Result{}, err
		}
		reply = report.NewStatus(rep, taskissue.Read(checked.Feature), issues.ByTaskID())
	}
	if len(reply.Unticked) > 0 && ws.Pull.Number == 0 {
		ticks, err := b.Workspaces.TopicPull(ctx, tasksync.TicksTopic)
		if err != nil {
			return bot.Result{}, err
		}
		reply.TicksPull = ticks.Number
	}
	return bot.Result{Reply: reply}, nil
}

// overview lists the features of the default branch and of the App's open pull requests.
func overview(ctx context.Context, b *bot.Bot) (bot.Result, error) {
	dirs, err := b.Default.Features()
	if err != nil {
		return bot.Result{}, err
	}
	reply, err := report.NewOverview(b.Default.Files, dirs, b.Job.Repo.At(b.Default.SHA))
	if err != nil {
		return bot.Result{}, err
	}
	reply.OnPull, reply.Branch = b.Job.OnPull, b.Default.Name
	reply.Status, reply.Specify = b.Slash("status --feature NAME"), b.Slash("specify")
	pulls, err := b.GitHub.RecentPulls(ctx)
	for _, pull := range pulls {
		if from := feature.OriginOf(pull, b.Job.Login); pull.Open && from.Dir != "" {
			reply.Proposed = append(reply.Proposed, report.Proposed{Dir: from.Dir, Pull: pull.Number})
		}
	}
	return bot.Result{Reply: reply}, err
}
