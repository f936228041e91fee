package workflow

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/specbot-dev/specbot/internal/github"
)

// followPull answers an event on a pull request.
func (a *attempt) followPull(ctx context.Context) error {
	switch {
	case a.job.Action == "closed":
		return a.followClose(ctx)
	case a.job.Sender != a.self:
		return a.recheck(ctx, a.job.Number, a.job.Head)
	case a.job.Action == "synchronize":
		return a.checkOwnPush(ctx)
	}
	return nil // the job that opened or labelled it has checked it
}

// followClose judges again the pull requests that shared a commit with one that
// has closed, since its verdict no longer stands there, and tidies up after it.
func (a *attempt) followClose(ctx context.Context) error {
	// The lock lets a check that began before the close post its verdict first.
	unlock, err := a.lockPull(ctx, a.job.Number)
	if err != nil {
		return err
	}
	pull, err := a.repo.Pull(ctx, a.job.Number)
	unlock()
	if err != nil || pull.Open { // its reopening has an event of its own
		return err
	}
	runs, err := a.repo.CheckRuns(ctx, pull.HeadSHA)
	if err != nil {
		return err
	}
	siblings := slices.DeleteFunc(pullsOfRuns(runs), func(number int) bool { return number == pull.Number })
	if err := a.recheckEach(ctx, siblings); err != nil || !a.isProposal(pull, ticksTopic) {
		return err
	}
	return a.deleteRollingBranch(ctx, pull)
}

func (a *attempt) recheckEach(ctx context.Context, numbers []int) error {
	for _, number := range numbers {
		if err := a.recheck(ctx, number, ""); err != nil {
			return err
		}
	}
	return nil
}

// checkOwnPush follows the App's own push. The job that pushed checks its own
// pull request, but not others from the same branch, and it may have failed first.
func (a *attempt) checkOwnPush(ctx context.Context) error {
	runs, err := a.repo.CheckRuns(ctx, a.job.Head)
	if err != nil && !denied(err) {
		return err
	}
	if slices.Contains(pullsOfRuns(runs), a.job.Number) {
		return nil
	}
	return a.recheck(ctx, a.job.Number, a.job.Head)
}

// rerun answers the Re-run button. For a fork GitHub names no pull request.
func (a *attempt) rerun(ctx context.Context) error {
	if a.job.Number != 0 {
		return a.recheck(ctx, a.job.Number, "")
	}
	runs, err := a.repo.CheckRuns(ctx, a.job.Head)
	if err != nil {
		return err
	}
	numbers := pullsOfRuns(runs)
	if len(numbers) == 0 {
		open, err := a.repo.OpenPulls(ctx)
		if err != nil {
			return err
		}
		for _, pull := range open {
			if pull.HeadSHA == a.job.Head {
				numbers = append(numbers, pull.Number)
			}
		}
	}
	return a.recheckEach(ctx, numbers)
}

// checkMergeGroup judges the commit that a merge queue is about to land.
func (a *attempt) checkMergeGroup(ctx context.Context) error {
	in, err := a.inspect(ctx, github.Pull{}, a.job.Before, a.job.Head)
	if err != nil {
		return err
	}
	return a.postChecks(ctx, in)
}

var errUnweighed = errors.New("weighing the review")

// followReview weighs the review first: the verdict must not wait for, or fail with, a command in it.
func (a *attempt) followReview(ctx context.Context) error {
	if err := a.recheck(ctx, a.job.Number, ""); err != nil {
		return fmt.Errorf("%w: %w", errUnweighed, err)
	}
	return a.runCommands(ctx)
}

// suspendApproval is for a job that gives up with a review or a new base
// unweighed: an approval that may no longer hold must not stay green.
func (a *attempt) suspendApproval(ctx context.Context) {
	err := a.repo.CreateCheckRun(ctx, github.CheckRun{
		Name: approvalCheck, HeadSHA: a.job.Head, ExternalID: strconv.Itoa(a.job.Number), Conclusion: checkWaits,
		Title: "Could not be worked out", Summary: "specbot could not read this pull request. Push, review or change a label to have it try again.",
	})
	if err != nil {
		a.Log.Warn("could not suspend the approval check", "error", err)
	}
}
