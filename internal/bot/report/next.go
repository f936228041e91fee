package report

import (
	"path"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/next"
	"github.com/specbot-dev/specbot/internal/bot/questions"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/trace"
)

// Next is the one step to take now, or empty.
func (s Section) Next() comments.Markdown {
	then := comments.Markdown(".")
	if s.awaitsApproval() {
		then = ", then ask a reviewer to approve."
	}
	asks := s.Result != nil && len(s.feature().OpenQuestions) > 0
	switch {
	case len(s.Introduced) > 0:
		return "fix the errors below and push" + then
	case s.traceErrors() > 0:
		return "fix what `specbot/trace` reports and push" + then
	case s.awaitsApproval() && s.Approval.Obstacle != "":
		return "mend the approval settings on the default branch: until then no approval counts."
	case asks && s.Fork:
		return "write the answers into the spec and push" + then
	case asks && len(s.Questions) > 0:
		return comments.Format("reply %s%s", s.command("clarify "+questions.Label(s.Questions[0].Number)+": "+questions.Placeholder), then)
	case asks:
		return comments.Format("run %s%s", s.command("clarify"), then)
	case s.awaitsApproval() && len(s.Approval.With(approval.Blocks)) > 0:
		return "make the requested changes, then ask for another review."
	}
	step, work := s.nextWork()
	switch {
	case s.awaitsApproval() && work == "":
		return "ask a reviewer to approve."
	case s.awaitsApproval() && (step == next.Issues || slices.Contains(s.Gates, string(step))):
		return comments.Format("ask a reviewer to approve, then %s.", work)
	case work != "":
		return work + then
	}
	return s.lastStep()
}

// nextWork returns what the feature's files need next, and says it.
func (s Section) nextWork() (next.Step, comments.Markdown) {
	if s.Result == nil || s.Fork || len(s.feature().Specs) == 0 {
		return "", ""
	}
	stale := s.stale()
	isStale := func(step trace.Step) bool {
		return slices.ContainsFunc(stale, func(file trace.Stale) bool { return file.Step == step })
	}
	// Issues are not suggested once work has begun without them, nor by a later
	// pull request on a merged feature, which cannot tell whether there are any.
	done, _ := s.feature().Progress()
	skipIssues := s.Issues > 0 || done > 0 || s.Pull != 0 && slices.Contains(s.Approval.Merged, s.Dir)
	switch step := next.First(next.State{Feature: s.feature(), StalePlan: isStale(trace.Plan), StaleTasks: isStale(trace.Tasks), SkipIssues: skipIssues}); step {
	case "":
		return step, ""
	case next.UpdateFile:
		return step, comments.Format("bring %s up to date", comments.Code(path.Base(stale[0].File)))
	case next.WriteTasks:
		return step, "write its task list"
	default:
		return step, comments.Format("run %s", s.command(string(step)))
	}
}

// lastStep says to merge, if nothing holds up the pull request. The feature's files need no more work.
func (s Section) lastStep() comments.Markdown {
	failing := s.Trace.with(check.Error) > 0 || slices.ContainsFunc(s.Features, func(f Feature) bool { return len(f.Introduced) > 0 })
	if s.Pull == 0 || s.Result == nil || len(s.feature().Specs) == 0 || failing || !s.Approval.Approved() {
		return ""
	}
	const merge = "merge when you are ready."
	if done, total := s.feature().Progress(); s.Issues == 0 || done == total {
		return merge
	}
	var open []string
	for _, list := range s.feature().Checklists {
		if list.Ticked() < len(list.Items) {
			open = append(open, list.File)
		}
	}
	if len(open) > 0 {
		return comments.Format(merge+" %s hands over the tasks, once all is ticked in %s.", s.command("implement"), joined(open, ", ", comments.Code))
	}
	return comments.Format(merge+" %s hands over the tasks.", s.command("implement"))
}
