package queue_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
	"github.com/specbot-dev/specbot/internal/queue/boltstore"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

var errDown = errors.New("GitHub answered 502")

// rig is a pool on the embedded store, in a bubble where time is simulated.
type rig struct {
	*testing.T
	store queue.Store
	began time.Time

	mu     sync.Mutex
	events []event
}

// event is one call of the Handler. cause is set for GiveUp.
type event struct {
	id      string
	attempt int
	at      time.Duration
	cause   error
}

func withRig(t *testing.T, test func(r *rig)) {
	synctest.Test(t, func(t *testing.T) {
		store, err := boltstore.Open(filepath.Join(t.TempDir(), "queue.db"), queue.Limits{})
		qt.Must(t, err)
		t.Cleanup(func() { store.Close() })
		test(&rig{T: t, store: store, began: time.Now()})
	})
}

func (r *rig) start(workers int, handle func(context.Context, queue.Run) error, giveUpResult error) (stop func()) {
	note := func(run queue.Run, cause error) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.events = append(r.events, event{run.Item().ID, run.Attempt(), time.Since(r.began), cause})
	}
	return qt.RunPool(r, &queue.Pool{Store: r.store, Workers: workers, Drain: 20 * time.Second, Handler: qt.Handler{
		OnHandle: func(ctx context.Context, run queue.Run) error {
			note(run, nil)
			return handle(ctx, run)
		},
		OnGiveUp: func(_ context.Context, run queue.Run, cause error) error {
			note(run, cause)
			return giveUpResult
		},
	}})
}

// after lets time pass, and returns the calls of Handle and of GiveUp so far.
func (r *rig) after(d time.Duration) (handled, gaveUp []event) {
	time.Sleep(d)
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range r.events {
		if e.cause == nil {
			handled = append(handled, e)
		} else {
			gaveUp = append(gaveUp, e)
		}
	}
	return handled, gaveUp
}

func (r *rig) wantBacklog(pending, failed int) {
	r.Helper()
	if stats, err := r.store.Stats(r.Context()); err != nil || stats.Pending != pending || stats.Failed != failed {
		r.Fatalf("Stats = %+v, %v; want %d pending and %d failed", stats, err, pending, failed)
	}
}

// crashed leaves an item as that many deaths of the process would.
func (r *rig) crashed(id string, times int) {
	qt.Put(r, r.store, id, id, "x")
	progress := queue.Progress{Attempts: times, Crashes: times - 1, Running: true}
	qt.Must(r, qt.Claim(r, r.store, id).Postpone(r.Context(), progress, time.Second))
}

func always(err error) func(context.Context, queue.Run) error {
	return func(context.Context, queue.Run) error { return err }
}

