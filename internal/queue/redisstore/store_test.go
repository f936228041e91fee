package redisstore

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"

	"github.com/specbot-dev/specbot/internal/queue"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

const (
	longLease  = 10 * time.Minute
	shortLease = 300 * time.Millisecond
)

func TestMain(m *testing.M) {
	LogTo(slog.New(slog.DiscardHandler))
	os.Exit(m.Run())
}

func open(t *testing.T, address string, lease time.Duration, limits queue.Limits) *Store {
	t.Helper()
	s, err := Open(t.Context(), address, lease, limits)
	qt.Must(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func startMiniredis(t *testing.T) string { return "redis://" + miniredis.RunT(t).Addr() }

// onBoth runs a test on miniredis and, if it is installed, on Redis itself.
func onBoth(t *testing.T, test func(t *testing.T, start func(*testing.T) string)) {
	t.Run("miniredis", func(t *testing.T) { test(t, startMiniredis) })
	t.Run("redis-server", func(t *testing.T) { test(t, func(t *testing.T) string { return qt.StartRedis(t).URL() }) })
}

func TestContract(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, start func(*testing.T) string) {
		qt.Contract(t, func(t *testing.T) qt.Open {
			address := start(t)
			return func(limits queue.Limits) queue.Store { return open(t, address, longLease, limits) }
		})
	})
}

func TestReplicasShareTheWork(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, start func(*testing.T) string) {
		address := start(t)
		replica := func() queue.Store { return open(t, address, longLease, queue.Limits{}) }
		qt.Workload(t, replica(), replica(), replica(), replica())
	})
}

func TestADeadReplicasJobIsTakenOver(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, start func(*testing.T) string) {
		address, ctx := start(t), t.Context()
		dead, alive := open(t, address, shortLease, queue.Limits{}), open(t, address, shortLease, queue.Limits{})
		qt.Put(t, dead, "a", "1", "x")
		qt.Put(t, dead, "b", "1", "x")
		claimed := time.Now()
		old := qt.Claim(t, dead, "a")
		qt.Must(t, old.Update(ctx, queue.Progress{Attempts: 1, Running: true}))
		qt.Must(t, old.Save(ctx, "branch", []byte("012-loans")))
		qt.Must(t, old.Lock(ctx, "numbers"))

		lease := qt.Claim(t, alive, "a")
		if after := time.Since(claimed); after < shortLease-time.Millisecond || !lease.Record().Progress.Running {
			t.Errorf("taken over after %v with %+v", after, lease.Record().Progress)
		}
		qt.WantValue(t, lease, "branch", "012-loans")
		qt.Must(t, lease.Lock(ctx, "numbers"))
		qt.WantLeaseLost(t, old)
		if !old.Lapsed() {
			t.Error("the old holder's lease has not lapsed")
		}
		if err := old.Keep(ctx); !errors.Is(err, queue.ErrLeaseLost) {
			t.Errorf("the old holder's Keep = %v", err)
		}
		qt.Must(t, lease.Finish(ctx))
		qt.Claim(t, alive, "b")
	})
}

// clock moves miniredis's time, which otherwise expires no key.
type clock struct {
	*miniredis.Miniredis
	now time.Time
}

func newClock(t *testing.T, at time.Time) *clock {
	c := &clock{miniredis.RunT(t), at}
	c.SetTime(at)
	return c
}

func (c *clock) url() string { return "redis://" + c.Addr() }

func (c *clock) advance(d time.Duration) {
	c.now = c.now.Add(d)
	c.SetTime(c.now)
	c.FastForward(d)
}

func TestRenewalKeepsTheJobAndItsLocks(t *testing.T) {
	server, ctx := newClock(t, time.Now()), t.Context()
	s := open(t, server.url(), longLease, queue.Limits{})
	qt.Put(t, s, "a", "1", "x")
	held := qt.Claim(t, s, "a").(*lease)
	qt.Must(t, held.Lock(ctx, "numbers"))
	for range 5 {
		server.advance(longLease / 2)
		_, err := held.renew(ctx, time.Now().Add(time.Minute))
		qt.Must(t, err)
		qt.WantNoneDue(t, s)
	}
	qt.Put(t, s, "b", "2", "x")
	other := qt.Claim(t, s, "b")
	qt.WantLocked(t, other, "numbers")

	server.advance(longLease)
	qt.Must(t, other.Lock(ctx, "numbers"))
	if _, err := held.renew(ctx, time.Now().Add(time.Minute)); !errors.Is(err, queue.ErrLeaseLost) {
		t.Errorf("after its lock passed on, renew = %v", err)
	}
}

func TestALongJobOutlastsItsLease(t *testing.T) {
	t.Parallel()
	const lease = 3 * time.Second
	address := qt.StartRedis(t).URL()
	var runs atomic.Int32
	slow := qt.Handler{OnHandle: func(ctx context.Context, _ queue.Run) error {
		runs.Add(1)
		sleep(ctx, lease*3/2)
		return ctx.Err()
	}}
	s := open(t, address, lease, queue.Limits{})
	qt.RunPool(t, &queue.Pool{Store: s, Handler: slow, Workers: 1})
	qt.RunPool(t, &queue.Pool{Store: open(t, address, lease, queue.Limits{}), Handler: slow, Workers: 1})
	qt.Put(t, s, "a", "1", "x")
	qt.WaitEmpty(t, s)
	if runs.Load() != 1 {
		t.Errorf("it ran %d times", runs.Load())
	}
}

