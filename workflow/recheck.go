package workflow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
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
	here, unlock, err := a.holdReport(ctx, number)
	if err != nil {
		return err
	}
	defer unlock()
	pull := a.opened
	newborn := pull.Number == number && pull.HeadSHA == expected && len(here.comments) == 0
	if !newborn {
		if pull, err = a.currentPull(ctx, number, expected); err != nil || !pull.Open {
			return err
		}
	}
	in, err := a.inspect(ctx, pull, pull.BaseRef, pull.HeadSHA)
	if err != nil {
		return err
	}
	in.newborn = newborn
	// The report is what people read, so a check that cannot be posted does not hold it back.
	unposted := a.postChecks(ctx, in)
	if unposted != nil && !errors.As(unposted, new(*postingError)) {
		return unposted
	}
	if err := cmp.Or(a.postReport(ctx, in, here), unposted); err != nil {
		return err
	}
	return errors.Join(a.showStage(ctx, in), a.withdrawApology(ctx, here))
}

// withdrawApology keeps an earlier failure to check from looking current.
func (a *attempt) withdrawApology(ctx context.Context, here *thread) error {
	marker, apology := here.replyTo(checksKey)
	if marker.State != replyFailed {
		return nil
	}
	marker.State = replyDone
	return here.put(ctx, apology, comments.Mark(marker)+"specbot could not update its checks for a while. They are up to date again.")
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