func takes(d time.Duration) func(context.Context, queue.Run) error {
	return func(ctx context.Context, _ queue.Run) error {
		select {
		case <-time.After(d):
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func TestRetriesThenOneGiveUp(t *testing.T) {
	withRig(t, func(r *rig) {
		r.start(2, always(errDown), nil)
		qt.Put(r, r.store, "a", "1", "x")
		handled, gaveUp := r.after(time.Hour)
		if len(handled) != 8 || handled[0].at != 0 || handled[1].at > time.Second || handled[7].at.Round(10*time.Second) != 30*time.Second {
			r.Errorf("attempts were %v", handled)
		}
		if len(gaveUp) != 1 || !errors.Is(gaveUp[0].cause, errDown) {
			r.Errorf("give-ups were %v", gaveUp)
		}
		r.wantBacklog(0, 1)

		qt.Put(r, r.store, "a", "1", "x")
		if handled, _ := r.after(time.Hour); len(handled) != 16 || handled[15].attempt != 16 {
			r.Errorf("after a redelivery, attempts were %v", handled)
		}
	})
}

func TestAPermanentErrorIsNotRetried(t *testing.T) {
	for _, giveUpResult := range []error{nil, queue.Permanent(errors.New("the repository is archived"))} {
		withRig(t, func(r *rig) {
			r.start(2, always(fmt.Errorf("committing: %w", queue.Permanent(errDown))), giveUpResult)
			qt.Put(r, r.store, "a", "1", "x")
			if handled, gaveUp := r.after(time.Hour); len(handled) != 1 || len(gaveUp) != 1 {
				r.Errorf("calls were %v and %v", handled, gaveUp)
			}
			r.wantBacklog(0, 1)
		})
	}
}

func TestWarningsAndErrorsSayWhereTheJobIs(t *testing.T) {
	withRig(t, func(r *rig) {
		var log strings.Builder
		stop := qt.RunPool(r, &queue.Pool{
			Store: r.store, Log: slog.New(slog.NewTextHandler(&log, nil)),
			Where:   func(queue.Item) string { return "acme/shop#7" },
			Handler: qt.Handler{OnHandle: func(context.Context, queue.Run) error { panic("index out of range") }},
		})
		qt.Put(r, r.store, "a", "4#7", "x")
		r.after(time.Hour)
		stop()
		for _, want := range []string{`level=ERROR msg="job panicked"`, `level=WARN msg="job ran"`, `level=ERROR msg="job ran"`} {
			if !strings.Contains(log.String(), want+" delivery=a where=acme/shop#7 ") {
				r.Errorf("no line %s names the repository in:\n%s", want, &log)
			}
		}
		if strings.Contains(log.String(), "4#7") {
			r.Errorf("the repository's id is in:\n%s", &log)
		}
	})
}

func TestWorkOutlivesAnOutage(t *testing.T) {
	withRig(t, func(r *rig) {
		r.start(2, func(context.Context, queue.Run) error {
			if time.Since(r.began) < 3*time.Hour {
				return errDown
			}
			return nil
		}, errDown)
		qt.Put(r, r.store, "a", "1", "x")
		r.after(3*time.Hour + 11*time.Minute)
		r.wantBacklog(0, 0)
	})
}

func TestWorkIsAbandonedAfterADay(t *testing.T) {
	withRig(t, func(r *rig) {
		r.start(2, always(errDown), errDown)
		qt.Put(r, r.store, "a", "1", "x")
		r.after(23 * time.Hour)
		r.wantBacklog(1, 0)
		r.after(3 * time.Hour)
		r.wantBacklog(0, 1)
	})
}

func TestWaitingFreesTheWorkerAndIsNoAttempt(t *testing.T) {
	withRig(t, func(r *rig) {
		r.start(1, func(_ context.Context, run queue.Run) error {
			if run.Item().ID == "limited" && time.Since(r.began) < 20*time.Minute {
				return fmt.Errorf("commenting: %w", queue.Wait{Until: time.Now().Add(time.Minute)})
			}
			return nil
		}, nil)
		qt.Put(r, r.store, "limited", "1", "x")
		qt.Put(r, r.store, "behind", "1", "x")
		qt.Put(r, r.store, "other", "2", "x")
		handled, _ := r.after(time.Hour)
		want := []event{{"limited", 1, 20 * time.Minute, nil}, {"behind", 1, 20 * time.Minute, nil}}
		if handled[1] != (event{"other", 1, 0, nil}) || !slices.Equal(handled[len(handled)-2:], want) {
			r.Errorf("calls were %v", handled)
		}
	})
}

func TestWaitingDoesNotGoOnForEver(t *testing.T) {
	withRig(t, func(r *rig) {
		r.start(1, func(context.Context, queue.Run) error { return queue.Wait{Until: time.Now().Add(24 * time.Hour)} }, nil)
		qt.Put(r, r.store, "a", "1", "x")
		if _, gaveUp := r.after(queue.Retention + time.Hour); len(gaveUp) != 1 {
			r.Errorf("give-ups were %v", gaveUp)
		}
	})
}

func TestPanicsAndHangsAreFailedAttempts(t *testing.T) {
	withRig(t, func(r *rig) {
		r.start(1, func(ctx context.Context, run queue.Run) error {
			if _, err := run.Lock(ctx, "numbers"); err != nil {
				return queue.Permanent(err)
			}
			if run.Attempt() == 1 {
				return takes(1000*time.Hour)(ctx, run)
			}
			panic("index out of range")
		}, nil)
		qt.Put(r, r.store, "a", "1", "x")
		if handled, gaveUp := r.after(2 * time.Hour); len(handled) != 8 || len(gaveUp) != 1 || !strings.Contains(gaveUp[0].cause.Error(), "index out of range") {
			r.Errorf("calls were %v and %v", handled, gaveUp)
		}
	})
}

func TestCrashes(t *testing.T) {
	withRig(t, func(r *rig) {
		r.crashed("unlucky", 9)
		r.crashed("also unlucky", 9)
		r.crashed("poison", 12)
		r.crashed("poison even to give up on", 14)
		r.start(8, takes(time.Minute), nil)
		handled, gaveUp := r.after(time.Hour)
		if len(handled) != 2 || handled[0].attempt != 10 || handled[1].at-handled[0].at < time.Minute {
			r.Errorf("want the two unlucky jobs, one at a time; calls were %v", handled)
		}
		if len(gaveUp) != 1 || gaveUp[0].id != "poison" || !errors.Is(gaveUp[0].cause, queue.ErrCrashed) {
			r.Errorf("give-ups were %v", gaveUp)
		}
		r.wantBacklog(0, 2)
	})
}

func TestStoppingDrains(t *testing.T) {
	withRig(t, func(r *rig) {
		stop := r.start(4, func(ctx context.Context, run queue.Run) error {
			if _, err := run.Lock(ctx, run.Item().ID); err != nil {
				return err
			}
			d, _ := time.ParseDuration(run.Item().ID)
			return takes(d)(ctx, run)
		}, nil)
		qt.Put(r, r.store, "10s", "1", "x")
		qt.Put(r, r.store, "1s", "1", "x")
		qt.Put(r, r.store, "5m", "2", "x")
		synctest.Wait()
		stop()
		if handled, _ := r.after(0); len(handled) != 2 || time.Since(r.began) != 20*time.Second {
			r.Errorf("stopped after %v with the calls %v", time.Since(r.began), handled)
		}
		r.wantBacklog(2, 0)
		next := qt.Claim(r, r.store, "1s")
		qt.Must(r, next.Lock(r.Context(), "10s"))
		// The job that was cut off keeps its lease and its lock.
		qt.WantLocked(r.T, next, "5m")
		qt.WantNoneDue(r, r.store)
	})
}

func TestASlowTenantLeavesWorkersForOthers(t *testing.T) {
	withRig(t, func(r *rig) {
		r.start(4, takes(10*time.Minute), nil)
		for i := range 20 {
			qt.Put(r, r.store, fmt.Sprint(i), fmt.Sprint(i), "busy")
		}
		r.after(time.Second)
		qt.Put(r, r.store, "quiet", "quiet", "quiet")
		qt.Put(r, r.store, "no room", "no room", "third")
		if handled, _ := r.after(0); len(handled) != 4 || handled[3].id != "quiet" {
			r.Errorf("calls were %v", handled)
		}
	})
}

func TestLocksTakenInOppositeOrderDoNotDeadlock(t *testing.T) {
	withRig(t, func(r *rig) {
		r.start(4, func(ctx context.Context, run queue.Run) error {
			for _, name := range run.Item().ID {
				if _, err := run.Lock(ctx, string(name)); err != nil {
					return err
				}
				time.Sleep(time.Second)
			}
			return nil
		}, nil)
		qt.Put(r, r.store, "ab", "1", "x")
		qt.Put(r, r.store, "ba", "2", "x")
		if handled, _ := r.after(time.Minute); len(handled) != 3 || handled[2].attempt != 1 {
			r.Errorf("calls were %v", handled)
		}
		r.wantBacklog(0, 0)
	})
}

func TestALockTakenTwiceIsFreedByTheLastUnlock(t *testing.T) {
	withRig(t, func(r *rig) {
		taken := make(chan time.Duration, 1)
		r.start(4, func(ctx context.Context, run queue.Run) error {
			outer, err := run.Lock(ctx, "numbers")
			if err != nil || run.Item().ID == "b" {
				taken <- time.Since(r.began)
				return err
			}
			inner, err := run.Lock(ctx, "numbers")
			if err != nil {
				return err
			}
			for _, unlock := range []func(){inner, inner, outer} {
				time.Sleep(time.Second)
				unlock()
			}
			return takes(time.Minute)(ctx, run)
		}, nil)
		qt.Put(r, r.store, "a", "1", "x")
		synctest.Wait()
		qt.Put(r, r.store, "b", "2", "x")
		if at := <-taken; at != 3*time.Second {
			r.Errorf("the lock was free after %v", at)
		}
	})
}

// frozenStore gives leases that have lapsed without Keep having noticed.
type frozenStore struct{ queue.Store }

type frozenLease struct{ queue.Lease }

func (frozenLease) Lapsed() bool { return true }

func (s frozenStore) Claim(ctx context.Context, skip []string) (queue.Lease, time.Duration, error) {
	lease, idle, err := s.Store.Claim(ctx, skip)
	if lease != nil && lease.Record().Progress.Attempts == 0 {
		lease = frozenLease{lease}
	}
	return lease, idle, err
}

func TestALapsedLeaseEndsTheContextAtOnce(t *testing.T) {
	withRig(t, func(r *rig) {
		r.store = frozenStore{r.store}
		causes := make(chan error, 2)
		r.start(1, func(ctx context.Context, _ queue.Run) error {
			err := ctx.Err()
			causes <- context.Cause(ctx)
			return err
		}, nil)
		qt.Put(r, r.store, "a", "1", "x")
		if cause := <-causes; !errors.Is(cause, queue.ErrLeaseLost) {
			r.Errorf("the first run's context ended with %v", cause)
		}
		r.after(time.Second)
		r.wantBacklog(0, 0)
	})
}
