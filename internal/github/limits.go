package github

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"time"
)

const (
	headerRemaining  = "X-RateLimit-Remaining"
	headerReset      = "X-RateLimit-Reset"
	headerRetryAfter = "Retry-After"

	// maxPause is the longest that a write sleeps for its turn. Past it, the job gives up its worker.
	maxPause = 2 * time.Second
	// maxLimit is the length of GitHub's longest window, so no true wait exceeds it.
	maxLimit = time.Hour
)

// LimitError means that GitHub, or the [Pacer], wants no request before Until.
type LimitError struct {
	Until time.Time
}

func (e *LimitError) Error() string {
	return "waiting for GitHub's rate limit until " + e.Until.UTC().Format(time.RFC3339)
}

// Pacer keeps an installation under GitHub's limits on creating content.
//
// GitHub does not list the requests that those limits cover. Counted here are the writes that people
// see: every change to an issue or a pull request (comments, reactions, labels and links included),
// and each commit, once. Check runs, refs and dispatches are not: they make no content, and a required
// check must not wait behind a batch of issues.
type Pacer interface {
	// Take claims one write. A wait above zero means that nothing was claimed, and says when to ask
	// again. Bulk writes should leave some of the allowance to the others.
	Take(ctx context.Context, installation int64, bulk bool) (wait time.Duration, err error)
}

// pace claims a write from the App's Pacer.
func (r *Repo) pace(ctx context.Context) error {
	pacer := r.app.config.Pacer
	if pacer == nil {
		return nil
	}
	for paused := time.Duration(0); ; {
		if err := r.client.ready(ctx); err != nil {
			return err
		}
		wait, err := pacer.Take(ctx, r.installation, r.bulk)
		switch {
		case err != nil:
			return &unavailable{cause: fmt.Errorf("pacing writes: %w", err)}
		case wait <= 0:
			return nil
		case paused+wait > maxPause:
			return &LimitError{Until: time.Now().Add(wait)}
		}
		sleep(ctx, wait)
		paused += wait
	}
}

// isRateLimited reports whether an answer tells the client to stay away for a while.
func isRateLimited(resp *http.Response, message string) bool {
	told := resp.Header.Get(headerRetryAfter) != ""
	switch resp.StatusCode {
	case http.StatusTooManyRequests:
		return true
	case http.StatusForbidden:
		return told || resp.Header.Get(headerRemaining) == "0" || containsAny(message, "rate limit", "abuse detection")
	case http.StatusServiceUnavailable:
		return told
	case http.StatusUnprocessableEntity:
		return containsAny(message, "submitted too quickly")
	}
	return false
}

// limitGate holds back an identity's requests while it is limited: GitHub may ban one that carries on.
type limitGate struct {
	mu      sync.Mutex
	until   time.Time
	backoff time.Duration // the last wait chosen without GitHub's advice
}

func (g *limitGate) check() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if time.Now().Before(g.until) {
		return &LimitError{Until: g.until}
	}
	return nil
}

// close shuts the gate for as long as an answer's headers ask. Where they do not say, that is a
// minute, doubling each time that the limit is still there afterwards.
func (g *limitGate) close(header http.Header) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	now := time.Now()
	wait, ok := advisedWait(header, now)
	if !ok {
		if now.Before(g.until) { // sent before the gate closed: the same limit, not a new one
			return &LimitError{Until: g.until}
		}
		g.backoff = min(max(2*g.backoff, time.Minute), maxLimit)
		wait = g.backoff
	}
	if until := now.Add(min(max(wait, time.Second), maxLimit)); until.After(g.until) {
		g.until = until
	}
	return &LimitError{Until: g.until}
}

// resetBackoff ends the doubling. It follows only a write, since a limit on creating content lets reads pass.
func (g *limitGate) resetBackoff() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.backoff = 0
}

func advisedWait(header http.Header, now time.Time) (time.Duration, bool) {
	// Times in the headers are on GitHub's clock, which ours may not match.
	if date, err := http.ParseTime(header.Get("Date")); err == nil {
		now = date
	}
	if seconds, err := strconv.ParseInt(header.Get(headerRetryAfter), 10, 32); err == nil {
		return time.Duration(seconds) * time.Second, true
	}
	if at, err := http.ParseTime(header.Get(headerRetryAfter)); err == nil {
		return at.Sub(now), true
	}
	if reset, err := strconv.ParseInt(header.Get(headerReset), 10, 64); err == nil && header.Get(headerRemaining) == "0" {
		return time.Unix(reset, 0).Sub(now), true
	}
	return 0, false
}
