package workflow

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/github"
)

// The checks' names, which people put in branch protection rules.
const (
	specCheck     = "specbot/spec"
	approvalCheck = "specbot/approval"
	traceCheck    = "specbot/trace"
)

// Conclusions, best first. A check that waits has none, since GitHub lets a
// neutral one satisfy a required check.
const (
	checkPasses = "success"
	checkWaits  = ""
	checkFails  = "failure"
)

func severity(conclusion string) int {
	return slices.Index([]string{checkPasses, checkWaits, checkFails}, conclusion)
}

// annotationsPerRequest is how many annotations GitHub takes at a time.
const annotationsPerRequest = 50

// postingError is a check that was judged but could not be posted.
type postingError struct{ error }

func (e *postingError) Unwrap() error { return e.error }

// postChecks judges the inspection and posts the verdicts on its commit.
func (a *attempt) postChecks(ctx context.Context, in *inspection) error {
	unlock, err := a.lock(ctx, "commit/"+in.head)
	if err != nil {
		return err
	}
	defer unlock()
	if !in.newborn {
		// A commit that was just announced can be missing for a moment, so the first
		// attempt gives way. Later ones post what they can.
		if in.runs, err = a.repo.CheckRuns(ctx, in.head); err != nil && (!denied(err) || a.run.Attempt() == 1 && errors.Is(err, github.ErrNotFound)) {
			return err
		}
	}
	runs, err := a.judge(ctx, in)
	if err != nil {
		return err
	}
	if err := a.yieldToWorse(ctx, in, runs); err != nil {
		return err
	}
	for _, run := range runs {
		if err := a.postCheck(ctx, run, in.runs); err != nil {
			return &postingError{err}
		}
	}
	return nil
}

// yieldToWorse makes the worst verdict stand where open pull requests share a
// commit. Otherwise a second pull request, against a base where the same commit
// changes nothing, would turn the first one's checks green.
func (a *attempt) yieldToWorse(ctx context.Context, in *inspection, runs []github.CheckRun) error {
	for _, number := range pullsOfRuns(in.runs) {
		if number == in.pull.Number || in.pull.Number == 0 {
			continue
		}
		pull, err := a.repo.Pull(ctx, number)
		if err != nil {
			return err
		}
		if !pull.Open || pull.HeadSHA != in.head {
			continue
		}
		sibling, err := a.inspect(ctx, pull, pull.BaseRef, in.head)
		if err != nil {
			return err
		}
		sibling.runs = in.runs
		theirs, err := a.judge(ctx, sibling)
		if err != nil {
			return err
		}
		for i, their := range theirs {
			if ours := &runs[i]; severity(their.Conclusion) > severity(ours.Conclusion) {
				ours.Conclusion, ours.Annotations = their.Conclusion, their.Annotations
				ours.Title = fmt.Sprintf("%s (in #%d)", their.Title, number)
				ours.Summary = fmt.Sprintf("#%d has this commit too, and the worse verdict stands. If it has moved on, press Re-run.\n\n%s", number, their.Summary)
			}
		}
	}
	return nil
}

// postCheck changes only the difference. A finished run is superseded rather
// than updated, because GitHub appends annotations and does not reopen a run.
func (a *attempt) postCheck(ctx context.Context, run github.CheckRun, earlier []github.CheckRun) error {
	at := slices.IndexFunc(earlier, func(old github.CheckRun) bool { return old.Name == run.Name })
	if at < 0 || earlier[at].ExternalID != run.ExternalID {
		return a.repo.CreateCheckRun(ctx, run)
	}
	latest := earlier[at]
	same := latest.Conclusion == run.Conclusion && latest.Title == run.Title && latest.Summary == run.Summary && latest.Text == run.Text
	switch {
	case same && a.job.Kind != job.Rerun:
		return nil
	case latest.Conclusion == checkWaits && len(run.Annotations) == 0:
		run.ID = latest.ID
		return a.repo.UpdateCheckRun(ctx, run)
	default:
		return a.repo.CreateCheckRun(ctx, run)
	}
}

// withPage gives a check run its page.
func withPage(run github.CheckRun, page comments.Message) (github.CheckRun, error) {
	body, err := comments.Render(page)
	run.Summary = comments.Fit(body)
	return run, err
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
