// Package queuetest holds the contract that every queue.Store must meet, and
// starts Redis for tests.
package queuetest

import (
	"context"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
)

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually waits for a condition, long enough for a loaded machine.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

// Put stores an item whose payload is made from its id.
func Put(t testing.TB, s queue.Store, id, thread, tenant string) {
	t.Helper()
	Must(t, s.Put(t.Context(), Item(id, thread, tenant)))
}

// Item returns an item whose payload is made from its id.
func Item(id, thread, tenant string) queue.Item {
	return queue.Item{ID: id, Thread: thread, Tenant: tenant, Payload: []byte("payload\n\x00\xff of " + id)}
}

// Claim waits for a lease, which must be on the item with that id.
func Claim(t testing.TB, s queue.Store, id string) queue.Lease {
	t.Helper()
	var lease queue.Lease
	Eventually(t, "item "+id, func() bool {
		lease, _, _ = s.Claim(t.Context(), nil)
		return lease != nil
	})
	if got := lease.Record().Item.ID; got != id {
		t.Fatalf("claimed %s, want %s", got, id)
	}
	return lease
}

// WantNoneDue fails the test if an item can be claimed.
func WantNoneDue(t testing.TB, s queue.Store, skip ...string) {
	t.Helper()
	lease, _, err := s.Claim(t.Context(), skip)
	Must(t, err)
	if lease != nil {
		t.Fatalf("claimed %s, want nothing", lease.Record().Item.ID)
	}
}

// WantValue fails the test unless the leased item has saved that value.
func WantValue(t testing.TB, lease queue.Lease, key, want string) {
	t.Helper()
	if got, ok, err := lease.Load(t.Context(), key); err != nil || !ok || string(got) != want {
		t.Fatalf("Load(%q) = %q, %v, %v; want %q", key, got, ok, err, want)
	}
}

// WaitEmpty waits until nothing is pending.
func WaitEmpty(t testing.TB, s queue.Store) {
	t.Helper()
	Eventually(t, "an empty backlog", func() bool {
		stats, err := s.Stats(t.Context())
		return err == nil && stats.Pending == 0
	})
}

// Handler is a queue.Handler made of functions. OnGiveUp may be nil.
type Handler struct {
	OnHandle func(context.Context, queue.Run) error
	OnGiveUp func(context.Context, queue.Run, error) error
}

// Handle implements queue.Handler.
func (h Handler) Handle(ctx context.Context, run queue.Run) error { return h.OnHandle(ctx, run) }

// GiveUp implements queue.Handler.
func (h Handler) GiveUp(ctx context.Context, run queue.Run, cause error) error {
	if h.OnGiveUp == nil {
		return nil
	}
	return h.OnGiveUp(ctx, run, cause)
}

// RunPool runs a pool until stop is called or the test ends.
func RunPool(t testing.TB, pool *queue.Pool) (stop func()) {
	if pool.Log == nil {
		pool.Log = slog.New(slog.DiscardHandler)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { pool.Run(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}
