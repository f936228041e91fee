package model

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// BusyError is a failure that may pass: a rate limit, an overloaded or
// unreachable server, or a time-out. Its text is plain and holds no key.
type BusyError struct {
	Cause      string
	RetryAfter time.Duration // 0 if the server named no delay
}

func (e *BusyError) Error() string { return e.Cause + "." }

// Error is a failure that trying again will not cure. Its text is plain and
// holds no key.
type Error struct {
	Cause string
	Fix   string
	// Overflow is set when a shorter prompt might succeed.
	Overflow bool
}

func (e *Error) Error() string { return e.Cause + ". " + e.Fix + "." }

// errNoAnswer is a successful reply in some other protocol.
var errNoAnswer = errors.New("the reply holds no answer")

// rejection is a reply with a failing status.
type rejection struct {
	status     int
	retryAfter time.Duration
	codes      string // the reply's machine-readable words
	message    string
}

func (r *rejection) Error() string { return "HTTP " + strconv.Itoa(r.status) }

func readRejection(resp *http.Response) *rejection {
	body, _ := io.ReadAll(resp.Body) // the status is enough without it
	r := &rejection{status: resp.StatusCode, retryAfter: retryAfter(resp.Header)}
	if gjson.ValidBytes(body) {
		field := func(path string) string { return gjson.GetBytes(body, path).Str }
		r.message = cmp.Or(field("error.message"), field("error"), field("message"), field("detail"))
		r.codes = field("error.type") + " " + field("error.code") + " " + field("error.details.error_code")
	} else if !strings.Contains(resp.Header.Get("Content-Type"), "html") {
		r.message = string(body)
	}
	return r
}

func retryAfter(header http.Header) time.Duration {
	const longest = 24 * time.Hour
	var wait time.Duration
	if ms, err := time.ParseDuration(header.Get("Retry-After-Ms") + "ms"); err == nil {
		wait = ms
	} else if seconds, err := time.ParseDuration(header.Get("Retry-After") + "s"); err == nil {
		wait = seconds
	} else if at, err := http.ParseTime(header.Get("Retry-After")); err == nil {
		wait = time.Until(at)
	}
	return min(max(wait, 0), longest)
}

// Neither protocol has a status for these, and each server has its own words.
var (
	quotaWords    = regexp.MustCompile(`(?i)insufficient_quota|billing_(error|hard_limit)|spend_limit_reached|credit balance|specified .*usage limits`)
	overflowWords = regexp.MustCompile(`(?i)context[ _](length|window|size|limit)|(prompt|input) is too long|maximum model length|request too large`)
	limitWords    = regexp.MustCompile(`max_(completion_|new_)?tokens|in the completion`)
)

// rejectsMaxTokens reports a rejection that a lower limit on the answer may avoid.
func rejectsMaxTokens(err error) bool {
	r, rejected := errors.AsType[*rejection](err)
	return rejected && (r.status == http.StatusBadRequest || r.status == http.StatusUnprocessableEntity) && limitWords.MatchString(r.message)
}

// explain turns any failure into a *BusyError or an *Error. It wraps nothing,
// since the libraries' errors may quote the key.
func (c *client) explain(err error) error {
	var (
		rejected    *rejection
		certificate *tls.CertificateVerificationError
		connection  *url.Error
	)
	switch {
	case errors.As(err, &rejected):
		return c.explainRejection(rejected)
	case errors.Is(err, context.DeadlineExceeded):
		return &BusyError{Cause: fmt.Sprintf("The model did not answer within %s", c.timeout)}
	case errors.As(err, &certificate), errors.As(err, new(tls.RecordHeaderError)), errors.Is(err, http.ErrSchemeMismatch):
		return &Error{Cause: "No secure connection to the model's server could be made" + c.quote(rootCause(err)), Fix: "Ask the operator to check SPECBOT_MODEL_URL and the server's certificate"}
	case errors.As(err, &connection), errors.Is(err, io.ErrUnexpectedEOF), isNetworkFailure(err):
		return &BusyError{Cause: "The model's server could not be reached" + c.quote(rootCause(err))}
	}
	return &Error{Cause: "The model's server did not reply in the provider's protocol" + c.quote(err.Error()), Fix: "Ask the operator to check SPECBOT_MODEL_PROVIDER and SPECBOT_MODEL_URL"}
}

func (c *client) explainRejection(r *rejection) error {
	words := r.codes + " " + r.message
	detail := c.quote(strings.TrimSuffix(r.Error()+": "+r.message, ": "))
	switch {
	case r.status < http.StatusBadRequest:
		return &Error{Cause: "The model's server answered with a redirect, which is not followed" + c.quote(r.Error()), Fix: "Ask the operator to set SPECBOT_MODEL_URL to the address that it leads to"}
	case r.status == http.StatusUnauthorized:
		// The message is left out because providers quote parts of the key in it.
		return &Error{Cause: "The model's provider rejected the API key (HTTP 401)", Fix: "Ask the operator to check SPECBOT_MODEL_API_KEY"}
	case r.status == http.StatusPaymentRequired, quotaWords.MatchString(words):
		return &Error{Cause: "The account at the model's provider is out of credit or quota" + detail, Fix: "Ask the operator to raise it, then run the command again"}
	case r.status == http.StatusRequestEntityTooLarge, overflowWords.MatchString(words):
		return &Error{Cause: "The request is too long for the model's context window" + detail, Fix: "Shorten the request or split the feature, or ask the operator for a model with a larger window", Overflow: true}
	case r.status == http.StatusTooManyRequests:
		return &BusyError{Cause: "The model's provider is limiting the rate of requests" + detail, RetryAfter: r.retryAfter}
	case r.status == http.StatusRequestTimeout, r.status == http.StatusConflict, r.status >= http.StatusInternalServerError:
		return &BusyError{Cause: "The model's provider is overloaded or failing" + detail, RetryAfter: r.retryAfter}
	case r.status == http.StatusForbidden:
		return &Error{Cause: "The API key may not use the model " + c.name + detail, Fix: "Ask the operator to check SPECBOT_MODEL_API_KEY and SPECBOT_MODEL"}
	case r.status == http.StatusNotFound:
		return &Error{Cause: "The server does not know the model " + c.name + ", or the address is wrong" + detail, Fix: "Ask the operator to check SPECBOT_MODEL and SPECBOT_MODEL_URL; an openai address includes /v1"}
	}
	return &Error{Cause: "The model's provider rejected the request" + detail, Fix: "Ask the operator to check SPECBOT_MODEL and SPECBOT_MODEL_URL"}
}

// isNetworkFailure reports a connection that broke while the reply was read.
func isNetworkFailure(err error) bool {
	var failure interface{ Timeout() bool }
	return errors.As(err, &failure)
}

// rootCause drops the wrapping that names the server's address, which should
// not appear in a public comment.
func rootCause(err error) string {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err.Error()
}

// quote fits someone else's words into a sentence: short, on one line, and
// without the key.
func (c *client) quote(text string) string {
	const longest = 300
	return " (" + strs.Clip(strs.OneLine(c.key.hideInError(text)), longest) + ")"
}
