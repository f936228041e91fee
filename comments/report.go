package comments

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/approval"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/trace"
)

// Report is a pull request's one report.
type Report struct {
	Snapshot
	Features []FeatureReport
	Approval approval.Status
	Trace    TraceReport

	Prefix string   // what commands start with in this repository
	Gates  []string // the commands that wait for approval
	Fork   bool

	Drafter        string // "without a model", "with NAME", or empty if people wrote it all
	PolicyMistakes int    // on the default branch
}

// Template implements Message.
func (Report) Template() string { return "report" }

// Empty reports whether the pull request concerns no feature.
func (r Report) Empty() bool { return len(r.Features) == 0 && r.Trace.Empty() }

// FeatureReport is one feature that the pull request touches.
type FeatureReport struct {
	check.Touched
	Questions []Question
	Issues    int // how many of its tasks are known to have issues
}

// Question is an open question and the number that it is answered by.
type Question struct {
	Number int
	spec.Question
}

// TasksDone counts the ticked tasks.
func (f FeatureReport) TasksDone() int {
	return count(f.Result.Feature.Tasks, func(task spec.Task) bool { return task.Done })
}

// Introduces reports whether a finding is one of those that fail the check.
func (f FeatureReport) Introduces(finding check.Finding) bool {
	return slices.ContainsFunc(f.Introduced, func(other check.Finding) bool {
		return other.Place == finding.Place && other.Rule == finding.Rule && other.Message == finding.Message
	})
}

// Sections pairs each feature with the report, for its template.
func (r Report) Sections() []featureSection { //nolint:revive // only templates use the result
	sections := make([]featureSection, len(r.Features))
	for i, feature := range r.Features {
		sections[i] = featureSection{Report: r, FeatureReport: feature}
	}
	return sections
}

type featureSection struct {
	Report
	FeatureReport
}

func (s featureSection) Name() string { return s.Dir[strings.LastIndexByte(s.Dir, '/')+1:] }

func (s featureSection) feature() *spec.Feature { return s.Result.Feature }

func (s featureSection) command(text string) Markdown { return Code(s.Prefix + text) }

func (s featureSection) awaitsApproval() bool {
	return slices.Contains(s.Approval.Subjects, s.Dir) && !s.Approval.Approved()
}

func (s featureSection) stale() []trace.Stale {
	for _, traced := range s.Trace.Features {
		if traced.Dir == s.Dir {
			return traced.Stale
		}
	}
	return nil
}

// Headline is the verdict: the most pressing thing about the feature.
func (s featureSection) Headline() string {
	switch {
	case s.Result == nil:
		return "deleted"
	case len(s.Introduced) > 0:
		return Count(len(s.Introduced), "error") + " to fix"
	case len(s.feature().OpenQuestions) > 0:
		return Count(len(s.feature().OpenQuestions), "question") + " to answer"
	case s.awaitsApproval() && len(s.Approval.With(approval.Blocks)) > 0:
		return "changes requested"
	case s.awaitsApproval():
		return "waiting for approval"
	case len(s.feature().Tasks) > 0:
		return fmt.Sprintf("%d of %s done", s.TasksDone(), Count(len(s.feature().Tasks), "task"))
	case s.Approval.Settles(s.Dir):
		return "approved"
	}
	return "no errors"
}

// Pipeline shows how far the feature has come.
func (s featureSection) Pipeline() Markdown {
	feature := s.feature()
	stage := func(docs ...*spec.Document) Markdown {
		mark := Markdown("·")
		for _, doc := range docs {
			if doc == nil {
				continue
			}
			if slices.ContainsFunc(s.Introduced, func(f check.Finding) bool { return f.File == doc.Path }) {
				return "❌"
			}
			mark = "✅"
			if slices.ContainsFunc(s.stale(), func(stale trace.Stale) bool { return stale.File == doc.Path }) {
				mark = "⚠️ stale"
			}
		}
		return mark
	}
	line := Format("Spec %s → Approval %s", stage(feature.Specs...), s.approvalStage())
	if feature.Current {
		return line
	}
	line += Format(" → Plan %s → Tasks %s", stage(feature.Plan), stage(feature.TaskList))
	if len(feature.Tasks) > 0 {
		line += Format(" %d of %d done", s.TasksDone(), len(feature.Tasks))
	}
	switch {
	case s.Issues > 0:
		return line + Format(" → Issues ✅ %d", s.Issues)
	case slices.Contains(s.Approval.Merged, s.Dir):
		return line // its issues may have been made from another thread
	}
	return line + " → Issues ·"
}

