package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/tasksync"
)

// onTaskIssue syncs a task's box after its issue was closed or reopened.
func onTaskIssue(ctx context.Context, b *bot.Bot) error {
	return b.Tasks.Sync(ctx, tasksync.Cause{Issue: b.Job.Number})
}

func giveUpOnTaskIssue(ctx context.Context, b *bot.Bot, cause error) error {
	return postSyncFailure(ctx, b, b.Job.Number, "update this task's box", cause)
}
