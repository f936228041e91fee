package branch

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
)

// ErrPullLags means that the job should be tried again shortly.
var ErrPullLags = errors.New("the pull request does not show the push yet")

// Compare returns what head changes from base. Where the API serves, its comparison
// stops at 300 files; pull's own lists, if it is not zero, give the rest.
func (w *Workspaces) Compare(ctx context.Context, pull github.Pull, base, head string) (git.Comparison, error) {
	change, err := w.GitHub.Compare(ctx, base, head)
	switch {
	case pull.Number == 0, change.FromGit:
		return change, err
	case w.isCompareRefused(err):
		change = git.Comparison{MergeBase: pull.BaseSHA}
		change.Commits, err = w.commitsUpTo(ctx, pull.Number, head)
		if err != nil {
			return change, err
		}
		change.CommitsCut = len(change.Commits) >= github.MaxPullCommits
	case err != nil, len(change.Files) > 0 && !change.FilesCut:
		return change, err
	}
	change.Files, err = w.GitHub.PullFiles(ctx, pull.Number)
	change.FilesCut = len(change.Files) >= github.MaxPullFiles
	return change, err
}

// commitsUpTo lists a pull request's commits, or fails if they do not show head
// yet. Its files are then an earlier head's, and a spec that was just pushed would go unchecked.
func (w *Workspaces) commitsUpTo(ctx context.Context, pull int, head string) ([]git.Commit, error) {
	commits, err := w.GitHub.PullCommits(ctx, pull)
	isHead := func(commit git.Commit) bool { return commit.SHA == head }
	if err == nil && len(commits) < github.MaxPullCommits && !slices.ContainsFunc(commits, isHead) {
		err = ErrPullLags
	}
	return commits, err
}

// isCompareRefused recognises GitHub's ways of refusing a comparison, such as one
// with too large a diff. A commit that was just announced gets a second attempt to appear.
func (w *Workspaces) isCompareRefused(err error) bool {
	if failure.IsCommitGone(err) {
		return failure.IsPermanent(err) || w.Job.Attempt() > 1
	}
	return github.Transient(err) && strings.Contains(err.Error(), "diff is taking too long")
}
