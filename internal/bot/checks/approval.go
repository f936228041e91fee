package checks

import (
	"context"
	"fmt"
	"strconv"

	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/github"
)

// approvalOf evaluates a pull request's reviews, and returns the history to record.
// alwaysSubject, unless it is empty, is a feature that needs approval even if its spec is unchanged.
func (r *Runner) approvalOf(ctx context.Context, in inspection, scope approval.Scope, alwaysSubject string) (approval.Status, approval.History, error) {
	versions := approval.Versions{Head: in.files, Default: r.Default.Files, Base: in.baseFS, IntoDefault: in.pull.BaseRef == r.Default.Name}
	evidence, err := scope.Subjects(versions, in.touched, alwaysSubject)
	evidence.History = r.historyOf(in)
	if err == nil && len(evidence.Subjects) > 0 && r.Default.Policy.Approval.Required > 0 {
		evidence, err = approval.AddReviews(ctx, r.GitHub, approval.Pull{
			Owner: r.Job.Repo.Owner, Number: in.pull.Number, BaseRef: in.pull.BaseRef, Head: in.head,
			Files: in.files, Change: in.change, Touched: in.touched,
		}, r.Default.Policy, evidence)
	}
	return approval.Evaluate(evidence, r.Default.Policy.Approval), evidence.History, err
}

func (r *Runner) approvalScope() approval.Scope {
	if r.Default.Policy.Approval.Plan {
		return approval.SpecAndPlan
	}
	return approval.Spec
}

// historyOf returns the history on record, with what the commits and the event add to it.
func (r *Runner) historyOf(in inspection) approval.History {
	history, j := approval.RecordedIn(in.runs), r.Job
	history.AddRequesters(feature.OriginOf(in.pull, j.Login).By)
	for _, commit := range in.change.Commits {
		history.AddRequesters(branch.Trailers(commit, branch.TrailerSpecBy)...)
		if len(branch.Trailers(commit, branch.TrailerKey)) > 0 && len(commit.Parents) > 0 {
			// What came before the pull request is not part of its history.
			history.Add(approval.Push{From: commit.Parents[0], To: commit.SHA, Followed: commit.Parents[0] == in.change.MergeBase})
		}
	}
	if j.Kind == job.Pull && j.Action == "synchronize" && j.Number == in.pull.Number && j.Sender != j.Login {
		history.Add(approval.Push{By: j.Sender, From: j.Before, To: j.Head})
	}
	return history
}

// approvalRun is the approval check, which stays pending until the reviews suffice.
func approvalRun(rep report.Report, history approval.History) (github.CheckRun, error) {
	run := github.CheckRun{Name: approval.CheckName, Conclusion: passes, Text: history.Text()}
	switch status := rep.Approval; {
	case rep.Pull == 0:
		run.Title = "Judged on the pull requests"
		run.Summary = "Where this check is required, a pull request cannot join the merge queue until it passes there."
		return run, nil
	case len(status.Subjects) == 0:
		run.Title = "No spec to approve"
	case status.Approved() && status.Required == 0:
		run.Title = "No approval is required"
	case status.Approved():
		run.Title = fmt.Sprintf("Approved: %d of %d", status.Given(), status.Required)
	case len(status.With(approval.Blocks)) > 0:
		run.Conclusion, run.Title = waits, "Changes requested"
	default:
		run.Conclusion, run.Title = waits, fmt.Sprintf("Waiting for approval: %d of %d", status.Given(), status.Required)
	}
	return withPage(run, page{rep, "approval-check"})
}

// SuspendApproval sets the job's approval check to pending. It is for a job that gives
// up on a new review or base: an approval that may no longer hold must not stay green.
func (r *Runner) SuspendApproval(ctx context.Context) {
	err := r.GitHub.CreateCheckRun(ctx, github.CheckRun{
		Name: approval.CheckName, HeadSHA: r.Job.Head, ExternalID: strconv.Itoa(r.Job.Number), Conclusion: waits,
		Title: "Could not be worked out", Summary: "specbot could not read this pull request. Push, review or change a label to have it try again.",
	})
	if err != nil {
		r.Job.Log.Warn("could not suspend the approval check", "error", err)
	}
}
