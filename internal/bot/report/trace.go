package report

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace"
	"github.com/specbot-dev/specbot/internal/trace/advice"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// How much of a trace a comment shows. The check's page has every finding.
const (
	maxTraceRows     = 30
	maxTraceFindings = 15
	maxTraceCell     = 6
)

// Trace is the report's part about code and about changes in meaning.
type Trace struct {
	trace.Report
	Markers comments.Markdown // for the report to carry

	WaiverLabel string
	WaivedBy    string // empty if GitHub does not say
}

// Empty reports whether there is nothing worth a comment.
func (t Trace) Empty() bool {
	return len(t.Features)+len(t.Waived)+t.with(check.Error)+t.with(check.Warning) == 0
}

func (t Trace) with(severity check.Severity) int {
	return lists.Count(t.Findings, func(f check.Finding) bool { return f.Severity == severity })
}

// Verdict sums the trace up in a few words.
func (t Trace) Verdict() string {
	var rows, edits int
	for _, f := range t.Features {
		rows, edits = rows+len(f.Rows), edits+len(f.Edits)
	}
	var parts []string
	add := func(n int, noun, after string) {
		if n > 0 {
			parts = append(parts, strs.Count(n, noun)+after)
		}
	}
	add(t.with(check.Error), "error", " to fix")
	add(edits, "requirement", " changed")
	add(rows, "requirement", " traced")
	add(t.with(check.Warning), "warning", "")
	switch {
	case len(t.Waived) > 0:
		parts = append(parts, "Spec first is waived")
	case len(parts) > 0:
	case len(t.Features) == 0:
		return "No feature is concerned"
	default:
		return "No merged requirement is touched"
	}
	return strings.Join(parts, " · ")
}

// TraceView is the trace as its templates need it.
func (r Report) TraceView() TraceView { return TraceView{r.Snapshot, r.Trace} }

// TraceView is a trace and the commit that its links lead to.
type TraceView struct {
	comments.Snapshot
	Trace
}

// isAboutMeaning reports whether a finding goes with the change in meaning, at the top of the
// report. Where there is no such change to show, nothing stands above the verdict.
func (v TraceView) isAboutMeaning(f check.Finding) bool {
	return slices.Contains([]string{rule.Renumbered.Name, rule.Stale.Name, rule.Frozen.Name}, f.Rule) &&
		slices.ContainsFunc(v.Features, func(feature *trace.Feature) bool { return len(feature.Edits) > 0 })
}

// MeaningFindings are those about the change to the spec.
func (v TraceView) MeaningFindings() []comments.Markdown {
	return v.findings(v.isAboutMeaning, maxTraceFindings)
}

// CodeFindings are the others.
func (v TraceView) CodeFindings() []comments.Markdown {
	return v.findings(func(f check.Finding) bool { return !v.isAboutMeaning(f) }, maxTraceFindings)
}

// AllFindings leaves none out.
func (v TraceView) AllFindings() []comments.Markdown {
	return v.findings(func(check.Finding) bool { return true }, len(v.Findings))
}

func (v TraceView) findings(wanted func(check.Finding) bool, limit int) []comments.Markdown {
	marks := map[check.Severity]comments.Markdown{check.Error: "❌", check.Warning: "⚠️", check.Notice: "ℹ️"}
	var lines []comments.Markdown
	for _, f := range v.Findings {
		if !wanted(f) {
			continue
		}
		line := marks[f.Severity] + " "
		if f.File != "" {
			line += v.At(f.File, f.Line) + ": "
		}
		lines = append(lines, line+comments.Format("%s %s (%s)", comments.Clip(400, f.Message), advice.Escape(comments.Clip(400, f.Fix)), comments.Code(f.Rule)))
	}
	return firstOf(lines, limit, "…and %d more, on the page of the `specbot/trace` check.")
}

// Notes say what the trace did not search.
func (v TraceView) Notes() comments.Markdown { return joined(v.Gaps, " ", advice.Escape) }

// TraceTable is one feature's table, a line for each row.
type TraceTable struct {
	Name    string
	Because string
	Rows    []comments.Markdown
	Work    []comments.Markdown
}

// MeaningTables are for the features whose requirements change.
func (v TraceView) MeaningTables() []TraceTable {
	var tables []TraceTable
	for _, f := range v.Features {
		var rows []comments.Markdown
		for _, edit := range f.Edits {
			rows = append(rows, v.editRow(edit))
		}
		if len(rows) > 0 {
			tables = append(tables, TraceTable{Name: path.Base(f.Dir), Rows: firstOf(rows, maxTraceRows, "| …and %d more | | | | | |")})
		}
	}
	return tables
}

