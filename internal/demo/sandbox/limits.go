package sandbox

import (
	"cmp"
	"maps"
	"net/http"
	"strconv"
	"time"
)

// Limits are the bounds that differ between servers, or that a test wants to reach sooner.
type Limits struct {
	TreeEntries     int  // past this a tree is truncated; 0 is GitHub's 100,000
	RequestsPerHour int  // for each installation; 0 is a million, where GitHub's is 5,000 and up
	WritesPerMinute int  // for each installation; 0 is no limit, where GitHub's is 80
	WritesPerHour   int  // likewise, where GitHub's is 500
	NoSubIssues     bool // their endpoints answer 404, as on older Enterprise Servers
	NoDependencies  bool // likewise for blocked-by links
}

// SetLimits replaces the limits.
func (s *Server) SetLimits(l Limits) { s.update(func() { s.limits = l }) }

// usage is what an installation has spent.
type usage struct {
	requests int
	reset    time.Time
	writes   []time.Time // in order
}

// charge counts a request against the primary limit, and a write against the limits on creating content.
func (c *call) charge() error {
	u, now := &c.token.installation.usage, c.now()
	if !now.Before(u.reset) {
		u.requests, u.reset = 0, now.Add(time.Hour)
	}
	if u.requests >= c.requestLimit() {
		return primaryLimit(http.StatusForbidden, c.requestLimit(), u.reset)
	}
	u.requests++
	maps.Copy(c.header, quotaHeader(c.requestLimit(), u.requests, u.reset))
	if !c.writes() {
		return nil
	}
	if wait := max(u.wait(now, c.limits.WritesPerMinute, time.Minute), u.wait(now, c.limits.WritesPerHour, time.Hour)); wait > 0 {
		return secondaryLimit(http.StatusForbidden, wait)
	}
	u.writes = append(u.writes, now)
	return nil
}

func (s *Server) requestLimit() int { return cmp.Or(s.limits.RequestsPerHour, 1_000_000) }

// wait is how long until one more write would keep within limit in any window.
func (u *usage) wait(now time.Time, limit int, window time.Duration) time.Duration {
	if limit == 0 || len(u.writes) < limit {
		return 0
	}
	return u.writes[len(u.writes)-limit].Add(window).Sub(now)
}

func quotaHeader(limit, used int, reset time.Time) http.Header {
	return http.Header{
		"X-Ratelimit-Limit":     {strconv.Itoa(limit)},
		"X-Ratelimit-Used":      {strconv.Itoa(used)},
		"X-Ratelimit-Remaining": {strconv.Itoa(limit - used)},
		"X-Ratelimit-Reset":     {strconv.FormatInt(reset.Unix(), 10)},
		"X-Ratelimit-Resource":  {"core"},
	}
}

func primaryLimit(status, limit int, reset time.Time) *apiError {
	err := refuse(status, "API rate limit exceeded for this installation.")
	err.Docs += "/overview/rate-limits-for-the-rest-api"
	err.header = quotaHeader(limit, limit, reset)
	return err
}

// secondaryLimit is the refusal for a secondary rate limit. It has no Retry-After if wait is 0.
func secondaryLimit(status int, wait time.Duration) *apiError {
	err := refuse(status, "You have exceeded a secondary rate limit. Please wait a few minutes before you try again.")
	err.Docs += "/overview/rate-limits-for-the-rest-api#about-secondary-rate-limits"
	if wait > 0 {
		err.header = http.Header{"Retry-After": {strconv.Itoa(int((wait + time.Second - 1) / time.Second))}}
	}
	return err
}
