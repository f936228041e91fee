package queuetest

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
)

// Open opens one body of data, again after each Close. Its leases outlast a test.
type Open func(queue.Limits) queue.Store

// Contract tests a kind of store. Each call of fresh must give it empty data.
func Contract(t *testing.T, fresh func(t *testing.T) Open) {
	for name, test := range map[string]func(*testing.T, Open){
		"a duplicate is dropped":               duplicates,
		"a thread runs in order":               threadOrder,
		"tenants take turns":                   turns,
		"a postponed item keeps its place":     postponement,
		"failed work runs again":               failures,
		"the backlog is bounded":               backlog,
		"an ended lease writes nothing":        endedLease,
		"a lock has one holder":                locks,
		"new work wakes a listener":            waking,
		"stats describe the backlog":           statistics,
		"everything survives a restart":        restart,
		"counters add up":                      counters,
		"writes stay within each window":       pacing,
		"a pool does everything once, in turn": busyPool,
	} {
		t.Run(name, func(t *testing.T) { test(t, fresh(t)) })
	}
}

func wantError(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got error %v, want %v", got, want)
	}
}

func duplicates(t *testing.T, open Open) {
	s := open(queue.Limits{})
	var senders sync.WaitGroup
	for range 20 {
		senders.Go(func() {
			if err := s.Put(t.Context(), Item("a", "1", "x")); err != nil {
				t.Error(err)
			}
		})
	}
	senders.Wait()
	lease := Claim(t, s, "a")
	if got, want := lease.Record().Item, Item("a", "1", "x"); !reflect.DeepEqual(got, want) {
		t.Errorf("claimed %q, want %q", got, want)
	}
	Put(t, s, "a", "2", "x")
	Must(t, lease.Finish(t.Context()))
	Put(t, s, "a", "1", "x")
	WantNoneDue(t, s)
	if s.Put(t.Context(), Item("", "1", "x")) == nil {
		t.Error("an item without an id was accepted")
	}
}

func threadOrder(t *testing.T, open Open) {
	s := open(queue.Limits{})
	Put(t, s, "c", "1", "x")
	Put(t, s, "b", "1", "x")
	Put(t, s, "a", "1", "y")
	Put(t, s, "other", "2", "x")
	first := Claim(t, s, "c")
	Claim(t, s, "other")
	WantNoneDue(t, s)
	Must(t, first.Finish(t.Context()))
	Must(t, Claim(t, s, "b").Fail(t.Context(), queue.Progress{}))
	Claim(t, s, "a")
}

func turns(t *testing.T, open Open) {
	s := open(queue.Limits{})
	for _, id := range []string{"x1", "x2", "x3", "x4", "y1", "y2", "z1"} {
		Put(t, s, id, id, id[:1])
	}
	for _, id := range []string{"x1", "y1", "z1", "x2", "y2"} {
		Claim(t, s, id)
	}
	WantNoneDue(t, s, "x")
	Claim(t, s, "x3")
}

func postponement(t *testing.T, open Open) {
	s := open(queue.Limits{})
	Put(t, s, "a", "1", "x")
	Put(t, s, "b", "1", "x")
	progress := queue.Progress{Attempts: 2, Failures: 1, Crashes: 1, LastError: "naïve\nerror"}
	before := time.Now()
	Must(t, Claim(t, s, "a").Postpone(t.Context(), progress, 50*time.Millisecond))
	lease := Claim(t, s, "a")
	if waited := time.Since(before); waited < 49*time.Millisecond {
		t.Errorf("it waited for %v, want 50ms", waited)
	}
	if got := lease.Record().Progress; got != progress {
		t.Errorf("progress is %+v, want %+v", got, progress)
	}
	Must(t, lease.Postpone(t.Context(), progress, time.Minute))
	if lease, idle, err := s.Claim(t.Context(), nil); lease != nil || err != nil || idle <= 0 || idle > time.Minute {
		t.Errorf("Claim = %v, %v, %v; want to idle for up to a minute", lease, idle, err)
	}
}

