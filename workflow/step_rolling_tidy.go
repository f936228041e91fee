package workflow

import (
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
)

// onlyOurTicks reports whether a change holds nothing but the App's ticks, and so
// can be made again. A rolling pull request that holds more is its people's to close.
func (a *attempt) onlyOurTicks(ctx context.Context, change github.Comparison, head string) (bool, error) {
	if change.CommitsCut || change.FilesCut || slices.ContainsFunc(change.Commits, isPeoplesWork) {
		return false, nil
	}
	// An amended commit keeps its message, and a merge can bring edits of its own.
	before, err := a.repo.Tree(ctx, change.MergeBase)
	if err != nil {
		return false, err
	}
	after, err := a.repo.Tree(ctx, head)
	if err != nil {
		return false, err
	}
	for _, file := range change.Files {
		if same, err := taskissue.SameButForTicks(before, after, file.Path); err != nil || !same {
			return false, err
		}
	}
	return true, nil
}

// isPeoplesWork is true of their pushes, merges aside, and of their commands' commits.
func isPeoplesWork(commit github.Commit) bool {
	setsBoxes := func(key string) bool { return strings.HasPrefix(key, ticksKeyPrefix) }
	return len(commit.Parents) < 2 && !slices.ContainsFunc(trailers(commit.Message, trailerKey), setsBoxes)
}

// deleteRollingBranch tidies up after a rolling pull request has closed.
func (a *attempt) deleteRollingBranch(ctx context.Context, closed github.Pull) error {
	// The lock waits for a job that is still adding to the branch.
	if err := a.holdTopic(ctx, ticksTopic); err != nil {
		return err
	}
	spent, err := a.branchIsSpent(ctx, closed)
	if err == nil && spent {
		err = a.repo.DeleteBranch(ctx, closed.HeadRef)
	}
	if denied(err) { // it is gone already, or protected
		a.Log.Debug("left a rolling pull request's branch alone", "error", err)
		return nil
	}
	return err
}

// branchIsSpent reports whether deleting a closed pull request's branch would cost nobody anything.
func (a *attempt) branchIsSpent(ctx context.Context, closed github.Pull) (bool, error) {
	change, err := a.repo.Compare(ctx, closed.BaseRef, closed.HeadSHA)
	if err != nil {
		return false, err
	}
	if ours, err := a.onlyOurTicks(ctx, change, closed.HeadSHA); err != nil || !ours {
		return false, err
	}
	// GitHub closes the pull requests from a deleted branch, and those into it.
	open, err := a.repo.OpenPulls(ctx)
	if err != nil || slices.ContainsFunc(open, func(pull github.Pull) bool {
		return pull.BaseRef == closed.HeadRef || pull.HeadRef == closed.HeadRef && !pull.Fork
	}) {
		return false, err
	}
	// A closed pull request keeps its last head, but nothing keeps a later push. GitHub
	// cannot delete a branch on a condition, so this look comes last.
	head, err := a.repo.RefSHA(ctx, closed.HeadRef)
	return head == closed.HeadSHA, err
}
