package workflow

import (
	"context"
	"errors"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/tasksync"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// onPush syncs task issues after a push to the default branch. /taskstoissues
// queues the same job for its feature, with no push.
func onPush(ctx context.Context, b *bot.Bot) error {
	return b.Tasks.Sync(ctx, tasksync.Cause{Before: b.Job.Before, Dir: b.Job.Tasks.Dir})
}

// giveUpOnPush says so where /taskstoissues was typed, or on the pull request that was merged, if there is one.
func giveUpOnPush(ctx context.Context, b *bot.Bot, cause error) error {
	if b.Job.Tasks.Dir != "" {
		return postSyncFailure(ctx, b, b.Job.Number, "bring the task list and its issues in step", cause)
	}
	pulls, err := b.GitHub.PullsWithCommit(ctx, b.Job.Head)
	merged, ok := lists.Find(pulls, func(pull github.Pull) bool { return pull.Merged })
	if !ok {
		return err
	}
	return postSyncFailure(ctx, b, merged.Number, "bring the task issues in step with this merge", cause)
}

func postSyncFailure(ctx context.Context, b *bot.Bot, number int, what comments.Markdown, cause error) error {
	advice := bot.Advice(ctx, b, cause)
	err := b.Threads.UpsertReply(ctx, number, thread.ReplyMarker{Key: "step", State: thread.Failed}, comments.Format(
		"**specbot could not %s.** %s\n\nRun %s on the feature's issue or pull request to catch up.\n\n"+
			"<sub>If it keeps failing, ask whoever runs specbot to look for delivery %s in its log.</sub>",
		what, advice, b.Slash("taskstoissues"), comments.Code(b.Job.ID())))
	if errors.Is(err, github.ErrNotFound) {
		return nil
	}
	return err
}
