package bot

import (
	"context"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/next"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// CommitReply is the usual reply of a command that commits.
type CommitReply struct {
	comments.Snapshot
	Lead comments.Markdown // the first sentence
	Dir  string
	Done branch.Outcome
	Pull int // named when the reply is not on it
	Next comments.Markdown

	// What [CommitReply.WithFindings] adds.
	Errors, Questions int
	Analyze, Clarify  comments.Markdown
}

// Template implements [comments.Message].
func (CommitReply) Template() string { return "drafted" }

// NewCommitReply returns a reply that names what an edit committed, if anything.
func NewCommitReply(b *Bot, ws *branch.Workspace, done branch.Outcome) CommitReply {
	reply := CommitReply{Snapshot: b.Job.Repo.At(done.SHA), Dir: ws.Dir, Done: done}
	if ws.Pull.Number != b.Job.Number {
		reply.Pull = ws.Pull.Number
	}
	return reply
}

// WithFindings returns the reply with a word on the feature's errors and open questions.
func (r CommitReply) WithFindings(b *Bot, ws *branch.Workspace, result *check.Result) CommitReply {
	r.Errors = lists.Count(result.Findings, func(f check.Finding) bool { return f.Severity == check.Error })
	r.Questions = len(result.Feature.OpenQuestions)
	r.Analyze, r.Clarify = b.SlashOn(ws, "analyze"), b.SlashOn(ws, "clarify")
	return r
}

// Files links the committed files by their names within the feature.
func (r CommitReply) Files() []comments.Markdown {
	return lists.Map(r.Done.Paths, func(file string) comments.Markdown {
		return comments.Link(strings.TrimPrefix(file, r.Dir+"/"), r.URL(file, 0))
	})
}

// NextStep words a feature's next step, after first if that is not empty: "read the spec, then run /plan."
func NextStep(ctx context.Context, b *Bot, ws *branch.Workspace, first comments.Markdown, state next.State) comments.Markdown {
	var then comments.Markdown
	switch step := next.First(state); step {
	case "", next.UpdateFile:
	case next.WriteTasks:
		then = "write the task list"
	default:
		then = "run " + b.SlashOn(ws, string(step))
		if b.Checks.Waits(ctx, ws, string(step)) {
			then += ", which waits for approval"
		}
	}
	switch {
	case first != "" && then != "":
		return first + ", then " + then + "."
	case first != "" || then != "":
		return first + then + "."
	}
	return ""
}

// NextAfterSpecChange is [NextStep] once a command has edited the spec, which makes the other files stale.
func NextAfterSpecChange(ctx context.Context, b *Bot, ws *branch.Workspace, f *spec.Feature) comments.Markdown {
	if b.Default.Policy.Lifecycle == policy.Frozen && !f.Current && b.Default.Has(ws.Dir) {
		return "this spec is merged and frozen, so `specbot/trace` fails any change but one appended under “Amendments”. Move the change there, or write a new spec."
	}
	state := next.State{Feature: f, StalePlan: f.Plan != nil, StaleTasks: f.TaskList != nil}
	plan, tasks := b.SlashOn(ws, string(next.Plan)), b.SlashOn(ws, string(next.Tasks))
	switch step := next.First(state); {
	case step != next.Plan && step != next.Tasks:
		return "read the change, and bring the feature's other files in line with it."
	case step == next.Plan && state.StaleTasks:
		return comments.Format("the plan and the tasks may be stale: run %s, then %s.", plan, tasks)
	case step == next.Plan && state.StalePlan:
		return comments.Format("the plan may be stale: run %s.", plan)
	case step == next.Tasks:
		return comments.Format("the tasks may be stale: run %s.", tasks)
	}
	return NextStep(ctx, b, ws, "read the change", state)
}