func TestWorkCarriesOnAfterRedisIsKilled(t *testing.T) {
	t.Parallel()
	server := qt.StartRedis(t)
	s := open(t, server.URL(), 2*time.Second, queue.Limits{})
	started, stopped, finished := make(chan bool, 9), make(chan error, 9), make(chan string, 9)
	qt.RunPool(t, &queue.Pool{Store: s, Workers: 2, Handler: qt.Handler{OnHandle: func(ctx context.Context, run queue.Run) error {
		if run.Item().ID == "a" && run.Attempt() == 1 {
			started <- true
			<-ctx.Done()
			stopped <- context.Cause(ctx)
			return ctx.Err()
		}
		finished <- run.Item().ID
		return nil
	}}})
	qt.Put(t, s, "a", "1", "x")
	qt.Put(t, s, "b", "1", "x")
	<-started

	server.Kill()
	if cause := <-stopped; !errors.Is(cause, queue.ErrLeaseLost) {
		t.Errorf("the worker was stopped by %v", cause)
	}
	if s.Ping(t.Context()) == nil || s.Put(t.Context(), qt.Item("c", "1", "x")) == nil {
		t.Error("the store claims to work without Redis")
	}
	late := open(t, server.URL(), 2*time.Second, queue.Limits{})

	server.Start()
	qt.Eventually(t, "Redis to be back", func() bool { return late.Put(t.Context(), qt.Item("c", "1", "x")) == nil })
	if order := []string{<-finished, <-finished, <-finished}; !slices.Equal(order, []string{"a", "b", "c"}) {
		t.Errorf("finished %v", order)
	}
}

func TestRedisThatLostItsDataIsUsedAfresh(t *testing.T) {
	server := miniredis.RunT(t)
	s := open(t, "redis://"+server.Addr(), longLease, queue.Limits{})
	qt.Put(t, s, "a", "1", "x")
	lease := qt.Claim(t, s, "a")
	server.FlushAll()
	qt.Must(t, s.client.ScriptFlush(t.Context()).Err())
	qt.WantLeaseLost(t, lease)
	qt.Put(t, s, "b", "1", "x")
	qt.Claim(t, s, "b")
}

func TestEverythingIsForgottenInTime(t *testing.T) {
	server, ctx := newClock(t, time.Now()), t.Context()
	s := open(t, server.url(), longLease, qt.FixtureLimits)
	qt.WriteFixture(t, s)
	server.advance(7 * 24 * time.Hour)
	qt.Put(t, s, "done", "done", "7")
	for _, id := range []string{"running", "resting", "behind"} {
		lease := qt.Claim(t, s, id)
		qt.Must(t, lease.Lock(ctx, "numbers"))
		qt.Must(t, lease.Finish(ctx))
	}
	qt.WantNoneDue(t, s)

	server.advance(queue.Retention)
	if failed, err := s.Failed(ctx); len(failed) != 0 || err != nil {
		t.Errorf("Failed = %v, %v", failed, err)
	}
	qt.Put(t, s, "done", "done", "7")
	qt.Must(t, qt.Claim(t, s, "done").Finish(ctx))
	if got, want := server.Keys(), []string{prefix + "done:done", prefix + "format"}; !slices.Equal(got, want) {
		t.Errorf("keys are %v, want %v", got, want)
	}
}

func TestWindowsSlide(t *testing.T) {
	server := newClock(t, time.Now())
	s := open(t, server.url(), longLease, queue.Limits{WritesPerMinute: 2, WritesPerHour: 3})
	for i, step := range []struct{ pause, wait time.Duration }{
		{0, 0}, {20 * time.Second, 0}, {20 * time.Second, 21 * time.Second}, {21 * time.Second, 0},
		{time.Minute, 58 * time.Minute}, {58 * time.Minute, 0}, {0, 20 * time.Second},
	} {
		server.advance(step.pause)
		if wait, err := s.Take(t.Context(), 1, false); wait != step.wait || err != nil {
			t.Fatalf("step %d: Take = %v, %v; want %v", i, wait, err, step.wait)
		}
	}
	if kept, _ := server.List(prefix + "writes:1"); len(kept) != 3 {
		t.Errorf("%d times are kept, want 3", len(kept))
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	server := miniredis.RunT(t)
	address := "redis://" + server.Addr()
	s := open(t, address, longLease, queue.Limits{})
	qt.Put(t, s, "a", "1", "x")
	server.HSet(jobKey("a"), "record", `{"format":99,"id":{"new":"shape"}}`)
	if _, _, err := s.Claim(t.Context(), nil); !errors.Is(err, queue.ErrNewerFormat) || !server.Exists(jobKey("a")) {
		t.Errorf("claiming a newer job gave %v", err)
	}

	qt.Must(t, server.Set(prefix+"format", "99"))
	_, err := Open(t.Context(), address, longLease, queue.Limits{})
	for _, err := range []error{err, s.Ping(t.Context()), s.Put(t.Context(), qt.Item("b", "2", "x"))} {
		if !errors.Is(err, queue.ErrNewerFormat) || !strings.Contains(err.Error(), "format 99") {
			t.Errorf("got %v, want a refusal of format 99", err)
		}
	}
}
