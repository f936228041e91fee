package bot

import (
	"context"
	"errors"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/checks"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// failureReply is the one reply of a job that gave up.
type failureReply struct {
	Command  comments.Markdown // empty if it was the checks that failed
	Advice   comments.Markdown
	Skipped  []comments.Markdown
	Delivery string
}

func (failureReply) Template() string { return "failure" }

// PostFailure tells the job's thread that the job has given up: in the reply of
// the first command that has no answer, or else in a comment about the checks.
func PostFailure(ctx context.Context, b *Bot, cause error) error {
	if b.Job.Number == 0 {
		return nil // there is nowhere to say it, and the log has it
	}
	advice := Advice(ctx, b, cause)
	here, err := b.Threads.Current(ctx)
	if errors.Is(err, github.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	unanswered := lists.Filter(invocations(b), func(in invocation) bool {
		marker, _ := here.Reply(in.args.Key)
		return marker.State != thread.Done
	})
	logCommands(b, unanswered, "failed", "")
	message, key := failureReply{Advice: advice, Delivery: b.Job.ID()}, checks.FailureKey
	if len(unanswered) > 0 {
		names := lists.Map(unanswered, func(in invocation) comments.Markdown { return b.Slash(in.args.Command) })
		message.Command, message.Skipped = names[0], names[1:]
	} else if b.Job.Kind == job.TaskIssues {
		message.Command, key = b.Slash("taskstoissues"), b.Job.Tasks.Reply
	}
	body, err := comments.Render(message)
	if err != nil {
		return err
	}
	if len(unanswered) > 0 {
		return postReply(ctx, b, unanswered[0].args, thread.ReplyMarker{State: thread.Failed}, body)
	}
	return b.Threads.UpsertReply(ctx, b.Job.Number, thread.ReplyMarker{Key: key, State: thread.Failed}, body)
}

// Advice says why a job gave up and what to do. It loads the policy if it can, since that decides how commands are typed.
func Advice(ctx context.Context, b *Bot, cause error) comments.Markdown {
	if err := b.Default.Load(ctx); err != nil {
		b.Job.Log.Debug("explaining a failure without the repository's policy", "error", err)
	}
	return failure.Explain(cause, b.Hints(""))
}
