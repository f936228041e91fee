package queue

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"
)

// lockTimeout is how long a run waits for a lock before it gives up its
// worker and its other locks, which undoes any deadlock.
const lockTimeout = 30 * time.Second

// run is the Run that a Pool hands to its Handler.
type run struct {
	lease    Lease
	cancel   context.CancelCauseFunc
	record   Record
	progress Progress
	log      *slog.Logger

	mu    sync.Mutex
	locks map[string]int // how many times each is held
}

func newRun(lease Lease, cancel context.CancelCauseFunc, log *slog.Logger) *run {
	record := lease.Record()
	return &run{
		lease:    lease,
		cancel:   cancel,
		record:   record,
		progress: record.Progress,
		log:      log,
		locks:    map[string]int{},
	}
}

// leaseContext is a run's context, whose Err looks at the lease's clock. In a process
// that was frozen, the job can wake and write before Keep has ended the context.
type leaseContext struct {
	context.Context
	run *run
}

func (f leaseContext) Err() error {
	if f.run.lease.Lapsed() {
		f.run.cancel(ErrLeaseLost)
	}
	return f.Context.Err()
}

func (r *run) Item() Item   { return r.record.Item }
func (r *run) Attempt() int { return r.progress.Attempts }

func (r *run) Save(ctx context.Context, key string, value []byte) error {
	return r.lease.Save(ctx, key, value)
}

func (r *run) Load(ctx context.Context, key string) ([]byte, bool, error) {
	return r.lease.Load(ctx, key)
}

func (r *run) Lock(ctx context.Context, name string) (func(), error) {
	limited, cancel := context.WithTimeout(ctx, jitter(lockTimeout))
	defer cancel()
	if err := r.lease.Lock(limited, name); err != nil {
		if limited.Err() != nil && ctx.Err() == nil {
			err = Wait{Until: time.Now().Add(time.Second)}
		}
		return nil, fmt.Errorf("taking the lock %s: %w", name, err)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.locks[name]++
	return sync.OnceFunc(func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.locks[name] > 1 {
			r.locks[name]--
		} else if r.locks[name] == 1 {
			r.unlock(ctx, name)
		}
	}), nil
}

func (r *run) unlockAll(ctx context.Context) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for name := range r.locks {
		r.unlock(ctx, name)
	}
}

func (r *run) unlock(ctx context.Context, name string) {
	delete(r.locks, name)
	if outlastedDrain(ctx) {
		return
	}
	// A lease that is lost has taken its locks with it.
	if err := r.lease.Unlock(context.WithoutCancel(ctx), name); err != nil && !errors.Is(err, ErrLeaseLost) {
		r.log.Warn("a lock stays held until the run ends", "lock", name, "error", err)
	}
}
