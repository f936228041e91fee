package workflow

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/job"
)

// judge is one check. It also adds its part to the inspection's report.
type judge struct {
	name string
	run  func(ctx context.Context, in *inspection) (github.CheckRun, error)
}

// judges lists the checks. Approval comes first, since a stale one does the most harm.
func (a *attempt) judges() []judge {
	return []judge{
		{approvalCheck, a.judgeApproval},
		{traceCheck, a.judgeTrace},
		{specCheck, a.judgeSpec},
	}
}

func (a *attempt) judge(ctx context.Context, in *inspection) ([]github.CheckRun, error) {
	var runs []github.CheckRun
	for _, judge := range a.judges() {
		run, err := judge.run(ctx, in)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", judge.name, err)
		}
		run.Name, run.HeadSHA = judge.name, in.head
		if in.pull.Number != 0 {
			run.ExternalID = strconv.Itoa(in.pull.Number)
		}
		runs = append(runs, run)
	}
	return runs, nil
}

// recheck brings a pull request's checks, report and label up to date. It judges
// the head as it is now, whatever the event said, so a late webhook cannot put
// an old result over a new one. expected is the head that the caller knows of.
func (a *attempt) recheck(ctx context.Context, number int, expected string) error {
	unlock, err := a.lock(ctx, fmt.Sprintf("pull/%d", number))
	if err != nil {
		return err
	}
	pull, err := a.recheckLocked(ctx, number, expected)
	unlock()
	if err != nil || pull.Open || a.job.Kind != job.Pull || a.job.Action != "closed" || number != a.job.Number {
		return err
	}
	// Its verdict no longer stands on a commit that it shared.
	return a.recheckSiblings(ctx, pull)
}

func (a *attempt) recheckLocked(ctx context.Context, number int, expected string) (github.Pull, error) {
	here, err := a.freshThread(ctx, number)
	if err != nil {
		return github.Pull{}, err
	}
	pull := a.opened
	newborn := pull.Number == number && pull.HeadSHA == expected && len(here.comments) == 0
	if !newborn {
		if pull, err = a.currentPull(ctx, number, expected); err != nil || !pull.Open {
			return pull, err
		}
	}
	in, err := a.inspect(ctx, pull, pull.BaseRef, pull.HeadSHA)
	if err != nil {
		return pull, err
	}
	in.newborn = newborn
	// The report is what people read, so a check that cannot be posted does not hold it back.
	posted := a.postChecks(ctx, in)
	if posted != nil && !errors.As(posted, new(*postingError)) {
		return pull, posted
	}
	if err := a.postReport(ctx, in, here); err != nil {
		return pull, err
	}
	if posted != nil {
		return pull, posted
	}
	return pull, errors.Join(a.showStage(ctx, in), a.withdrawApology(ctx, here))
}

// withdrawApology keeps an earlier failure to check from looking current.
func (a *attempt) withdrawApology(ctx context.Context, here *thread) error {
	marker, apology := newest(here, func(m replyMarker) bool { return m.To == checksKey })
	if marker.State != replyFailed {
		return nil
	}
	marker.State = replyDone
	return here.put(ctx, apology, comments.Mark(marker)+"specbot could not update its checks for a while. They are up to date again.")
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

// suspendApproval is for a job that gives up with a review or a new base
// unweighed: an approval that may no longer hold must not stay green.
func (a *attempt) suspendApproval(ctx context.Context) {
	err := a.repo.CreateCheckRun(ctx, github.CheckRun{
		Name: approvalCheck, HeadSHA: a.job.Head, ExternalID: strconv.Itoa(a.job.Number), Conclusion: waiting,
		Title: "Could not be worked out", Summary: "specbot could not read this pull request. Push, review or change a label to have it try again.",
	})
	if err != nil {
		a.Log.Warn("could not suspend the approval check", "error", err)
	}
}

var errPullLags = errors.New("the pull request does not show the push yet")

// currentPull reads a pull request, whose record of its head can lag behind a push.
func (a *attempt) currentPull(ctx context.Context, number int, expected string) (github.Pull, error) {
	const patience = 4 // attempts; after them, the head really was moved back
	pull, err := a.repo.Pull(ctx, number)
	switch {
	case err != nil, !pull.Open, expected == pull.HeadSHA:
	case !pull.Fork:
		pull.HeadSHA, err = a.repo.RefSHA(ctx, pull.HeadRef)
	case pull.HeadSHA == a.job.Before && a.run.Attempt() < patience:
		err = errPullLags
	}
	return pull, err
}

func (a *attempt) recheckSiblings(ctx context.Context, closed github.Pull) error {
	runs, err := a.repo.CheckRuns(ctx, closed.HeadSHA)
	if err != nil {
		return err
	}
	for _, number := range pullsOfRuns(runs) {
		if number != closed.Number {
			if err := a.recheck(ctx, number, ""); err != nil {
				return err
			}
		}
	}
	return nil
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
	for _, number := range numbers {
		if err := a.recheck(ctx, number, ""); err != nil {
			return err
		}
	}
	return nil
}

// pullsOfRuns are the pull requests that the runs were made for.
func pullsOfRuns(runs []github.CheckRun) []int {
	var numbers []int
	for _, run := range runs {
		if number, err := strconv.Atoi(run.ExternalID); err == nil && !slices.Contains(numbers, number) {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// checkMergeGroup judges the commit that a merge queue is about to land.
func (a *attempt) checkMergeGroup(ctx context.Context) error {
	in, err := a.inspect(ctx, github.Pull{}, a.job.Before, a.job.Head)
	if err != nil {
		return err
	}
	return a.postChecks(ctx, in)
}
