// Package failure sorts a job's errors into those that may pass and those that
// will not, and explains them to people.
package failure

import (
	"errors"
	"net/http"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/queue"
)

// ErrModelStaysBusy means that the provider has asked for too many pauses, or too long a one.
var ErrModelStaysBusy = errors.New("the model stays busy")

// ForQueue marks err so that the queue postpones the job, tries it again or gives up.
func ForQueue(err error) error {
	if limit, ok := errors.AsType[*github.LimitError](err); ok {
		return queue.Wait{Until: limit.Until}
	}
	if IsPermanent(err) {
		return queue.Permanent(err)
	}
	return err
}

// IsPermanent reports whether trying again would meet the same error.
func IsPermanent(err error) bool {
	return isFinalAnswer(err) || errors.Is(err, ErrModelStaysBusy) ||
		errors.As(err, new(*model.Error)) || errors.As(err, new(*usererr.Error)) || errors.As(err, new(draft.Refusal))
}

// IsDenied reports whether GitHub will not do, or does not offer, what was
// asked. Callers that can do without it carry on.
func IsDenied(err error) bool { return isFinalAnswer(err) || errors.Is(err, github.ErrNotFound) }

// isFinalAnswer reports whether GitHub refused a request and would again.
func isFinalAnswer(err error) bool {
	if explainSetting(err) != "" {
		return true
	}
	// What was just announced can be missing for a moment, and a conflict can pass.
	rejected, ok := errors.AsType[*github.Rejected](err)
	return ok && rejected.Status != http.StatusNotFound && rejected.Status != http.StatusConflict && !errors.Is(err, github.ErrExists)
}

// IsCommitGone recognises GitHub's answers about a commit that was force-pushed away and collected.
func IsCommitGone(err error) bool {
	rejected, ok := errors.AsType[*github.Rejected](err)
	return ok && (rejected.Status == http.StatusNotFound || rejected.Status == http.StatusUnprocessableEntity)
}

// Explain says why a job gave up. It quotes only errors that are known to be fit for a public comment.
func Explain(err error, hints usererr.Hints) comments.Markdown {
	if cause := explainSetting(err); cause != "" {
		return cause
	}
	if unusable, ok := errors.AsType[*model.Error](err); ok {
		return comments.Escape(unusable.Error())
	}
	if why, ok := ExplainUserError(err, hints); ok {
		return why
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

// ExplainUserError explains err if whoever gave the command can fix it: a
// [usererr.Error], a drafter's [draft.Refusal], or a file that is not readable text.
func ExplainUserError(err error, hints usererr.Hints) (comments.Markdown, bool) {
	if e, ok := errors.AsType[*usererr.Error](err); ok {
		return usererr.Explain(e, hints), true
	}
	if why, ok := errors.AsType[draft.Refusal](draft.RefuseUnreadable(err)); ok {
		return comments.Format("%s\n\nNothing was committed.", why), true
	}
	return "", false
}

// explainSetting explains an error that comes from a setting on GitHub. It is empty for any other.
func explainSetting(err error) comments.Markdown {
	if missing, ok := errors.AsType[*github.PermissionError](err); ok {
		var which comments.Markdown
		if missing.Needs != "" {
			which = comments.Format(" (%s)", missing.Needs)
		}
		return comments.Format("The App lacks a permission%s. An owner can grant it in the App's settings and accept it for this installation.", which)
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
