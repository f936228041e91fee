package workflow

import (
	"context"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace"
)

// traceReads is what the budget for a push leaves for features' files.
const traceReads = 4

// traceSummary is the trace check's page.
type traceSummary struct{ report.Report }

func (traceSummary) Template() string { return "trace-check" }

// judgeTrace advises. It fails only on what policy asks it to.
func (a *attempt) judgeTrace(ctx context.Context, in *inspection) (github.CheckRun, error) {
	rules, change, issues := a.trust.policy, traceChange(in), a.findIssues(in)
	change.Merged = a.trust.files
	if in.pull.Number == 0 {
		// A merge queue entry has no branch, description or label to go by, and its pull requests have been judged.
		rules.SpecFirst.Paths = nil
	} else {
		change.Waived = strs.ContainsFold(in.pull.Labels, rules.SpecFirst.WaiverLabel)
		change.Reads = max(1, traceReads-len(issues.closing))
		change.Closes = func() ([]trace.Issue, error) { return issues.closed(ctx) }
		change.Issues = func() ([]trace.Issue, error) { return issues.ofTouched(ctx) }
		if err := a.addHistory(ctx, in, &change); err != nil {
			return github.CheckRun{}, err
		}
	}
	traced, err := trace.Pull(ctx, change, rules)
	if err != nil {
		return github.CheckRun{}, err
	}
	traced.Gaps = append(traced.Gaps, issues.gaps...)
	in.report.Trace = report.Trace{Report: *traced, Memory: markBases(traced.Bases) + issues.memory, WaiverLabel: rules.SpecFirst.WaiverLabel}
	if len(traced.Waived) > 0 {
		if in.report.Trace.WaivedBy, err = a.whoLabelled(ctx, in.pull.Number, rules.SpecFirst.WaiverLabel); err != nil {
			return github.CheckRun{}, err
		}
	}
	return traceRun(in)
}

func traceChange(in *inspection) trace.Change {
	change := trace.Change{
		Head: in.files, Base: func() (fs.FS, error) { return in.base() }, Touched: in.touched,
		FilesCut: in.change.FilesCut, CommitsCut: in.change.CommitsCut,
		Branch: in.pull.HeadRef, Description: in.pull.Title + "\n" + in.pull.Body, Reads: traceReads,
	}
	for _, file := range in.change.Files {
		change.Files = append(change.Files, trace.File{
			Path: file.Path, Previous: file.Previous, Status: trace.Status(file.Status), Patch: file.Patch, Lines: file.Additions + file.Deletions,
		})
	}
	for _, commit := range in.change.Commits {
		change.Commits = append(change.Commits, trace.Commit{SHA: commit.SHA, Message: commit.Message})
	}
	return change
}

// whoLabelled is empty where GitHub does not list the event yet.
func (a *attempt) whoLabelled(ctx context.Context, number int, label string) (string, error) {
	events, err := a.repo.LabelEvents(ctx, number)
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

func traceRun(in *inspection) (github.CheckRun, error) {
	run := github.CheckRun{Conclusion: checkPasses, Title: in.report.Trace.Verdict()}
	for _, finding := range in.report.Trace.Findings {
		fails := finding.Severity == check.Error
		if fails {
			run.Conclusion = checkFails
		}
		// More would cost a request; the page lists them all.
		if finding.File != "" && len(run.Annotations) < annotationsPerRequest {
			run.Annotations = append(run.Annotations, annotate(finding, fails))
		}
	}
	return withPage(run, traceSummary{in.report})
}