func failures(t *testing.T, open Open) {
	s, ctx := open(queue.Limits{}), t.Context()
	Put(t, s, "a", "1", "x")
	lease := Claim(t, s, "a")
	Must(t, lease.Save(ctx, "answer", []byte("paid\x00for")))
	Must(t, lease.Save(ctx, "", nil))
	wantError(t, s.Retry(ctx, "a"), queue.ErrNotFailed)
	Must(t, lease.Fail(ctx, queue.Progress{Attempts: 8, LastError: "no"}))

	failed, err := s.Failed(ctx)
	if err != nil || len(failed) != 1 || failed[0].Record.Progress.LastError != "no" || time.Since(failed[0].At).Abs() > time.Hour {
		t.Fatalf("Failed = %+v, %v", failed, err)
	}
	Put(t, s, "b", "1", "x")
	Put(t, s, "a", "1", "x")
	Put(t, s, "a", "1", "x")
	other := Claim(t, s, "b")
	if _, ok, err := other.Load(ctx, "answer"); ok || err != nil {
		t.Errorf("another item sees the value: %v, %v", ok, err)
	}
	Must(t, other.Finish(ctx))
	lease = Claim(t, s, "a")
	WantValue(t, lease, "answer", "paid\x00for")
	WantValue(t, lease, "", "")
	Must(t, lease.Fail(ctx, queue.Progress{Attempts: 9}))

	Must(t, s.Retry(ctx, "a"))
	if failed, err := s.Failed(ctx); len(failed) != 0 || err != nil {
		t.Errorf("after a retry, Failed = %+v, %v", failed, err)
	}
	Must(t, Claim(t, s, "a").Finish(ctx))
	WantNoneDue(t, s)
	wantError(t, s.Retry(ctx, "a"), queue.ErrNotFailed)
	wantError(t, s.Retry(ctx, "never seen"), queue.ErrNotFailed)
}

func backlog(t *testing.T, open Open) {
	s := open(queue.Limits{Backlog: 5})
	Put(t, s, "failed", "0", "x")
	Must(t, Claim(t, s, "failed").Fail(t.Context(), queue.Progress{}))
	Put(t, s, "a", "1", "x")
	var refused atomic.Int32
	var senders sync.WaitGroup
	for i := range 20 {
		senders.Go(func() {
			if errors.Is(s.Put(t.Context(), Item(fmt.Sprint(i), "1", "x")), queue.ErrFull) {
				refused.Add(1)
			}
		})
	}
	senders.Wait()
	if refused.Load() != 16 {
		t.Errorf("%d of 20 were refused, want 16", refused.Load())
	}
	Put(t, s, "a", "1", "x") // a duplicate needs no room
	wantError(t, s.Retry(t.Context(), "failed"), queue.ErrFull)
	Must(t, Claim(t, s, "a").Finish(t.Context()))
	Must(t, s.Retry(t.Context(), "failed"))
}

func endedLease(t *testing.T, open Open) {
	s := open(queue.Limits{})
	Put(t, s, "a", "1", "x")
	old := Claim(t, s, "a")
	Must(t, old.Postpone(t.Context(), queue.Progress{}, 0))
	current := Claim(t, s, "a")
	WantLeaseLost(t, old)
	Must(t, current.Finish(t.Context()))
}

// WantLeaseLost fails the test if anything can still be written through the lease.
func WantLeaseLost(t *testing.T, lease queue.Lease) {
	t.Helper()
	ctx := t.Context()
	wantError(t, lease.Save(ctx, "k", []byte("v")), queue.ErrLeaseLost)
	wantError(t, lease.Update(ctx, queue.Progress{}), queue.ErrLeaseLost)
	wantError(t, lease.Lock(ctx, "free"), queue.ErrLeaseLost)
	wantError(t, lease.Postpone(ctx, queue.Progress{}, 0), queue.ErrLeaseLost)
	wantError(t, lease.Fail(ctx, queue.Progress{}), queue.ErrLeaseLost)
	wantError(t, lease.Finish(ctx), queue.ErrLeaseLost)
}

// WantLocked fails the test if the lease can take the lock.
func WantLocked(t *testing.T, lease queue.Lease, name string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if lease.Lock(ctx, name) == nil {
		t.Fatalf("took the lock %s from its holder", name)
	}
}

func locks(t *testing.T, open Open) {
	s, ctx := open(queue.Limits{}), t.Context()
	Put(t, s, "a", "1", "x")
	Put(t, s, "b", "2", "x")
	a, b := Claim(t, s, "a"), Claim(t, s, "b")
	Must(t, a.Lock(ctx, "numbers"))
	Must(t, a.Lock(ctx, "numbers"))
	Must(t, b.Lock(ctx, "other"))
	Must(t, b.Unlock(ctx, "numbers"))
	WantLocked(t, b, "numbers")
	Must(t, a.Unlock(ctx, "numbers"))
	Must(t, b.Lock(ctx, "numbers"))

	taken := make(chan error)
	go func() { taken <- a.Lock(ctx, "numbers") }()
	Must(t, b.Postpone(ctx, queue.Progress{}, time.Hour))
	Must(t, <-taken)
	Must(t, a.Lock(ctx, "other"))
}

func waking(t *testing.T, open Open) {
	s := open(queue.Limits{})
	for _, id := range []string{"a", "b", "c"} {
		wake := s.Wake()
		Put(t, s, id, id, "x")
		select {
		case <-wake:
		case <-time.After(time.Minute):
			t.Fatal("no wake-up for " + id)
		}
	}
}

