package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/internal/bot"
)

// onMergeGroup checks the commit that a merge queue is about to land.
func onMergeGroup(ctx context.Context, b *bot.Bot) error {
	return b.Checks.CheckCommit(ctx, b.Job.Before, b.Job.Head)
}
