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
	// serverTimeout is how long GitHub works on a request before it cuts it off.
	serverTimeout = 10 * time.Second
	// requestTimeout leaves room to download after that.
	requestTimeout = serverTimeout + 5*time.Second
	maxAttempts    = 3
	firstBackoff   = 100 * time.Millisecond
	maxRedirects   = 3
)

// client sends requests under one identity: an installation, the App, or nobody.
type client struct {
	base    *url.URL
	http    *http.Client
	timeout time.Duration
	limit   limitGate
}

func newClient(base *url.URL, auth http.RoundTripper) *client {
	// net/http would turn a redirected write into a GET, and auth would sign a request to any host.
	noRedirects := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &client{base: base, http: &http.Client{Transport: auth, CheckRedirect: noRedirects}, timeout: requestTimeout}
}

// do sends req and decodes the answer into out, unless that is nil.
func (c *client) do(ctx context.Context, req request, out any) error {
	_, err := c.send(ctx, req, out)
	return err
}

// reply is what a success says besides its body.
type reply struct {
	header     http.Header
	redirected bool
}

// send is like do, but also returns the reply. It retries a request that is safe to repeat.
func (c *client) send(ctx context.Context, req request, out any) (reply, error) {
	renewed := false
	for attempt := 1; ; attempt++ {
		answer, err := c.attempt(ctx, req, out)
		var failed *unavailable
		switch {
		case err == nil:
			return answer, nil
		case !renewed && errors.As(err, new(*PermissionError)):
			renewed = true // the transport has dropped the token, and the next may have been granted more
		case errors.As(err, &failed) && (req.repeatable || failed.noEffect) && attempt < maxAttempts && ctx.Err() == nil:
			backoff := firstBackoff << (attempt - 1)
			sleep(ctx, backoff/2+rand.N(backoff))
		default:
			return reply{}, fmt.Errorf("%s: %w", req.activity, err)
		}
	}
}

// ready returns an error if ctx has ended or a rate limit is in force.
func (c *client) ready(ctx context.Context) error {
	if ctx.Err() != nil {
		return interrupted(ctx)
	}
	return c.limit.check()
}

// attempt sends a request once and follows its redirects, with the same method and within the API's host.
func (c *client) attempt(ctx context.Context, req request, out any) (reply, error) {
	target := req.path
	if len(req.query) > 0 {
		target += "?" + req.query.Encode()
	}
	for hops := range maxRedirects + 1 {
		if err := c.ready(ctx); err != nil {
			return reply{}, err
		}
		header, err := c.exchange(ctx, req, target, out)
		var moved *redirect
		if !errors.As(err, &moved) {
			return reply{header: header, redirected: hops > 0}, err
		}
		if moved.to.Scheme != c.base.Scheme || !strings.EqualFold(moved.to.Host, c.base.Host) {
			return reply{}, &Rejected{Status: moved.status, Message: "the answer redirects away from the configured API address, where no token may go"}
		}
		target = moved.to.String()
	}
	return reply{}, &Rejected{Status: http.StatusMovedPermanently, Message: "too many redirects"}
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
	var tokenFailure *ghinstallation.HTTPError
	switch {
	case errors.As(err, &tokenFailure):
		return nil, c.tokenError(ctx, tokenFailure)
	case resp == nil:
		return nil, networkError(ctx, err)
	}
	defer resp.Body.Close()
	_, byToken := c.http.Transport.(*tokenTransport)
	switch {
	case byToken && resp.StatusCode == http.StatusUnauthorized:
		// GitHub gave this token out, so it has ended early or is not known everywhere yet.
		return nil, &unavailable{cause: statusError(resp.StatusCode, readMessage(resp.Response)), noEffect: true}
	case resp.StatusCode >= http.StatusMultipleChoices:
		return nil, c.responseError(resp.Response)
	}
	if req.method != http.MethodGet {
		c.limit.resetBackoff()
	}
	if out != nil {
		if err := decode(resp.Body, out); err != nil {
			return nil, networkError(ctx, err)
		}
	}
	_, _ = io.Copy(io.Discard, resp.Body) // so that the connection is used again
	return resp.Header, nil
}

// decode reads a JSON body. go-github's own decoding would take an empty body for an empty list,
// and the caller would then create duplicates.
func decode(body io.Reader, out any) error {
	err := json.NewDecoder(body).Decode(out)
	// go-github takes a repository's custom properties for strings, but one may be a list. Nothing
	// here reads them, and the rest of the answer has been decoded all the same.
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && strings.Contains(mismatch.Field, "custom_properties") {
		return nil
	}
	return err
}

// tokenError explains a failure to get a token. The request that needed it was never sent.
func (c *client) tokenError(ctx context.Context, failure *ghinstallation.HTTPError) error {
	var err error
	if failure.Response == nil {
		err = networkError(ctx, failure.RootCause)
	} else {
		defer failure.Response.Body.Close()
		err = c.responseError(failure.Response)
	}
	var failed *unavailable
	switch {
	case errors.As(err, &failed):
		failed.noEffect = true
	case hasStatus(err, http.StatusForbidden, http.StatusNotFound):
		err = withCause(err, ErrInstallationGone)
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