func statistics(t *testing.T, open Open) {
	s, ctx := open(queue.Limits{}), t.Context()
	Must(t, s.Ping(ctx))
	if stats, err := s.Stats(ctx); stats != (queue.Stats{}) || err != nil {
		t.Errorf("when empty, Stats = %+v, %v", stats, err)
	}
	for _, id := range []string{"failed", "postponed", "running", "ready"} {
		Put(t, s, id, id, "x")
	}
	Put(t, s, "behind", "postponed", "x")
	Must(t, Claim(t, s, "failed").Fail(ctx, queue.Progress{}))
	Must(t, Claim(t, s, "postponed").Postpone(ctx, queue.Progress{}, time.Hour))
	Claim(t, s, "running")
	got, err := s.Stats(ctx)
	if err != nil || got.Pending != 4 || got.Active != 2 || got.Failed != 1 ||
		time.Since(got.Oldest).Round(10*time.Minute) != 0 || time.Until(got.NextDue).Round(10*time.Minute) != time.Hour {
		t.Errorf("Stats = %+v, %v", got, err)
	}
}

func restart(t *testing.T, open Open) {
	limits := queue.Limits{WritesPerHour: 1}
	s, ctx := open(limits), t.Context()
	for _, id := range []string{"done", "failed", "postponed", "first"} {
		Put(t, s, id, id, "x")
	}
	Put(t, s, "second", "first", "x")
	Must(t, Claim(t, s, "done").Finish(ctx))
	lease := Claim(t, s, "failed")
	Must(t, lease.Save(ctx, "k", []byte("v")))
	Must(t, lease.Fail(ctx, queue.Progress{}))
	Must(t, Claim(t, s, "postponed").Postpone(ctx, queue.Progress{}, time.Hour))
	wantTotal(t, s, "tokens", 7, 7)
	wantWrites(t, s, 1, false, 1, time.Hour)
	Must(t, s.Close())

	s = open(limits)
	Put(t, s, "done", "done", "x")
	Put(t, s, "postponed", "a free thread", "x")
	Must(t, Claim(t, s, "first").Finish(ctx))
	Claim(t, s, "second")
	WantNoneDue(t, s)
	Must(t, s.Retry(ctx, "failed"))
	WantValue(t, Claim(t, s, "failed"), "k", "v")
	wantTotal(t, s, "tokens", 0, 7)
	wantWrites(t, s, 1, false, 0, time.Hour)
}

func wantTotal(t *testing.T, s queue.Store, counter string, n, want int64) {
	t.Helper()
	if got, err := s.Add(t.Context(), counter, n, time.Hour); got != want || err != nil {
		t.Fatalf("Add(%s, %d) = %d, %v; want %d", counter, n, got, err, want)
	}
}

func counters(t *testing.T, open Open) {
	s := open(queue.Limits{})
	wantTotal(t, s, "a", 5, 5)
	wantTotal(t, s, "b", 1<<40, 1<<40)
	wantTotal(t, s, "a", -2, 3)
	for _, want := range []bool{true, false, false} {
		if got, err := queue.Once(t.Context(), s, "sweep", time.Hour); got != want || err != nil {
			t.Fatalf("Once = %v, %v; want %v", got, err, want)
		}
	}
}

// wantWrites expects n writes to be allowed at once, and the next to wait for about a window.
func wantWrites(t *testing.T, s queue.Store, installation int64, bulk bool, n int, window time.Duration) {
	t.Helper()
	for i := range n {
		if wait, err := s.Take(t.Context(), installation, bulk); wait != 0 || err != nil {
			t.Fatalf("write %d of %d: Take = %v, %v", i+1, n, wait, err)
		}
	}
	if wait, err := s.Take(t.Context(), installation, bulk); err != nil || wait < window/10 || wait > window+time.Second {
		t.Fatalf("after %d writes, Take = %v, %v; want about %v", n, wait, err, window)
	}
}

func pacing(t *testing.T, open Open) {
	s := open(queue.Limits{WritesPerMinute: 10, WritesPerHour: 100})
	wantWrites(t, s, 1, true, 8, time.Minute)
	wantWrites(t, s, 1, false, 2, time.Minute)
	wantWrites(t, s, 2, false, 10, time.Minute)
	Must(t, s.Close())

	s = open(queue.Limits{WritesPerMinute: 100, WritesPerHour: 13})
	wantWrites(t, s, 1, false, 3, time.Hour)
	Must(t, s.Close())

	if wait, err := open(queue.Limits{}).Take(t.Context(), 1, true); wait != 0 || err != nil {
		t.Errorf("with no limits, Take = %v, %v", wait, err)
	}
}

func busyPool(t *testing.T, open Open) {
	s := open(queue.Limits{})
	Workload(t, s, s)
}
