package workflow

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/queue"
)

// forQueue tells the queue whether to wait, try again or give up.
func forQueue(err error) error {
	if limit, ok := errors.AsType[*github.LimitError](err); ok {
		return queue.Wait{Until: limit.Until}
	}
	if lasting(err) {
		return queue.Permanent(err)
	}
	return err
}

// lasting reports whether err is one that trying again will not mend.
func lasting(err error) bool {
	if knownCause(err) != "" {
		return true
	}
	if rejected, ok := errors.AsType[*github.Rejected](err); ok {
		// What was just announced can be missing for a moment, and a conflict can pass.
		return rejected.Status != http.StatusNotFound && rejected.Status != http.StatusConflict && !errors.Is(err, github.ErrExists)
	}
	return errors.Is(err, errModelStaysBusy)
}

// denied reports whether GitHub will not do, or does not offer, what was asked.
// Callers that can do without it carry on.
func denied(err error) bool { return lasting(err) || errors.Is(err, github.ErrNotFound) }

// knownCause explains a failure that stays until someone mends its cause. It is empty for any other.
func knownCause(err error) comments.Markdown {
	if missing, ok := errors.AsType[*github.PermissionError](err); ok {
		var which comments.Markdown
		if missing.Needs != "" {
			which = comments.Format(" (%s)", missing.Needs)
		}
		return comments.Format("The App lacks a permission%s. An owner can grant it in the App's settings and accept it for this installation.", which)
	}
	if unusable, ok := errors.AsType[*model.Error](err); ok {
		return comments.Escape(unusable.Error())
	}
	if why, ok := asRefusal(err); ok {
		return why
	}
	switch {
	case errors.Is(err, github.ErrProtected):
		return "A branch protection rule or ruleset stops the App from writing to the branch. Let the App bypass it, or leave feature branches out of it."
	case errors.Is(err, github.ErrIssuesDisabled):
		return "Issues are turned off in this repository. Turn them on in its settings."
	case errors.Is(err, github.ErrArchived), errors.Is(err, github.ErrInstallationGone):
		return "The repository is archived, or the App is no longer installed on it."
	}
	return ""
}

// explain says, for people, why a job gave up. Only errors known to be fit for
// a public comment are quoted.
func explain(err error) comments.Markdown {
	if cause := knownCause(err); cause != "" {
		return cause
	}
	if busy, ok := errors.AsType[*model.BusyError](err); ok {
		return comments.Escape(busy.Error())
	}
	if rejected, ok := errors.AsType[*github.Rejected](err); ok {
		return comments.Format("GitHub refused a request with status %d: %s", rejected.Status, rejected.Message)
	}
	if github.Transient(err) {
		return "GitHub answered with an error or not at all, each time that specbot tried."
	}
	return "Something went wrong inside specbot, each time that it tried."
}

// commitGone recognises GitHub's answers about a commit that was force-pushed away and collected.
func commitGone(err error) bool {
	rejected, ok := errors.AsType[*github.Rejected](err)
	return ok && (rejected.Status == http.StatusNotFound || rejected.Status == http.StatusUnprocessableEntity)
}

// failureReply is the one reply of a job that gave up.
type failureReply struct {
	Command  comments.Markdown // empty if it was the checks that failed
	Advice   comments.Markdown
	Skipped  []comments.Markdown
	Delivery string
}

func (failureReply) Template() string { return "failure" }

// apologise tells the job's thread that it has given up: in the reply of the
// first command that has no answer, or else in a comment of its own.
func (a *attempt) apologise(ctx context.Context, cause error) error {
	inStep := a.job.Kind == job.Push || a.job.Kind == job.TaskIssueState
	if a.job.Number == 0 && !inStep || errors.Is(cause, github.ErrInstallationGone) || errors.Is(cause, github.ErrArchived) {
		return nil // nowhere to say it; the log has it
	}
	if _, err := a.trusted(ctx); err != nil {
		a.Log.Debug("apologising without the repository's policy", "error", err)
	}
	if inStep {
		return a.apologiseForStep(ctx, cause)
	}
	here, err := a.thread(ctx, a.job.Number)
	if errors.Is(err, github.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	message := failureReply{Advice: explain(cause), Delivery: a.run.Item().ID}
	var unanswered *call
	for _, c := range a.calls() {
		switch {
		case c.earlierReply(here).State == replyDone:
		case unanswered == nil:
			unanswered, message.Command = c, a.slash(c.command.name)
		default:
			message.Skipped = append(message.Skipped, a.slash(c.command.name))
		}
	}
	key := checksKey
	if a.job.Kind == job.TaskIssues {
		key, message.Command = a.job.Tasks.Reply, a.slash("taskstoissues")
	}
	body, err := comments.Render(message)
	if err != nil {
		return err
	}
	if unanswered != nil {
		return unanswered.reply(ctx, replyFailed, body)
	}
	return a.say(ctx, a.job.Number, replyMarker{To: key, State: replyFailed}, body)
}

// apologiseForStep speaks on the issue that changed, or on the pull request that was merged.
func (a *attempt) apologiseForStep(ctx context.Context, cause error) error {
	number, lead := a.job.Number, comments.Markdown("**specbot could not update this task's box.**")
	switch {
	case a.job.Tasks.Dir != "": // it follows /taskstoissues, and answers where that was typed
		lead = "**specbot could not bring the task list and its issues in step.**"
	case a.job.Kind == job.Push:
		pulls, err := a.repo.PullsWithCommit(ctx, a.job.Head)
		at := slices.IndexFunc(pulls, func(pull github.Pull) bool { return pull.Merged })
		if at < 0 {
			return err
		}
		number, lead = pulls[at].Number, "**specbot could not bring the task issues in step with this merge.**"
	}
	err := a.say(ctx, number, replyMarker{To: "step", State: replyFailed}, comments.Format(
		"%s %s\n\nRun %s on the feature's issue or pull request to catch up.\n\n<sub>If it keeps failing, ask whoever runs specbot to look for delivery %s in its log.</sub>",
		lead, explain(cause), a.slash("taskstoissues"), comments.Code(a.run.Item().ID)))
	if errors.Is(err, github.ErrNotFound) {
		return nil
	}
	return err
}

// checksKey is the reply key of a thread's one comment about checks that failed to run.
const checksKey = "checks"
