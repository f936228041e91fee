package workflow

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/checks"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/tasksync"
)

// onPullRequest handles an event that may change a pull request's checks.
func onPullRequest(ctx context.Context, b *bot.Bot) error {
	switch j := b.Job; {
	case j.Action == "closed":
		return onPullClosed(ctx, b)
	case j.Sender != j.Login:
		return b.Checks.Recheck(ctx, j.Number, j.Head)
	case j.Action == "synchronize":
		return onOwnPush(ctx, b)
	}
	return nil // the job that opened or labelled it has checked it
}

// onPullClosed rechecks the pull requests that shared a commit with one that has
// closed, since its conclusions no longer count there, and deletes a ticks branch.
func onPullClosed(ctx context.Context, b *bot.Bot) error {
	// The lock lets a check that began before the close be posted first.
	unlock, err := b.Threads.LockPull(ctx, b.Job.Number)
	if err != nil {
		return err
	}
	pull, err := b.GitHub.Pull(ctx, b.Job.Number)
	unlock()
	if err != nil || pull.Open { // its reopening has an event of its own
		return err
	}
	runs, err := b.GitHub.CheckRuns(ctx, pull.HeadSHA)
	if err != nil {
		return err
	}
	siblings := slices.DeleteFunc(checks.PullsOf(runs), func(number int) bool { return number == pull.Number })
	err = b.Checks.RecheckEach(ctx, siblings)
	if err != nil || !b.Workspaces.IsTopicPull(pull, tasksync.TicksTopic) {
		return err
	}
	return b.Tasks.DeleteTicksBranch(ctx, pull)
}

// onOwnPush checks a pull request that the App pushed to, unless that is done. The job that pushed
// checks its own pull request, but not others from the same branch, and it may have failed first.
func onOwnPush(ctx context.Context, b *bot.Bot) error {
	runs, err := b.GitHub.CheckRuns(ctx, b.Job.Head)
	if err != nil && !failure.IsDenied(err) {
		return err
	}
	if slices.Contains(checks.PullsOf(runs), b.Job.Number) {
		return nil
	}
	return b.Checks.Recheck(ctx, b.Job.Number, b.Job.Head)
}

func giveUpOnPullRequest(ctx context.Context, b *bot.Bot, cause error) error {
	if b.Job.Action == "edited" { // it may have another base, on the same commit
		b.Checks.SuspendApproval(ctx)
	}
	return bot.PostFailure(ctx, b, cause)
}