func (s featureSection) approvalStage() Markdown {
	switch status := s.Approval; {
	case slices.Contains(status.Merged, s.Dir):
		return "✅ merged"
	case !slices.Contains(status.Subjects, s.Dir):
		return "·"
	case status.Approved():
		return Format("✅ %d of %d", status.Given(), status.Required)
	default:
		return Format("⏳ %d of %d", status.Given(), status.Required)
	}
}

// Next is the one step to take now.
func (s featureSection) Next() Markdown {
	then := Markdown(".")
	if s.awaitsApproval() {
		then = ", then ask a reviewer to approve."
	}
	switch {
	case len(s.Introduced) > 0:
		return "fix the errors below and push" + then
	case s.Result != nil && len(s.Questions) > 0 && !s.Fork:
		return Format("reply %s%s", s.command(fmt.Sprintf("clarify Q%d: your answer", s.Questions[0].Number)), then)
	case s.awaitsApproval() && len(s.Approval.With(approval.Blocks)) > 0:
		return "make the requested changes, then ask for another review."
	}
	step := s.nextCommand()
	switch {
	case s.awaitsApproval() && step == "":
		return "ask a reviewer to approve."
	case s.awaitsApproval() && (step == "taskstoissues" || slices.Contains(s.Gates, step)):
		return Format("ask a reviewer to approve, then run %s.", s.command(step))
	case step != "":
		return Format("run %s%s", s.command(step), then)
	}
	return ""
}

func (s featureSection) nextCommand() string {
	if s.Result == nil || s.Fork || s.feature().Current {
		return ""
	}
	switch feature := s.feature(); {
	case len(feature.Specs) == 0:
		return ""
	case len(s.stale()) > 0:
		return string(s.stale()[0].Step)
	case feature.Plan == nil && feature.TaskList == nil:
		return "plan"
	case feature.TaskList == nil:
		return "tasks"
	case s.Issues == 0 && s.TasksDone() == 0 && len(feature.Tasks) > 0:
		return "taskstoissues"
	}
	return ""
}

// ChecklistLine sums up the quality checklist.
func (s featureSection) ChecklistLine() Markdown {
	points := s.Result.Quality
	with := func(verdict check.Verdict) int {
		return count(points, func(p check.Point) bool { return p.Verdict == verdict })
	}
	line := Format("%d of %d pass", with(check.Pass), len(points))
	line += tally(with(check.Fail), "fails", "fail")
	return line + tally(with(check.NeedsReader), "needs a reader", "need a reader")
}

func tally(n int, one, many Markdown) Markdown {
	switch n {
	case 0:
		return ""
	case 1:
		return " · 1 " + one
	}
	return Format(" · %d %s", n, many)
}

// ChecklistRows are the quality points with a mark each.
func (s featureSection) ChecklistRows() []checklistRow {
	marks := map[check.Verdict]string{check.Pass: "✅ pass", check.Fail: "❌ fail", check.NeedsReader: "👀 needs a reader"}
	rows := make([]checklistRow, len(s.Result.Quality))
	for i, point := range s.Result.Quality {
		rows[i] = checklistRow{Point: point, Mark: marks[point.Verdict]}
	}
	return rows
}

// Ticked counts a checklist's ticked items.
func (featureSection) Ticked(list spec.Checklist) int {
	return count(list.Items, func(item spec.ChecklistItem) bool { return item.Done })
}

type checklistRow struct {
	check.Point
	Mark string
}

func count[T any](items []T, counts func(T) bool) (n int) {
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}
