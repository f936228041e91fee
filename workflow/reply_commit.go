package workflow

import (
	"context"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// commitReply is the usual reply of a command that commits.
type commitReply struct {
	comments.Snapshot
	Lead      comments.Markdown
	Dir       string
	Done      outcome
	Pull      int // named when the reply is not on it
	Errors    int
	Questions int
	Analyze   comments.Markdown
	Clarify   comments.Markdown
	Next      comments.Markdown
}

func (commitReply) Template() string { return "drafted" }

// Files links the committed files by their names within the feature.
func (r commitReply) Files() []comments.Markdown {
	return lists.Map(r.Done.Paths, func(file string) comments.Markdown {
		return comments.Link(strings.TrimPrefix(file, r.Dir+"/"), r.URL(file, 0))
	})
}

func (c *call) committed(ws *workspace, done outcome) commitReply {
	reply := commitReply{Snapshot: c.snapshot(done.SHA), Dir: ws.dir, Done: done}
	if ws.pull.Number != c.job.Number {
		reply.Pull = ws.pull.Number
	}
	return reply
}

// drafted is committed, with a word on the feature's errors and open questions, and the next step.
func (c *call) drafted(ctx context.Context, ws *workspace, done outcome, result *check.Result) commitReply {
	reply := c.committed(ws, done)
	reply.Errors, reply.Analyze = len(withSeverity(result, check.Error)), c.slashOn(ws, "analyze")
	reply.Questions, reply.Clarify = len(result.Feature.OpenQuestions), c.slashOn(ws, "clarify")
	reply.Next = c.nextStep(ctx, ws, result.Feature)
	return reply
}

// nextStep is the step that the feature's files lead to.
func (c *call) nextStep(ctx context.Context, ws *workspace, feature *spec.Feature) comments.Markdown {
	switch {
	case feature.TaskList != nil:
		return c.runNext(ctx, ws, "taskstoissues")
	case !report.Draftable(feature):
		return "write the task list."
	case feature.Plan != nil:
		return c.runNext(ctx, ws, "tasks")
	}
	return c.runNext(ctx, ws, "plan")
}

// runNext says that a command waits unless its gate is known to be open. The
// advice is not worth failing a command whose work is done.
func (c *call) runNext(ctx context.Context, ws *workspace, command string) comments.Markdown {
	if c.gate(ctx, ws, command) != nil {
		return comments.Format("run %s, which waits for approval.", c.slashOn(ws, command))
	}
	return comments.Format("run %s.", c.slashOn(ws, command))
}

// slashOn is how to type a command so that it reaches the workspace's feature from this thread.
func (a *attempt) slashOn(ws *workspace, command string) comments.Markdown {
	return a.slash(report.Aimed(command, ws.selector))
}

// afterSpecChange is the next step once a command has edited the spec.
func (c *call) afterSpecChange(ctx context.Context, ws *workspace, feature *spec.Feature) comments.Markdown {
	planned, listed := feature.Plan != nil, feature.TaskList != nil
	switch {
	case c.trust.policy.Lifecycle == policy.Frozen && !feature.Current && c.trust.has(ws.dir):
		return "this spec is merged and frozen, so `specbot/trace` fails any change but one appended under “Amendments”. Move the change there, or write a new spec."
	case !report.Draftable(feature):
		return "read the change, and bring the feature's other files in line with it."
	case planned && listed:
		return comments.Format("the plan and the tasks may be stale: run %s, then %s.", c.slashOn(ws, "plan"), c.slashOn(ws, "tasks"))
	case planned:
		return comments.Format("the plan may be stale: run %s.", c.slashOn(ws, "plan"))
	case listed:
		return comments.Format("the tasks may be stale: run %s.", c.slashOn(ws, "tasks"))
	}
	return "read the change, then " + c.nextStep(ctx, ws, feature)
}
