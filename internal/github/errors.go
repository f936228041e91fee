package github

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	gh "github.com/google/go-github/v60/github"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// What a refusal means, for errors.Is. Each comes wrapped in a [*Rejected].
var (
	ErrNotFound         = errors.New("not found")
	ErrEmptyRepo        = errors.New("the repository has no commits")
	ErrExists           = errors.New("it already exists")
	ErrNotFastForward   = errors.New("the branch has moved")
	ErrProtected        = errors.New("the branch is protected")
	ErrArchived         = errors.New("the repository is archived")
	ErrInstallationGone = errors.New("the installation is suspended or removed")
	ErrIssuesDisabled   = errors.New("issues are turned off in the repository")
)

// Rejected is a request that GitHub refused, and would refuse again.
type Rejected struct {
	Status  int
	Message string // GitHub's own words
	cause   error  // a sentinel or a *PermissionError, where the cause is known
}

func (e *Rejected) Error() string {
	answer := statusError(e.Status, e.Message).Error()
	if e.cause != nil {
		return fmt.Sprintf("%v (%s)", e.cause, answer)
	}
	return answer
}

func (e *Rejected) Unwrap() error { return e.cause }

// PermissionError means that the installation has not been granted what a request needs.
type PermissionError struct {
	// Needs is as GitHub states it, such as "contents=write". It is empty where GitHub does not say.
	Needs string
}

func (e *PermissionError) Error() string {
	if e.Needs == "" {
		return "the App lacks a permission"
	}
	return "the App lacks the permission " + e.Needs
}

// Transient reports whether err, from this package, may go away by itself: an outage, a time-out,
// a rate limit or an interruption. A write that failed so may still have taken effect.
func Transient(err error) bool {
	return errors.As(err, new(*unavailable)) || errors.As(err, new(*LimitError))
}

// unavailable is a request that got no usable answer.
type unavailable struct {
	cause    error
	noEffect bool // it is certain that GitHub did nothing
}

func (e *unavailable) Error() string { return e.cause.Error() }
func (e *unavailable) Unwrap() error { return e.cause }

func interrupted(ctx context.Context) error {
	return &unavailable{cause: ctx.Err()}
}

// networkError wraps a failure to get an answer, and keeps only its text. Its URL may hold a secret,
// and its chain may match fs.ErrNotExist or make our own time-out look like the caller's.
func networkError(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return interrupted(ctx)
	}
	var withURL *url.Error
	if errors.As(err, &withURL) {
		err = withURL.Err
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return &unavailable{cause: errors.New("GitHub did not answer in time")}
	}
	failed := &unavailable{cause: errors.New("no usable answer from GitHub: " + err.Error())}
	if op, ok := errors.AsType[*net.OpError](err); ok && (op.Op == "dial" || op.Op == "proxyconnect") {
		failed.noEffect = true
	}
	return failed
}

// redirect is how GitHub answers for a renamed repository.
type redirect struct {
	status int
	to     *url.URL
}

func (*redirect) Error() string { return "redirected" }

// responseError turns an answer that is not a success into an error.
func (c *client) responseError(resp *http.Response) error {
	status, message := resp.StatusCode, readMessage(resp)
	if isRateLimited(resp, message) {
		return c.limit.close(resp.Header)
	}
	// GitHub answers 422 when it is too busy to work out a diff.
	if status >= http.StatusInternalServerError || status == http.StatusRequestTimeout || containsAny(message, "temporarily unavailable") {
		return &unavailable{cause: statusError(status, message)}
	}
	if to, err := resp.Location(); err == nil && status < http.StatusBadRequest && status != http.StatusSeeOther {
		return &redirect{status: status, to: to}
	}
	return &Rejected{Status: status, Message: message, cause: knownCause(resp, message)}
}

func statusError(status int, message string) error {
	return fmt.Errorf("GitHub answered %d: %s", status, message)
}

func readMessage(resp *http.Response) string {
	const maxBody, maxMessage = 64 << 10, 500
	var body struct {
		Message string     `json:"message"`
		Errors  []gh.Error `json:"errors"`
	}
	// Whatever decodes is used: a proxy's error page is not JSON at all.
	_ = json.NewDecoder(io.LimitReader(resp.Body, maxBody)).Decode(&body)
	if body.Message == "" {
		return http.StatusText(resp.StatusCode)
	}
	parts := []string{body.Message}
	for _, detail := range body.Errors {
		if detail.Message == "" {
			detail.Message = strings.TrimSpace(detail.Field + " " + detail.Code)
		}
		parts = append(parts, detail.Message)
	}
	return strs.Clip(strs.OneLine(strings.Join(parts, "; ")), maxMessage)
}

// knownCause names the cause of a refusal, or returns nil. GitHub does not document its wording, so
// callers that must tell causes apart look at the repository when this finds nothing.
func knownCause(resp *http.Response, message string) error {
	switch resp.StatusCode {
	case http.StatusNotFound:
		return ErrNotFound
	case http.StatusGone:
		if containsAny(message, "disabled") {
			return ErrIssuesDisabled
		}
		return ErrNotFound
	case http.StatusConflict:
		if resp.Request.Method == http.MethodGet || containsAny(message, "is empty") {
			return ErrEmptyRepo
		}
	}
	forbidden := resp.StatusCode == http.StatusForbidden
	switch {
	case containsAny(message, "already exists"):
		return ErrExists
	case containsAny(message, "protected branch", "protected ref", "rule violation"):
		return ErrProtected
	case containsAny(message, "fast forward", "fast-forward"):
		return ErrNotFastForward
	case forbidden && containsAny(message, "archived"):
		return ErrArchived
	case forbidden && containsAny(message, "suspended"):
		return ErrInstallationGone
	case forbidden && containsAny(message, "not accessible"):
		// This header comes with any answer, so alone it would prove nothing.
		return &PermissionError{Needs: resp.Header.Get("X-Accepted-GitHub-Permissions")}
	}
	return nil
}

func containsAny(message string, phrases ...string) bool {
	return strs.ContainsAny(strings.ToLower(message), phrases...)
}

func hasStatus(err error, statuses ...int) bool {
	var rejected *Rejected
	return errors.As(err, &rejected) && slices.Contains(statuses, rejected.Status)
}

// hasUnknownCause reports whether err is a conflict or a failed validation whose wording is not known.
func hasUnknownCause(err error) bool {
	var rejected *Rejected
	return errors.As(err, &rejected) && rejected.cause == nil &&
		hasStatus(err, http.StatusConflict, http.StatusUnprocessableEntity)
}

// withCause returns the [*Rejected] in err with the cause that the caller has found for it.
func withCause(err, cause error) error {
	var rejected *Rejected
	if !errors.As(err, &rejected) {
		return err
	}
	activity := strings.TrimSuffix(err.Error(), rejected.Error())
	return fmt.Errorf("%s%w", activity, &Rejected{Status: rejected.Status, Message: rejected.Message, cause: cause})
}
