package workflow

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/github"
)

// waitingReply is the reply of a command that waits for approval.
type waitingReply struct {
	report.Report
	Command comments.Markdown
}

func (waitingReply) Template() string { return "waiting" }

// unapproved is the refusal at a gate, with the report that says who can open it.
type unapproved struct {
	refusal
	report report.Report
}

func (u unapproved) Unwrap() error { return u.refusal }

// gate refuses a command that policy makes wait for approval, until that is given.
func (c *call) gate(ctx context.Context, ws *workspace, command string) error {
	if !slices.Contains(c.trust.policy.Approval.Gates, command) {
		return nil
	}
	return c.requireApproval(ctx, ws, command)
}

// requireApproval refuses, saying who can release the command, unless the
// workspace's spec is approved or on the default branch.
func (c *call) requireApproval(ctx context.Context, ws *workspace, command string) error {
	if ws.pull.Number == 0 {
		return nil
	}
	scope := c.approvalScope()
	if command == "plan" {
		scope = approval.Spec // a plan cannot wait for its own approval
	}
	in, err := c.inspectSource(ctx, ws, scope)
	if err != nil {
		return err
	}
	status := in.report.Approval
	if !slices.Contains(status.Subjects, ws.dir) || status.Approved() {
		return nil
	}
	reply, err := comments.Render(waitingReply{Report: in.report, Command: c.slashOn(ws, command)})
	if err != nil {
		return err
	}
	return unapproved{refusal(reply), in.report}
}

// maxStack is how far down a stack of pull requests a spec is looked for.
const maxStack = 10

// inspectSource weighs the reviews of the pull request that brings the
// workspace's spec: its own or, in a stack, one that it is based on.
func (c *call) inspectSource(ctx context.Context, ws *workspace, scope approval.Scope) (*inspection, error) {
	source := ws
	for range maxStack {
		in, err := c.inspectWithApproval(ctx, source, scope, "")
		if err != nil || slices.Contains(in.report.Approval.Subjects, ws.dir) || in.report.Approval.Settles(ws.dir) {
			return in, err
		}
		below, err := c.repo.PullsFrom(ctx, source.pull.BaseRef)
		if err != nil {
			return nil, err
		}
		at := slices.IndexFunc(below, func(pull github.Pull) bool { return pull.Open })
		if at < 0 {
			break
		}
		source = &workspace{pull: below[at], head: github.Branch{SHA: below[at].HeadSHA}}
	}
	// No open pull request brings it, so it is for this one's reviewers to release.
	return c.inspectWithApproval(ctx, ws, scope, ws.dir)
}

// inspectWithApproval inspects the workspace's pull request and weighs its
// reviews, posting nothing. insist is as in [attempt.approvalOf].
func (c *call) inspectWithApproval(ctx context.Context, ws *workspace, scope approval.Scope, insist string) (*inspection, error) {
	in, err := c.inspect(ctx, ws.pull, ws.pull.BaseRef, ws.head.SHA)
	if err != nil {
		return nil, err
	}
	if in.newborn = ws.pull.Number == c.opened.Number && in.head == c.opened.HeadSHA; !in.newborn {
		if in.runs, err = c.repo.CheckRuns(ctx, in.head); err != nil && !denied(err) {
			return nil, err
		}
	}
	in.report.Approval, err = c.approvalOf(ctx, in, c.historyOf(in), scope, insist)
	return in, err
}