func (v TraceView) editRow(edit trace.Edit) comments.Markdown {
	id, verb, says := comments.Link(comments.Clip(80, edit.ID), v.URL(edit.File, edit.Line)), comments.Escape(string(edit.Verb)), comments.Escape(comments.Clip(200, edit.Text))
	switch edit.Verb {
	case trace.Removes:
		id = comments.Escape(comments.Clip(80, edit.ID))
	case trace.Renumbers:
		verb = comments.Format("⚠️ renumbered from %s", comments.Clip(80, edit.Before.ID))
	case trace.Rewords:
		was, now := fromFirstDifference(edit.Before.Text, edit.Text)
		if was != now { // or else only its scenarios differ
			says = comments.Format("%s<br><del>%s</del>", comments.Clip(200, now), comments.Clip(200, was))
		}
	}
	return comments.Format("| %s | %s | %s | %s |", id, verb, says, v.evidence(edit.Row))
}

// fromFirstDifference drops most of a long opening that two texts share, so that clipping does not hide the change.
func fromFirstDifference(was, now string) (string, string) {
	const context = 15 // words
	before, after := strings.Fields(was), strings.Fields(now)
	shared := 0
	for shared < min(len(before), len(after)) && before[shared] == after[shared] {
		shared++
	}
	if shared <= context || slices.Equal(before, after) {
		return was, now
	}
	return "…" + strings.Join(before[shared-context:], " "), "…" + strings.Join(after[shared-context:], " ")
}

// CodeTables are for the features that the change works on, or is said to.
func (v TraceView) CodeTables() []TraceTable {
	var tables []TraceTable
	for _, f := range v.Features {
		if f.Touched && len(f.Rows)+len(f.Work) == 0 {
			continue
		}
		var rows, work []comments.Markdown
		for _, row := range f.Rows {
			rows = append(rows, comments.Format("| %s | %s | %s |", comments.Link(comments.Clip(80, row.ID), v.URL(row.File, row.Line)), comments.Clip(90, row.Text), v.evidence(row)))
		}
		for _, w := range f.Work {
			work = append(work, v.workRow(w))
		}
		tables = append(tables, TraceTable{
			Name: path.Base(f.Dir), Because: strings.Join(f.Because, "; "),
			Rows: firstOf(rows, maxTraceRows, "| …and %d more | | | | |"), Work: firstOf(work, maxTraceRows, "| …and %d more | | |"),
		})
	}
	return tables
}

// evidence is three cells: tasks, code and tests.
func (v TraceView) evidence(row trace.Row) comments.Markdown {
	link := func(l trace.Link) comments.Markdown {
		label := l.File
		if l.Line > 0 {
			label += fmt.Sprintf(":%d", l.Line)
		}
		return comments.Link(label, v.URL(l.File, l.Line))
	}
	return cell(row.Tasks, taskAndIssue) + " | " + cell(row.Code, link) + " | " + cell(row.Tests, link)
}

func taskAndIssue(task trace.Task) comments.Markdown {
	if task.Issue != 0 {
		return comments.Format("%s (#%d)", coverage.Name(task.Task), task.Issue)
	}
	return comments.Escape(coverage.Name(task.Task))
}

func (v TraceView) workRow(w trace.Work) comments.Markdown {
	var here []comments.Markdown
	if w.Ticked {
		here = append(here, "ticked")
	}
	if w.Issue != 0 {
		here = append(here, comments.Format("closes #%d", w.Issue))
	}
	if len(here) == 0 {
		here = append(here, "still open")
	}
	var files []comments.Markdown
	for i, names := range [][]string{w.Changed, w.Unchanged, w.Missing} {
		for _, name := range names {
			files = append(files, comments.Code(name)+[]comments.Markdown{" changed", " not changed here", " missing"}[i])
		}
	}
	return comments.Format("| %s %s | %s | %s |", comments.Link(coverage.Name(w.Task.Task), v.URL(w.File, w.Line)), comments.Clip(80, w.Title), joined(here, ", ", asIs), cell(files, asIs))
}

func cell[T any](items []T, show func(T) comments.Markdown) comments.Markdown {
	if len(items) == 0 {
		return "–"
	}
	text := joined(lists.First(items, maxTraceCell), "<br>", show)
	if len(items) > maxTraceCell {
		text += comments.Format("<br>…and %d more", len(items)-maxTraceCell)
	}
	return text
}

func joined[T any](items []T, between comments.Markdown, show func(T) comments.Markdown) (text comments.Markdown) {
	for i, item := range items {
		if i > 0 {
			text += between
		}
		text += show(item)
	}
	return text
}

func asIs(m comments.Markdown) comments.Markdown { return m }

// firstOf cuts a list short, and ends it with a line that counts the rest.
func firstOf(lines []comments.Markdown, limit int, rest string) []comments.Markdown {
	if len(lines) <= limit {
		return lines
	}
	return append(lines[:limit], comments.Format(rest, len(lines)-limit))
}
