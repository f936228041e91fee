package report

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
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

// command is how to type a command so that it reaches this feature.
func (s Section) command(text string) comments.Markdown {
	selector := s.Selector
	if len(s.Features) > 1 {
		selector = slash.Selector(s.Dir, lists.Map(s.Features, func(feature Feature) string { return feature.Dir }))
	}
	return s.Prefix.On(selector, text)
}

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

// traceErrors counts the findings in the feature's files that fail the trace's check.
func (s Section) traceErrors() int {
	return lists.Count(s.Trace.Findings, func(f check.Finding) bool { return f.Severity == check.Error && strings.HasPrefix(f.File, s.Dir+"/") })
}

// Headline is the verdict: the most pressing thing about the feature.
func (s Section) Headline() string {
	if s.Result == nil {
		return "deleted"
	}
	done, total := s.feature().Progress()
	switch errs := len(s.Introduced) + s.traceErrors(); {
	case errs > 0:
		return strs.Count(errs, "error") + " to fix"
	case len(s.feature().OpenQuestions) > 0:
		return strs.Count(len(s.feature().OpenQuestions), "question") + " to answer"
	case s.awaitsApproval() && len(s.Approval.With(approval.Blocks)) > 0:
		return "changes requested"
	case s.awaitsApproval():
		return "waiting for approval"
	case total > 0:
		return fmt.Sprintf("%d of %s done", done, strs.Count(total, "task"))
	case slices.Contains(s.Approval.Subjects, s.Dir) && s.Approval.Given() > 0:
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
	if done, total := feature.Progress(); total > 0 {
		line += comments.Format(" %d of %d done", done, total)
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
	case status.Approved() && status.Required == 0:
		return "not required"
	case status.Approved():
		return comments.Format("✅ %d of %d", status.Given(), status.Required)
	default:
		return comments.Format("⏳ %d of %d", status.Given(), status.Required)
	}
}
