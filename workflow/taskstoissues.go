package workflow

import (
	"context"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
)

var (
	dryRunFlag = slash.Flag{Name: "dry-run"}
	byFlag     = slash.Flag{Name: "by", Example: "story"}
)

var tasksToIssuesCommand = bot.Command{
	Name: "taskstoissues", Args: "[--dry-run] [--by task|story] [feature]", Run: runTasksToIssues,
	Flags:   []slash.Flag{dryRunFlag, byFlag, slash.FeatureFlag},
	Summary: "Opens an issue for each open task, or each story. Run again, it changes only what differs.",
}

func runTasksToIssues(ctx context.Context, b *bot.Bot, args slash.Args) (bot.Result, error) {
	// The arguments are read strictly, since a mistyped --dry-run must not open issues.
	if strings.IndexAny(args.Line, "-–—") != 0 {
		args = args.WithFeatureWord()
	}
	if args.Line != "" {
		return bot.NotUnderstood(b, args, args.Line), nil
	}
	return bot.OnTasks(makeIssues)(ctx, b, args)
}

func makeIssues(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (bot.Result, error) {
	unit := taskissue.Unit(strings.ToLower(args.Value(byFlag)))
	if args.Has(byFlag) && unit != taskissue.ByTask && unit != taskissue.ByStory {
		return bot.Refuse("`--by` takes `task` or `story`, not %s.", comments.Code(args.Value(byFlag))), nil
	}
	_, onTask := b.Features.Task()
	batch, err := b.Tasks.Plan(ctx, args.Key, ws, unit, !onTask && !b.Job.OnPull)
	if err != nil {
		return bot.Result{}, err
	}
	var reply comments.Message
	switch {
	case args.Has(dryRunFlag):
		return bot.Result{Reply: batch.Preview()}, nil
	case batch.IsLong():
		reply, err = batch.Enqueue(ctx)
	default:
		reply, err = batch.Apply(ctx)
	}
	return bot.Result{Reply: reply, Markers: batch.Markers()}, err
}

// continueTasksToIssues is the job that a long batch is left to.
func continueTasksToIssues(ctx context.Context, b *bot.Bot) error { return b.Tasks.Continue(ctx) }
