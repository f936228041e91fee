package checks

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// maxStack is how far down a stack of pull requests a spec is looked for.
const maxStack = 10

// Gate is [Runner.Unapproved] for a command that policy makes wait for approval, and nil for any other.
func (r *Runner) Gate(ctx context.Context, ws *branch.Workspace, command string) (*report.Report, error) {
	if !slices.Contains(r.Default.Policy.Approval.Gates, command) {
		return nil, nil
	}
	return r.Unapproved(ctx, ws, command)
}

// Waits reports, for advice, whether a command would wait for approval. A gate that
// cannot be read is taken to be shut: advice is not worth failing a command whose work is done.
func (r *Runner) Waits(ctx context.Context, ws *branch.Workspace, command string) bool {
	if rules := r.Default.Policy.Approval; ws.PullIsNew && !r.Default.Has(ws.Dir) {
		return rules.Required > 0 && slices.Contains(rules.Gates, command)
	}
	unapproved, err := r.Gate(ctx, ws, command)
	return unapproved != nil || err != nil
}

// Unapproved returns the report of the pull request whose approval a command
// waits for. It is nil if the workspace's spec is approved or on the default branch.
func (r *Runner) Unapproved(ctx context.Context, ws *branch.Workspace, command string) (*report.Report, error) {
	if ws.Pull.Number == 0 {
		return nil, nil
	}
	scope := r.approvalScope()
	if command == "plan" {
		scope = approval.Spec // a plan cannot wait for its own approval
	}
	rep, err := r.reportOfSource(ctx, ws, scope)
	if err != nil || !slices.Contains(rep.Approval.Subjects, ws.Dir) || rep.Approval.Approved() {
		return nil, err
	}
	return &rep, nil
}

// reportOfSource evaluates the reviews of the pull request that brings the
// workspace's spec: its own or, in a stack, one that it is based on.
func (r *Runner) reportOfSource(ctx context.Context, ws *branch.Workspace, scope approval.Scope) (report.Report, error) {
	pull, head := ws.Pull, ws.Head.SHA
	for range maxStack {
		_, rep, err := r.inspectApproval(ctx, pull, head, scope, "")
		if err != nil || slices.Contains(rep.Approval.Subjects, ws.Dir) || rep.Approval.Approves(ws.Dir) {
			return rep, err
		}
		pulls, err := r.GitHub.PullsFrom(ctx, pull.BaseRef)
		if err != nil {
			return rep, err
		}
		below, ok := lists.Find(pulls, func(pull github.Pull) bool { return pull.Open })
		if !ok {
			break
		}
		pull, head = below, below.HeadSHA
	}
	// No open pull request brings it, so it is for this one's reviewers to approve.
	_, rep, err := r.inspectApproval(ctx, ws.Pull, ws.Head.SHA, scope, ws.Dir)
	return rep, err
}

// inspectApproval inspects a pull request and evaluates its reviews, and posts nothing.
func (r *Runner) inspectApproval(ctx context.Context, pull github.Pull, head string, scope approval.Scope, alwaysSubject string) (in inspection, rep report.Report, err error) {
	in, err = r.inspect(ctx, pull, pull.BaseRef, head)
	if err != nil {
		return in, rep, err
	}
	in.runs, err = r.GitHub.CheckRuns(ctx, head)
	if err != nil && !failure.IsDenied(err) {
		return in, rep, err
	}
	rep = r.newReport(in)
	rep.Approval, _, err = r.approvalOf(ctx, in, scope, alwaysSubject)
	return in, rep, err
}
