package checks

import (
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace"
)

// traceOf traces an inspection's changes to requirements and tasks.
func (r *Runner) traceOf(ctx context.Context, in inspection) (report.Trace, error) {
	rules, issues := r.Default.Policy, r.newIssueFinder(in)
	change := trace.Change{
		Comparison: in.change, Head: in.files, Base: in.baseFS, Merged: r.Default.Files, Touched: in.touched,
		Branch: in.pull.HeadRef, Description: in.pull.Title + "\n" + in.pull.Body, Partial: in.files.Repo() == nil,
	}
	if in.pull.Number == 0 {
		// A merge queue entry has no branch, description or label to go by, and its pull requests have been checked.
		rules.SpecFirst.Paths = nil
	} else {
		change.Waived = strs.ContainsFold(in.pull.Labels, rules.SpecFirst.WaiverLabel)
		change.Closes = func() ([]trace.Issue, error) { return issues.closed(ctx) }
		change.Issues = func() ([]trace.Issue, error) { return issues.all(ctx) }
		change.History = r.fileHistory(ctx, in)
		var err error
		change.Bases, err = r.recordedBases(ctx, in)
		if err != nil {
			return report.Trace{}, err
		}
	}
	traced, err := trace.Pull(ctx, change, rules)
	if err != nil {
		return report.Trace{}, err
	}
	traced.Gaps = append(traced.Gaps, issues.gaps...)
	result := report.Trace{Report: *traced, Markers: markBases(traced.Bases), WaiverLabel: rules.SpecFirst.WaiverLabel}
	if len(traced.Waived) > 0 {
		result.WaivedBy, err = r.whoLabelled(ctx, in.pull.Number, rules.SpecFirst.WaiverLabel)
	}
	return result, err
}

// whoLabelled returns who added a label, or empty where GitHub does not list the event yet.
func (r *Runner) whoLabelled(ctx context.Context, number int, label string) (string, error) {
	events, err := r.GitHub.LabelEvents(ctx, number)
	for _, event := range slices.Backward(events) {
		switch {
		case !strings.EqualFold(event.Label, label):
		case event.Added:
			return event.Actor, nil
		default: // taken off, and not yet shown as put back
			return "", nil
		}
	}
	return "", err
}

// traceRun is the trace check, which fails only on what policy makes an error.
func traceRun(rep report.Report) (github.CheckRun, error) {
	run := github.CheckRun{Name: traceCheck, Conclusion: passes, Title: rep.Trace.Verdict()}
	for _, finding := range rep.Trace.Findings {
		isError := finding.Severity == check.Error
		if isError {
			run.Conclusion = fails
		}
		// More would cost a request; the page lists them all.
		if finding.File != "" && len(run.Annotations) < annotationsPerRequest {
			run.Annotations = append(run.Annotations, annotate(finding, isError))
		}
	}
	return withPage(run, page{rep, "trace-check"})
}
