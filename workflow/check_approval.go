package workflow

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/policy"
)

// approvalSummary is the approval check's page.
type approvalSummary struct{ report.Report }

func (approvalSummary) Template() string { return "approval-check" }

// judgeApproval works from GitHub's reviews each time, and waits until they suffice.
func (a *attempt) judgeApproval(ctx context.Context, in *inspection) (github.CheckRun, error) {
	if in.pull.Number == 0 {
		return github.CheckRun{
			Conclusion: checkPasses, Title: "Judged on the pull requests",
			Summary: "Where this check is required, a pull request cannot join the merge queue until it passes there.",
		}, nil
	}
	history := a.historyOf(in)
	status, err := a.approvalOf(ctx, in, history, a.approvalScope(), "")
	if err != nil {
		return github.CheckRun{}, err
	}
	in.report.Approval = status

	run := github.CheckRun{Conclusion: checkPasses, Text: historyText(history)}
	switch {
	case len(status.Subjects) == 0:
		run.Title = "No spec to approve"
	case status.Approved() && status.Required == 0:
		run.Title = "No approval is required"
	case status.Approved():
		run.Title = fmt.Sprintf("Approved: %d of %d", status.Given(), status.Required)
	case len(status.With(approval.Blocks)) > 0:
		run.Conclusion, run.Title = checkWaits, "Changes requested"
	default:
		run.Conclusion, run.Title = checkWaits, fmt.Sprintf("Waiting for approval: %d of %d", status.Given(), status.Required)
	}
	return withPage(run, approvalSummary{in.report})
}

func (a *attempt) approvalScope() approval.Scope {
	if a.trust.policy.Approval.Plan {
		return approval.SpecAndPlan
	}
	return approval.Spec
}

// approvalOf weighs the reviews. insist names a feature to treat as needing
// approval unless it is on the default branch, even if this change leaves its spec alone.
func (a *attempt) approvalOf(ctx context.Context, in *inspection, history *approval.History, scope approval.Scope, insist string) (approval.Status, error) {
	rules := a.trust.policy.Approval
	status := approval.Status{Required: rules.Required, Users: rules.Users, Teams: rules.Teams, AllowSelf: rules.AllowSelf, Scope: scope}
	if rules.Unreadable {
		status.Obstacle = "The approval settings in " + policy.Path + " on the default branch have a mistake. " +
			"Fix it in a pull request of its own; `specbot check` shows the line."
	}
	for _, touched := range in.touched {
		changed, merged, err := a.specChange(in, scope, touched)
		switch {
		case err != nil:
			return status, err
		case merged:
			status.Merged = append(status.Merged, touched.Dir)
		case changed || touched.Dir == insist:
			status.Subjects = append(status.Subjects, touched.Dir)
		}
	}
	if len(status.Subjects) == 0 || in.newborn || rules.Required == 0 {
		return status, nil
	}
	reviews, err := a.repo.Reviews(ctx, in.pull.Number)
	if err != nil {
		return status, err
	}
	weigher := &weigher{attempt: a, in: in, history: history, status: &status}
	for _, review := range latestVerdicts(reviews) {
		verdict, err := weigher.weigh(ctx, review)
		if err != nil {
			return status, fmt.Errorf("weighing the review of %s: %w", review.Author, err)
		}
		status.Verdicts = append(status.Verdicts, verdict)
	}
	return status, nil
}

// specChange says whether the pull request changes a feature's spec, and
// whether merging it leaves a spec that the default branch already has.
func (a *attempt) specChange(in *inspection, scope approval.Scope, touched check.Touched) (changed, merged bool, err error) {
	now, err := scope.Fingerprint(in.files, touched.Dir)
	if err != nil {
		return false, false, err
	}
	onDefault, err := fingerprintBefore(scope, a.trust.files, touched)
	if err != nil {
		return false, false, err
	}
	intoDefault := in.pull.BaseRef == a.trust.branch.Name
	switch {
	case now != "" && now == onDefault:
		return false, true, nil
	case now != "" && onDefault == "" && intoDefault:
		return true, false, nil // a new spec, which spares reading the merge base
	}
	base, err := in.base()
	if err != nil {
		return false, false, err
	}
	before, err := fingerprintBefore(scope, base, touched)
	return before != now, before == now && now != "" && intoDefault, err
}

// fingerprintBefore follows a feature back through a move.
func fingerprintBefore(scope approval.Scope, files *github.Tree, touched check.Touched) (string, error) {
	fingerprint, err := scope.Fingerprint(files, touched.Dir)
	if err != nil || fingerprint != "" {
		return fingerprint, err
	}
	return scope.Fingerprint(files, cmp.Or(touched.PreviousDir, touched.Dir))
}

// latestVerdicts keeps each person's last review that is more than a comment.
func latestVerdicts(reviews []github.Review) []github.Review {
	var latest []github.Review
	for _, review := range reviews {
		if review.Author == "" || review.State != github.Approved && review.State != github.ChangesRequested && review.State != github.Dismissed {
			continue
		}
		latest = slices.DeleteFunc(latest, func(earlier github.Review) bool { return earlier.Author == review.Author })
		latest = append(latest, review)
	}
	return latest
}
