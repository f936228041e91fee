package github

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"testing"
	"time"
)

// limitedFor checks that call fails with a limit that ends wait after the moment it was met.
func limitedFor(t *testing.T, wait time.Duration, call func() error) {
	t.Helper()
	before := time.Now()
	err := call()
	var limit *LimitError
	if !errors.As(err, &limit) || !Transient(err) {
		t.Fatalf("got %v, want a limit", err)
	}
	if met := limit.Until.Add(-wait); met.Before(before) || met.After(time.Now()) {
		t.Errorf("the limit lasts %v, want %v", limit.Until.Sub(before), wait)
	}
}

func TestLimits(t *testing.T) {
	serverNow := time.Date(2001, 2, 3, 4, 5, 6, 0, time.UTC) // far from our clock
	date := serverNow.Format(http.TimeFormat)
	quota := func(remaining string) []string {
		return []string{"Date", date, headerRemaining, remaining, headerReset, strconv.FormatInt(serverNow.Unix()+1800, 10)}
	}
	const secondary = "You have exceeded a secondary rate limit"
	for name, c := range map[string]struct {
		answer http.HandlerFunc
		wait   time.Duration
	}{
		"primary 403":        {refuse(403, "No", quota("0")...), 30 * time.Minute},
		"primary 429":        {refuse(429, "No", quota("0")...), 30 * time.Minute},
		"secondary 403":      {refuse(403, "No", headerRetryAfter, "90"), 90 * time.Second},
		"secondary 429":      {refuse(429, "No", append(quota("0"), headerRetryAfter, "90")...), 90 * time.Second},
		"no advice":          {refuse(403, secondary, quota("4000")...), time.Minute},
		"bare 429":           {answer(429, ""), time.Minute},
		"advice as a date":   {refuse(429, "No", "Date", date, headerRetryAfter, serverNow.Add(time.Minute*5).Format(http.TimeFormat)), 5 * time.Minute},
		"absurd advice":      {refuse(429, "No", headerRetryAfter, "999999999"), time.Hour},
		"outage with advice": {refuse(503, "No", headerRetryAfter, "120"), 2 * time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStub(t, inTurn(c.answer, answer(200, "{}")))
			limitedFor(t, c.wait, func() error { return errorOf(s.repo.Issue(t.Context(), 1)) })

			_, err := s.app.Repo(1, "acme", "other").Issue(t.Context(), 1)
			if !errors.As(err, new(*LimitError)) || len(s.requests()) != 1 {
				t.Errorf("the installation's next call: got %v after %q", err, s.requests())
			}
			must(s.app.Repo(2, "other", "shop").Issue(t.Context(), 1))(t)

			s.repo.client.limit.until = time.Now()
			must(s.repo.Issue(t.Context(), 1))(t)
		})
	}
}

func TestLimitOnMintingIsNotALostInstallation(t *testing.T) {
	s := newStub(t, answer(200, "{}"))
	s.mint = refuse(403, "No", headerRetryAfter, "30")
	limitedFor(t, 30*time.Second, func() error { return errorOf(s.repo.Info(t.Context())) })
}

func TestWaitDoublesUntilAWriteSucceeds(t *testing.T) {
	limit, fine := answer(429, ""), answer(200, "{}")
	s := newStub(t, inTurn(limit, fine, limit, fine, limit))
	write := func() error {
		defer func() { s.repo.client.limit.until = time.Time{} }()
		return s.repo.EditComment(t.Context(), 1, "x")
	}
	limitedFor(t, time.Minute, write)
	must(s.repo.Info(t.Context()))(t)
	limitedFor(t, 2*time.Minute, write)
	succeeds(t, write())
	limitedFor(t, time.Minute, write)
}

// scriptedPacer gives its waits in turn, and then lets everything through.
type scriptedPacer struct {
	waits []time.Duration
	err   error
	asked []bool // whether each claim was for bulk work
}

func (p *scriptedPacer) Take(_ context.Context, _ int64, bulk bool) (wait time.Duration, err error) {
	p.asked = append(p.asked, bulk)
	if len(p.waits) > 0 {
		wait, p.waits = p.waits[0], p.waits[1:]
	}
	return wait, p.err
}

func TestPacing(t *testing.T) {
	ctx := t.Context()
	s := newStub(t, answer(200, "{}"))
	pacer := &scriptedPacer{waits: []time.Duration{time.Minute, time.Millisecond}}
	s.app.config.Pacer = pacer

	limitedFor(t, time.Minute, func() error { return errorOf(s.repo.Bulk().CreateIssue(ctx, NewIssue{})) })
	equal(t, "requests while waiting", s.requests(), nil)
	must(s.repo.CreateComment(ctx, 1, "a short wait is slept through"))(t)
	must(s.repo.CreateCommit(ctx, NewCommit{BaseTree: "t", Files: []File{{Path: "a", Content: []byte{0xff}}}}))(t)
	must(s.repo.Info(ctx))(t)
	succeeds(t, s.repo.CreateBranch(ctx, "b", "c"))
	succeeds(t, s.repo.CreateCheckRun(ctx, CheckRun{}))
	equal(t, "claims: the issue, the comment twice, the commit", pacer.asked, []bool{true, false, false, false})

	pacer.err = errors.New("the store is down")
	sent := len(s.requests())
	if err := s.repo.ClosePull(ctx, 1); !Transient(err) || !errors.Is(err, pacer.err) || len(s.requests()) > sent {
		t.Errorf("with a failing pacer: got %v after %q", err, s.requests()[sent:])
	}
}
