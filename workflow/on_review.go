package workflow

import (
	"context"
	"errors"
	"fmt"

	"github.com/specbot-dev/specbot/internal/bot"
)

var errReviewUnchecked = errors.New("evaluating the review")

// onReview handles a review that was submitted or dismissed. The checks come
// first: they must not wait for, or fail with, a command in the review.
func onReview(ctx context.Context, b *bot.Bot) error {
	if err := b.Checks.Recheck(ctx, b.Job.Number, ""); err != nil {
		return fmt.Errorf("%w: %w", errReviewUnchecked, err)
	}
	return bot.RunCommands(ctx, b)
}

func giveUpOnReview(ctx context.Context, b *bot.Bot, cause error) error {
	if errors.Is(cause, errReviewUnchecked) {
		b.Checks.SuspendApproval(ctx)
	}
	return bot.PostFailure(ctx, b, cause)
}
