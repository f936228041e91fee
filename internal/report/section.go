package report

import (
	"fmt"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/approval"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/strs"
	"github.com/specbot-dev/specbot/internal/trace"
)

// Section is one feature within its report.
type Section struct {
	Report
	Feature
}

// Name is the last part of the feature's folder.
func (s Section) Name() string { return path.Base(s.Dir) }

func (s Section) feature() *spec.Feature { return s.Result.Feature }

func (s Section) command(text string) comments.Markdown { return comments.Code(s.Prefix + text) }

func (s Section) awaitsApproval() bool {
	return slices.Contains(s.Approval.Subjects, s.Dir) && !s.Approval.Approved()
}

func (s Section) stale() []trace.Stale {
	for _, traced := range s.Trace.Features {
		if traced.Dir == s.Dir {
			return traced.Stale
		}
	}
	return nil
}

// Headline is the verdict: the most pressing thing about the feature.
func (s Section) Headline() string {
	switch {
	case s.Result == nil:
		return "deleted"
	case len(s.Introduced) > 0:
		return strs.Count(len(s.Introduced), "error") + " to fix"
	case len(s.feature().OpenQuestions) > 0:
		return strs.Count(len(s.feature().OpenQuestions), "question") + " to answer"
	case s.awaitsApproval() && len(s.Approval.With(approval.Blocks)) > 0:
		return "changes requested"
	case s.awaitsApproval():
		return "waiting for approval"
	case len(s.feature().Tasks) > 0:
		return fmt.Sprintf("%d of %s done", s.TasksDone(), strs.Count(len(s.feature().Tasks), "task"))
	case s.Approval.Settles(s.Dir):
		return "approved"
	}
	return "no errors"
}

// Pipeline shows how far the feature has come.
func (s Section) Pipeline() comments.Markdown {
	feature := s.feature()
	stage := func(docs ...*spec.Document) comments.Markdown {
		mark := comments.Markdown("·")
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
	line := comments.Format("Spec %s → Approval %s", stage(feature.Specs...), s.approvalStage())
	if feature.Current {
		return line
	}
	line += comments.Format(" → Plan %s → Tasks %s", stage(feature.Plan), stage(feature.TaskList))
	if len(feature.Tasks) > 0 {
		line += comments.Format(" %d of %d done", s.TasksDone(), len(feature.Tasks))
	}
	switch {
	case s.Issues > 0:
		return line + comments.Format(" → Issues ✅ %d", s.Issues)
	case slices.Contains(s.Approval.Merged, s.Dir):
		return line // its issues may have been made from another thread
	}
	return line + " → Issues ·"
}

func (s Section) approvalStage() comments.Markdown {
	switch status := s.Approval; {
	case slices.Contains(status.Merged, s.Dir):
		return "✅ merged"
	case !slices.Contains(status.Subjects, s.Dir):
		return "·"
	case status.Approved():
		return comments.Format("✅ %d of %d", status.Given(), status.Required)
	default:
		return comments.Format("⏳ %d of %d", status.Given(), status.Required)
	}
}

// Next is the one step to take now.
func (s Section) Next() comments.Markdown {
	then := comments.Markdown(".")
	if s.awaitsApproval() {
		then = ", then ask a reviewer to approve."
	}
	switch {
	case len(s.Introduced) > 0:
		return "fix the errors below and push" + then
	case s.Result != nil && len(s.Questions) > 0 && !s.Fork:
		return comments.Format("reply %s%s", s.command(fmt.Sprintf("clarify Q%d: your answer", s.Questions[0].Number)), then)
	case s.awaitsApproval() && len(s.Approval.With(approval.Blocks)) > 0:
		return "make the requested changes, then ask for another review."
	}
	step := s.nextCommand()
	switch {
	case s.awaitsApproval() && step == "":
		return "ask a reviewer to approve."
	case s.awaitsApproval() && (step == "taskstoissues" || slices.Contains(s.Gates, step)):
		return comments.Format("ask a reviewer to approve, then run %s.", s.command(step))
	case step != "":
		return comments.Format("run %s%s", s.command(step), then)
	}
	return ""
}

func (s Section) nextCommand() string {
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
