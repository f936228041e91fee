package checks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// The checks' names, which people put in branch protection rules. The third is [approval.CheckName].
const (
	specCheck  = "specbot/spec"
	traceCheck = "specbot/trace"
)

// Conclusions, best first. A check that waits has none, since GitHub lets a
// neutral one satisfy a required check.
const (
	passes = "success"
	waits  = ""
	fails  = "failure"
)

func isWorse(conclusion, than string) bool {
	order := []string{passes, waits, fails}
	return slices.Index(order, conclusion) > slices.Index(order, than)
}

// page is a check run's summary.
type page struct {
	report.Report
	template string
}

func (p page) Template() string { return p.template }

// withPage returns the run with its summary rendered.
func withPage(run github.CheckRun, summary comments.Message) (github.CheckRun, error) {
	body, err := comments.Render(summary)
	run.Summary = comments.Fit(body)
	return run, err
}

// runChecks evaluates the checks and posts them on the inspection's commit. The
// report is nil if they could not be evaluated, but not if they only could not be posted.
func (r *Runner) runChecks(ctx context.Context, in inspection) (*report.Report, error) {
	unlock, err := r.Job.Lock(ctx, "commit/"+in.head)
	if err != nil {
		return nil, err
	}
	defer unlock()
	in.runs, err = r.GitHub.CheckRuns(ctx, in.head)
	// A commit that was just announced can be missing for a moment, so the first
	// attempt gives way. Later ones post what they can.
	tooEarly := r.Job.Attempt() == 1 && errors.Is(err, github.ErrNotFound)
	if err != nil && (tooEarly || !failure.IsDenied(err)) {
		return nil, err
	}
	rep, runs, err := r.evaluate(ctx, in)
	if err != nil {
		return nil, err
	}
	runs, err = r.withSiblings(ctx, in, runs)
	if err != nil {
		return nil, err
	}
	for _, run := range runs {
		if err := r.postRun(ctx, run, in.runs); err != nil {
			return &rep, err
		}
		r.logRun(in.pull.Number, run, rep.Approval)
	}
	return &rep, nil
}

// evaluate returns the report and the three check runs. Approval comes first, since a stale one does the most harm.
func (r *Runner) evaluate(ctx context.Context, in inspection) (rep report.Report, runs []github.CheckRun, err error) {
	rep = r.newReport(in)
	var history approval.History
	if in.pull.Number != 0 {
		rep.Approval, history, err = r.approvalOf(ctx, in, r.approvalScope(), "")
		if err != nil {
			return rep, nil, fmt.Errorf("%s: %w", approval.CheckName, err)
		}
	}
	rep.Trace, err = r.traceOf(ctx, in)
	if err != nil {
		return rep, nil, fmt.Errorf("%s: %w", traceCheck, err)
	}
	mistakes, err := newPolicyMistakes(in, r.Default.Mistakes)
	if err != nil {
		return rep, nil, fmt.Errorf("%s: %w", specCheck, err)
	}
	approved, approvalErr := approvalRun(rep, history)
	traced, traceErr := traceRun(rep)
	checked, specErr := specRun(rep, in.change.Files, mistakes)
	runs = []github.CheckRun{approved, traced, checked}
	for i := range runs {
		runs[i].HeadSHA = in.head
		if in.pull.Number != 0 {
			runs[i].ExternalID = strconv.Itoa(in.pull.Number)
		}
	}
	return rep, runs, errors.Join(approvalErr, traceErr, specErr)
}

// withSiblings returns the runs with the worst conclusion among the open pull
// requests that share the commit. Otherwise a second pull request, against a
// base where the same commit changes nothing, would turn the first one's checks green.
func (r *Runner) withSiblings(ctx context.Context, in inspection, runs []github.CheckRun) ([]github.CheckRun, error) {
	runs = slices.Clone(runs)
	for _, number := range PullsOf(in.runs) {
		if number == in.pull.Number || in.pull.Number == 0 {
			continue
		}
		pull, err := r.GitHub.Pull(ctx, number)
		if err != nil {
			return nil, err
		}
		if !pull.Open || pull.HeadSHA != in.head {
			continue
		}
		sibling, err := r.inspect(ctx, pull, pull.BaseRef, in.head)
		if err != nil {
			return nil, err
		}
		sibling.runs = in.runs
		_, theirs, err := r.evaluate(ctx, sibling)
		if err != nil {
			return nil, err
		}
		for i, their := range theirs {
			if ours := &runs[i]; isWorse(their.Conclusion, ours.Conclusion) {
				ours.Conclusion, ours.Annotations = their.Conclusion, their.Annotations
				ours.Title = fmt.Sprintf("%s (in #%d)", their.Title, number)
				ours.Summary = fmt.Sprintf("#%d has this commit too, and the worse verdict stands. If it has moved on, press Re-run.\n\n%s", number, their.Summary)
			}
		}
	}
	return runs, nil
}

// postRun posts a check run if it differs from the latest. A finished run is
// superseded rather than updated, because GitHub appends annotations and does not reopen a run.
func (r *Runner) postRun(ctx context.Context, run github.CheckRun, earlier []github.CheckRun) error {
	latest, ok := lists.Find(earlier, func(old github.CheckRun) bool { return old.Name == run.Name })
	if !ok || latest.ExternalID != run.ExternalID {
		return r.GitHub.CreateCheckRun(ctx, run)
	}
	same := latest.Conclusion == run.Conclusion && latest.Title == run.Title && latest.Summary == run.Summary && latest.Text == run.Text
	switch {
	case same && r.Job.Kind != job.Rerun:
		return nil
	case latest.Conclusion == waits && len(run.Annotations) == 0:
		run.ID = latest.ID
		return r.GitHub.UpdateCheckRun(ctx, run)
	default:
		return r.GitHub.CreateCheckRun(ctx, run)
	}
}

// logRun writes the check's one line in the log.
func (r *Runner) logRun(pull int, run github.CheckRun, status approval.Status) {
	log := r.Job.LogOn(pull).With("check", run.Name, "outcome", cmp.Or(run.Conclusion, "pending"), "commit", run.HeadSHA, "title", run.Title)
	if why := status.NotCounted(); run.Name == approval.CheckName && why != "" {
		log = log.With("not_counted", why)
	}
	log.Info("check")
}

// PullsOf returns the pull requests that check runs were made for.
func PullsOf(runs []github.CheckRun) []int {
	var numbers []int
	for _, run := range runs {
		if number, err := strconv.Atoi(run.ExternalID); err == nil && !slices.Contains(numbers, number) {
			numbers = append(numbers, number)
		}
	}
	return numbers
}
