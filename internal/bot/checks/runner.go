// Package checks keeps a pull request's three check runs, its report and its
// stage label up to date. [Runner.Recheck] is the way in.
//
// If GitHub refuses the annotations, the result is posted without them. A worse result from another pull request
// on the same commit is lifted when that one closes, or on Re-run after it has moved on. A fork's check has no
// buttons.
package checks

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/github"
)

// GitHub is what this package needs of a repository.
type GitHub interface {
	approval.GitHub
	CreateCheckRun(ctx context.Context, run github.CheckRun) error
	UpdateCheckRun(ctx context.Context, run github.CheckRun) error
	WhenMirrorIsReady(pull int, then func(context.Context))

	Pull(ctx context.Context, number int) (github.Pull, error)
	PullsFrom(ctx context.Context, branch string) ([]github.Pull, error)
	RefSHA(ctx context.Context, branch string) (string, error)
	RequestReviewers(ctx context.Context, pull int, users, teams []string) error

	Issue(ctx context.Context, number int) (github.Issue, error)
	RecentIssuesBy(ctx context.Context, login string, limit int) (issues []github.Issue, cut bool, err error)
	AddLabels(ctx context.Context, number int, names ...string) error
	RemoveLabel(ctx context.Context, number int, name string) error
	LabelEvents(ctx context.Context, number int) ([]github.LabelEvent, error)
}

// Runner runs the checks.
type Runner struct {
	GitHub     GitHub
	Job        *job.Context
	Default    *branch.Default
	Threads    *thread.Cache
	Workspaces *branch.Workspaces
	Features   *feature.Finder
}

// FailureKey is the reply key of a thread's one comment about checks that could not be run.
const FailureKey = "checks"

// Recheck brings a pull request's checks, report and label up to date. It checks
// the head as it is now, whatever the event said, so a late webhook cannot put
// an old result over a new one. expected is the head that the caller knows of, if any.
func (r *Runner) Recheck(ctx context.Context, number int, expected string) error {
	onPull, unlock, err := r.Threads.LockReport(ctx, number)
	if err != nil {
		return err
	}
	defer unlock()
	pull, err := r.currentPull(ctx, number, expected)
	if err != nil || !pull.Open {
		return err
	}
	in, err := r.inspect(ctx, pull, pull.BaseRef, pull.HeadSHA)
	if err != nil {
		return err
	}
	defer r.recheckWithMirror(in)
	// The report is what people read, so a check run that cannot be posted does not hold it back.
	rep, postErr := r.runChecks(ctx, in)
	if rep == nil {
		return postErr
	}
	err = r.postReport(ctx, in, *rep, onPull)
	if err != nil || postErr != nil {
		return cmp.Or(err, postErr)
	}
	labelErr := r.setStageLabel(ctx, pull, rep.Stage())
	clearErr := clearFailure(ctx, onPull)
	return errors.Join(labelErr, clearErr)
}

// recheckWithMirror has a pull request that was read through the API checked again
// when its mirror is ready. A repository that does not use specbot gets no mirror.
func (r *Runner) recheckWithMirror(in inspection) {
	// The next check may meet another replica, or an eviction. Counting in the id ends that chain.
	const step, maxSteps = "/mirrored-", 3
	id := r.Job.ID() + step + strconv.Itoa(in.pull.Number)
	if !in.partial() || strings.Count(id, step) > maxSteps || len(in.touched) == 0 && !r.Default.UsesSpecbot() {
		return
	}
	again := job.Job{Kind: job.Pull, Installation: r.Job.Installation, Repo: r.Job.Repo, Number: in.pull.Number, OnPull: true, Head: in.head}
	j := r.Job // the call may wait for hours, and must not hold the runner's trees
	r.GitHub.WhenMirrorIsReady(again.Number, func(ctx context.Context) {
		if err := j.Enqueue(ctx, id, again); err != nil && ctx.Err() == nil {
			j.Log.Warn("could not queue the check with the mirror", "error", err)
		}
	})
}

// RecheckEach rechecks several pull requests.
func (r *Runner) RecheckEach(ctx context.Context, numbers []int) error {
	for _, number := range numbers {
		if err := r.Recheck(ctx, number, ""); err != nil {
			return err
		}
	}
	return nil
}

// CheckCommit posts the checks for a commit that has no pull request, such as a merge queue's.
func (r *Runner) CheckCommit(ctx context.Context, base, head string) error {
	in, err := r.inspect(ctx, github.Pull{}, base, head)
	if err != nil {
		return err
	}
	_, err = r.runChecks(ctx, in)
	return err
}

// currentPull reads a pull request, whose record of its head can lag behind a push.
func (r *Runner) currentPull(ctx context.Context, number int, expected string) (github.Pull, error) {
	const patience = 4 // attempts; after them, the head really was moved back
	pull, err := r.GitHub.Pull(ctx, number)
	switch {
	case err != nil, !pull.Open, expected == pull.HeadSHA:
	case !pull.Fork:
		pull.HeadSHA, err = r.GitHub.RefSHA(ctx, pull.HeadRef)
	case pull.HeadSHA == r.Job.Before && r.Job.Attempt() < patience:
		err = branch.ErrPullLags
	}
	return pull, err
}

// clearFailure edits an earlier comment about checks that failed to run, so that it does not look current.
func clearFailure(ctx context.Context, onPull *thread.Thread) error {
	marker, comment := onPull.Reply(FailureKey)
	if marker.State != thread.Failed {
		return nil
	}
	marker.State = thread.Done
	return onPull.Upsert(ctx, comment, comments.Mark(marker)+"specbot could not update its checks for a while. They are up to date again.")
}
