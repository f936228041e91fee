package queuetest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
)

// Workload sends every item twice through intake while a pool runs on each of
// the replicas. Items fail, wait and compete for one lock. Each must complete
// once, and in its thread's order.
func Workload(t *testing.T, intake queue.Store, replicas ...queue.Store) {
	t.Helper()
	const threads, perThread = 6, 5
	w := &observer{t: t, completed: map[string][]string{}}
	for _, s := range replicas {
		RunPool(t, &queue.Pool{Store: s, Handler: Handler{OnHandle: w.handle}, Workers: 4, FirstRetry: time.Millisecond})
	}
	want := map[string][]string{}
	for i := range threads * perThread {
		id, thread := fmt.Sprint(i), fmt.Sprint(i%threads)
		want[thread] = append(want[thread], id)
		Put(t, intake, id, thread, fmt.Sprint(i%2))
		Put(t, intake, id, thread, fmt.Sprint(i%2))
	}
	WaitEmpty(t, intake)
	w.mu.Lock()
	defer w.mu.Unlock()
	for thread, ids := range want {
		if got := w.completed[thread]; !slices.Equal(got, ids) {
			t.Errorf("thread %s completed %v, want %v", thread, got, ids)
		}
	}
}

type observer struct {
	t         *testing.T
	inside    atomic.Int32
	mu        sync.Mutex
	completed map[string][]string
}

func (w *observer) handle(ctx context.Context, run queue.Run) error {
	item := run.Item()
	if _, err := run.Lock(ctx, "shared"); err != nil { // left for the pool to free
		return err
	}
	if w.inside.Add(1) != 1 {
		w.t.Error("two runs hold the lock")
	}
	defer w.inside.Add(-1)

	_, again, err := run.Load(ctx, "tried")
	switch {
	case err != nil:
		return err
	case !again && item.ID[0] == '1':
		return errors.Join(run.Save(ctx, "tried", nil), errors.New("flaky"))
	case !again && item.ID[0] == '2':
		return errors.Join(run.Save(ctx, "tried", nil), queue.Wait{Until: time.Now()})
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.completed[item.Thread] = append(w.completed[item.Thread], item.ID)
	return nil
}
