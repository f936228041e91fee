package workflow

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/job"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/queue"
)

// forQueue tells the queue whether to wait, try again or give up.
func forQueue(err error) error {
	if err == nil {
		return nil
	}
	if limit, ok := errors.AsType[*github.LimitError](err); ok {
		return queue.Wait{Until: limit.Until}
	}
	if _, lasting := diagnose(err); lasting {
		return queue.Permanent(err)
	}
	return err
}

// diagnose says, for people, what went wrong and what to do about it. Only
// errors known to be fit for a public comment are quoted.
func diagnose(err error) (advice comments.Markdown, lasting bool) {
	if denied, ok := errors.AsType[*github.PermissionError](err); ok {
		return comments.Format("The App lacks a permission (%s). An owner can grant it in the App's settings and accept it for this installation.", denied.Needs), true
	}
	if failed, ok := errors.AsType[*model.Error](err); ok {
		return comments.Escape(failed.Error()), true
	}
	if _, ok := errors.AsType[*model.BusyError](err); ok {
		return "The model's provider was overloaded or did not answer, each time that specbot tried.", errors.Is(err, errModelStaysBusy)
	}
	if why, ok := asRefusal(err); ok {
		return why, true
	}
	switch {
	case errors.Is(err, github.ErrProtected):
		return "A branch protection rule or ruleset stops the App from writing to the branch. Let the App bypass it, or leave feature branches out of it.", true
	case errors.Is(err, github.ErrIssuesDisabled):
		return "Issues are turned off in this repository. Turn them on in its settings.", true
	case errors.Is(err, github.ErrArchived), errors.Is(err, github.ErrInstallationGone):
		return "The repository is archived, or the App is no longer installed on it.", true
	}
	if rejected, ok := errors.AsType[*github.Rejected](err); ok {
		// What was just announced can be missing for a moment, and a conflict can pass.
		passing := rejected.Status == http.StatusNotFound || rejected.Status == http.StatusConflict || errors.Is(err, github.ErrExists)
		return comments.Format("GitHub refused a request with status %d: %s", rejected.Status, rejected.Message), !passing
	}
	if github.Transient(err) {
		return "GitHub answered with an error or not at all, each time that specbot tried.", false
	}
	return "Something went wrong inside specbot, each time that it tried.", false
}

// failure is the one reply of a job that gave up.
type failure struct {
	Command  comments.Markdown // empty if it was the checks that failed
	Advice   comments.Markdown
	Skipped  []comments.Markdown
	Delivery string
}

func (failure) Template() string { return "failure" }

func (a *attempt) apologise(ctx context.Context, cause error) error {
	switch {
	case errors.Is(cause, github.ErrInstallationGone), errors.Is(cause, github.ErrArchived):
		return nil // nowhere to say it; the log has it
	case a.job.Kind == job.Push, a.job.Kind == job.TaskIssueState:
		return a.apologiseForStep(ctx, cause)
	case a.job.Number == 0:
		return nil
	}
	here, err := a.thread(ctx, a.job.Number)
	if errors.Is(err, github.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	if _, err := a.trusted(ctx); err != nil {
		a.Log.Debug("apologising without the repository's policy", "error", err)
	}
	message := failure{Delivery: a.run.Item().ID}
	message.Advice, _ = diagnose(cause)
	var failed *call
	for _, c := range a.calls() {
		switch {
		case c.earlierReply(here).State == replyDone:
		case failed == nil:
			failed, message.Command = c, a.slash(c.command.name)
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
	if failed != nil {
		return failed.reply(ctx, replyFailed, body)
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
	if _, err := a.trusted(ctx); err != nil {
		a.Log.Debug("apologising without the repository's policy", "error", err)
	}
	advice, _ := diagnose(cause)
	err := a.say(ctx, number, replyMarker{To: "step", State: replyFailed}, comments.Format(
		"%s %s\n\nRun %s on the feature's issue or pull request to catch up.\n\n<sub>If it keeps failing, ask whoever runs specbot to look for delivery %s in its log.</sub>",
		lead, advice, a.slash("taskstoissues"), comments.Code(a.run.Item().ID)))
	if errors.Is(err, github.ErrNotFound) {
		return nil
	}
	return err
}

// checksKey is the reply key of a thread's one comment about checks that failed to run.
const checksKey = "checks"
