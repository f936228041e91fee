package github

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/bradleyfalzon/ghinstallation/v2"
	gh "github.com/google/go-github/v60/github"
)

const (
	// requestTimeout leaves room to download after the 10 seconds that GitHub allows itself.
	requestTimeout = 15 * time.Second
	maxAttempts    = 3
	firstBackoff   = 100 * time.Millisecond
	maxRedirects   = 3
)

// request is one call of the REST API.
type request struct {
	doing      string // the activity, for errors
	method     string
	path       string // escaped, and relative to the API's address
	query      url.Values
	body       any
	repeatable bool // sending it twice leaves GitHub as sending it once would
}

func get(doing, path string) request {
	return request{doing: doing, method: http.MethodGet, path: path, repeatable: true}
}

func post(doing, path string, body any) request {
	return request{doing: doing, method: http.MethodPost, path: path, body: body}
}

func patch(doing, path string, body any) request {
	return request{doing: doing, method: http.MethodPatch, path: path, body: body, repeatable: true}
}

func remove(doing, path string, body any) request {
	return request{doing: doing, method: http.MethodDelete, path: path, body: body}
}

func (r request) with(query url.Values) request {
	r.query = query
	return r
}

func (r request) idempotent() request {
	r.repeatable = true
	return r
}

// segment escapes a name as one segment of a path. Dots alone would be resolved as "here" or "up".
func segment(name string) string {
	if name == "." || name == ".." {
		return strings.Repeat("%2E", len(name))
	}
	return url.PathEscape(name)
}

// segments escapes a branch's name, whose slashes GitHub expects as they are.
func segments(name string) string {
	parts := strings.Split(name, "/")
	for i, part := range parts {
		parts[i] = segment(part)
	}
	return strings.Join(parts, "/")
}

// client sends requests under one identity: an installation, the App, or nobody.
type client struct {
	base    *url.URL
	http    *http.Client
	timeout time.Duration
	limit   limitGate
}

func newClient(base *url.URL, auth http.RoundTripper) *client {
	// net/http would turn a redirected write into a GET, and auth would sign a request to any host.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &client{base: base, http: &http.Client{Transport: auth, CheckRedirect: stay}, timeout: requestTimeout}
}

// do sends req and decodes the answer into out, unless that is nil.
func (c *client) do(ctx context.Context, req request, out any) error {
	_, err := c.send(ctx, req, out)
	return err
}

// send is do for callers that need the answer's headers.
func (c *client) send(ctx context.Context, req request, out any) (http.Header, error) {
	renewed := false
	for attempt := 1; ; attempt++ {
		header, err := c.attempt(ctx, req, out)
		var failed *unavailable
		switch {
		case err == nil:
			return header, nil
		case !renewed && (hasStatus(err, http.StatusUnauthorized) || errors.As(err, new(*PermissionError))):
			renewed = true // the transport has dropped the token, and GitHub did nothing
		case errors.As(err, &failed) && (req.repeatable || failed.unsent) && attempt < maxAttempts && ctx.Err() == nil:
			backoff := firstBackoff << (attempt - 1)
			sleep(ctx, backoff/2+rand.N(backoff))
		default:
			return nil, fmt.Errorf("%s: %w", req.doing, err)
		}
	}
}

// ready says why nothing may be sent now, if that is so.
func (c *client) ready(ctx context.Context) error {
	if ctx.Err() != nil {
		return interrupted(ctx)
	}
	return c.limit.check()
}

func (c *client) attempt(ctx context.Context, req request, out any) (http.Header, error) {
	target := req.path
	if len(req.query) > 0 {
		target += "?" + req.query.Encode()
	}
	for range maxRedirects + 1 {
		if err := c.ready(ctx); err != nil {
			return nil, err
		}
		header, err := c.exchange(ctx, req, target, out)
		var moved *redirect
		if !errors.As(err, &moved) {
			return header, err
		}
		if moved.to.Scheme != c.base.Scheme || !strings.EqualFold(moved.to.Host, c.base.Host) {
			return nil, &Rejected{Status: moved.status, Message: "the answer redirects away from the configured API address, where no token may go"}
		}
		target = moved.to.String()
	}
	return nil, &Rejected{Status: http.StatusMovedPermanently, Message: "too many redirects"}
}

// exchange makes one round trip.
func (c *client) exchange(ctx context.Context, req request, target string, out any) (http.Header, error) {
	// A go-github client remembers rate limits, at times wrongly and for an hour, so none is used twice.
	api := gh.NewClient(c.http)
	api.BaseURL, api.UserAgent = c.base, "specbot"
	httpReq, err := api.NewRequest(req.method, target, req.body)
	if err != nil {
		return nil, err
	}
	timed, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()

	resp, err := api.BareDo(timed, httpReq)
	var minting *ghinstallation.HTTPError
	switch {
	case errors.As(err, &minting):
		return nil, c.mintingError(ctx, minting)
	case resp == nil:
		return nil, unanswered(ctx, err)
	}
	defer resp.Body.Close()
	if resp.StatusCode >= http.StatusMultipleChoices {
		return nil, c.refusal(resp.Response)
	}
	if req.method != http.MethodGet {
		c.limit.relax()
	}
	if out != nil {
		// go-github would take an empty body for an empty list, and the caller would create duplicates.
		if err := json.NewDecoder(resp.Body).Decode(out); err != nil {
			return nil, unanswered(ctx, err)
		}
	}
	_, _ = io.Copy(io.Discard, resp.Body) // so that the connection is used again
	return resp.Header, nil
}

// mintingError explains a failure to get a token. The request that needed it was never sent.
func (c *client) mintingError(ctx context.Context, failure *ghinstallation.HTTPError) error {
	var err error
	if failure.Response == nil {
		err = unanswered(ctx, failure.RootCause)
	} else {
		defer failure.Response.Body.Close()
		err = c.refusal(failure.Response)
	}
	var failed *unavailable
	switch {
	case errors.As(err, &failed):
		failed.unsent = true
	case hasStatus(err, http.StatusForbidden, http.StatusNotFound):
		err = meaning(err, ErrInstallationGone)
	case errors.As(err, new(*redirect)):
		err = &Rejected{Status: failure.Response.StatusCode, Message: "the API has moved; configure its new address"}
	}
	return fmt.Errorf("getting the installation's token: %w", err)
}

// sleep waits for d, or less if ctx ends.
func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
