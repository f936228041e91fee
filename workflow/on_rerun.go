package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/checks"
)

// onRerun handles the Re-run button. For a fork GitHub names no pull request, only the commit.
func onRerun(ctx context.Context, b *bot.Bot) error {
	if b.Job.Number != 0 {
		return b.Checks.Recheck(ctx, b.Job.Number, "")
	}
	runs, err := b.GitHub.CheckRuns(ctx, b.Job.Head)
	if err != nil {
		return err
	}
	numbers := checks.PullsOf(runs)
	if len(numbers) == 0 {
		open, err := b.GitHub.OpenPulls(ctx)
		if err != nil {
			return err
		}
		for _, pull := range open {
			if pull.HeadSHA == b.Job.Head {
				numbers = append(numbers, pull.Number)
			}
		}
	}
	return b.Checks.RecheckEach(ctx, numbers)
}
