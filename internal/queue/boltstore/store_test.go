package boltstore

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/specbot-dev/specbot/internal/queue"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

func newPath(t *testing.T) string { return filepath.Join(t.TempDir(), "data", "queue.db") }

func open(t *testing.T, path string, limits queue.Limits) *Store {
	t.Helper()
	s, err := Open(path, limits)
	qt.Must(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

// openUnsynced is for tests that let days pass, and care nothing for the disk.
func openUnsynced(t *testing.T, limits queue.Limits) *Store {
	t.Helper()
	s := open(t, newPath(t), limits)
	synctest.Wait()
	qt.Must(t, s.writer.write(t.Context(), func(tx *bolt.Tx) error {
		tx.DB().NoSync = true
		return nil
	}))
	return s
}

func TestContract(t *testing.T) {
	qt.Contract(t, func(t *testing.T) qt.Open {
		path := newPath(t)
		return func(limits queue.Limits) queue.Store { return open(t, path, limits) }
	})
}

func TestWorkWaitsOnlyAfterACrash(t *testing.T) {
	for name, test := range map[string]struct {
		running     bool
		grace, want time.Duration
	}{
		"a clean stop":         {false, time.Minute, 0},
		"a crash":              {true, time.Minute, longestRequest},
		"a crash, short grace": {true, time.Second, time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				path := newPath(t)
				s := open(t, path, queue.Limits{})
				qt.Put(t, s, "a", "1", "x")
				qt.Put(t, s, "b", "2", "x")
				lease := qt.Claim(t, s, "a")
				qt.Must(t, lease.Update(t.Context(), queue.Progress{Attempts: 1, Running: test.running}))
				qt.Must(t, lease.Lock(t.Context(), "numbers"))
				qt.Must(t, s.Close())

				s, opened := open(t, path, queue.Limits{Grace: test.grace}), time.Now()
				progress := qt.Claim(t, s, "a").Record().Progress
				if waited := time.Since(opened); waited != test.want || progress.Running != test.running {
					t.Errorf("resumed after %v with %+v, want after %v", waited, progress, test.want)
				}
				qt.Must(t, qt.Claim(t, s, "b").Lock(t.Context(), "numbers"))
			})
		})
	}
}

func TestOpenRefuses(t *testing.T) {
	path := newPath(t)
	s := open(t, path, queue.Limits{})
	if _, err := Open(path, queue.Limits{}); !errors.Is(err, ErrInUse) || !strings.Contains(err.Error(), path) {
		t.Errorf("a second Open gave %v", err)
	}

	qt.Must(t, s.db.Update(func(tx *bolt.Tx) error { return tx.Bucket(metaBucket).Put(formatKey, []byte("99")) }))
	qt.Must(t, s.Close())
	if _, err := Open(path, queue.Limits{}); !errors.Is(err, queue.ErrNewerFormat) {
		t.Errorf("a newer format gave %v", err)
	}

	other := strings.Repeat("not a queue\n", 2000)
	qt.Must(t, os.WriteFile(path, []byte(other), 0o600))
	if _, err := Open(path, queue.Limits{}); err == nil || !strings.Contains(err.Error(), path) {
		t.Errorf("another kind of file gave %v", err)
	}
	if left, _ := os.ReadFile(path); string(left) != other {
		t.Error("the file was changed")
	}
}

func TestAFailingDiskAcknowledgesNothingAndRecovers(t *testing.T) {
	s := open(t, newPath(t), queue.Limits{Backlog: 1})
	setMaxSize := func(size int) {
		tx, err := s.db.Begin(true) // keeps the writer out meanwhile
		qt.Must(t, err)
		s.db.MaxSize = size
		qt.Must(t, tx.Rollback())
	}
	large := queue.Item{ID: "a", Thread: "1", Payload: make([]byte, 1<<20)}
	setMaxSize(512 << 10)
	if err := s.Put(t.Context(), large); err == nil || errors.Is(err, queue.ErrFull) {
		t.Fatalf("Put on a full disk = %v", err)
	}
	qt.WantNoneDue(t, s)

	setMaxSize(0)
	qt.Must(t, s.Ping(t.Context()))
	qt.Must(t, s.Put(t.Context(), large))
	qt.Claim(t, s, "a")

	qt.Must(t, s.Close())
	if s.Ping(t.Context()) == nil || s.Put(t.Context(), qt.Item("b", "2", "x")) == nil {
		t.Error("a closed store claims to work")
	}
}

func TestAnItemRetriedInTheCommitThatEndsItIsStillPending(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, ctx := openUnsynced(t, queue.Limits{}), t.Context()
		qt.Put(t, s, "a", "1", "x")
		lease := qt.Claim(t, s, "a")

		// The first keeps the writer busy, so that the others share the next commit.
		proceed, results := make(chan struct{}), make(chan error, 3)
		for _, step := range []func() error{
			func() error { return s.writer.write(ctx, func(*bolt.Tx) error { <-proceed; return nil }) },
			func() error { return lease.Fail(ctx, queue.Progress{}) },
			func() error { return s.Retry(ctx, "a") },
		} {
			go func() { results <- step() }()
			synctest.Wait()
		}
		close(proceed)
		qt.Must(t, errors.Join(<-results, <-results, <-results))

		qt.Put(t, s, "a", "a free thread", "x")
		qt.Must(t, qt.Claim(t, s, "a").Finish(ctx))
		qt.WantNoneDue(t, s)
	})
}

func TestEverythingIsForgottenInTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, ctx := openUnsynced(t, queue.Limits{WritesPerHour: 5}), t.Context()
		for i := range pruneBatch + 1 {
			qt.Put(t, s, fmt.Sprint(i), "1", "x")
			qt.Must(t, qt.Claim(t, s, fmt.Sprint(i)).Finish(ctx))
		}
		for _, id := range []string{"failed", "retried"} {
			qt.Put(t, s, id, id, "x")
			lease := qt.Claim(t, s, id)
			qt.Must(t, lease.Save(ctx, "k", []byte("v")))
			qt.Must(t, lease.Fail(ctx, queue.Progress{}))
		}
		_, err := s.Add(ctx, "tokens", 1, time.Hour)
		qt.Must(t, err)
		_, err = s.Take(ctx, 1, false)
		qt.Must(t, err)

		time.Sleep(7 * 24 * time.Hour)
		qt.Put(t, s, "0", "1", "x")
		qt.WantNoneDue(t, s)
		qt.Must(t, s.Retry(ctx, "retried"))

		time.Sleep(2 * 24 * time.Hour)
		lease := qt.Claim(t, s, "retried")
		qt.WantValue(t, lease, "k", "v")
		qt.Must(t, lease.Finish(ctx))

		time.Sleep(queue.Retention + 2*time.Hour)
		if left := dump(t, s.db); len(left) != 1 || left[0].Bucket != string(metaBucket) {
			t.Errorf("left behind: %+v", left)
		}
	})
}

func TestACounterStartsAgainAfterItsTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := openUnsynced(t, queue.Limits{})
		for _, want := range []bool{true, false, false, true, false} {
			if got, err := queue.Once(t.Context(), s, "sweep", 5*time.Minute); got != want || err != nil {
				t.Fatalf("at %v, Once = %v, %v", time.Now(), got, err)
			}
			time.Sleep(2 * time.Minute)
		}
	})
}

func TestNoWindowHoldsTooManyWrites(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const perMinute, perHour, total = 10, 60, 300
		s := openUnsynced(t, queue.Limits{WritesPerMinute: perMinute, WritesPerHour: perHour})
		random := rand.New(rand.NewPCG(1, 2))
		var writes []time.Time
		for waited := false; len(writes) < total; {
			wait, err := s.Take(t.Context(), 1, false)
			qt.Must(t, err)
			if wait > 0 && waited {
				t.Fatal("the wait that Take asked for was not enough")
			}
			waited = wait > 0
			if !waited {
				writes = append(writes, time.Now())
				wait = time.Duration(random.IntN(5000)) * time.Millisecond
			}
			time.Sleep(wait)
		}
		for i, at := range writes {
			if i >= perMinute && at.Sub(writes[i-perMinute]) <= time.Minute || i >= perHour && at.Sub(writes[i-perHour]) <= time.Hour {
				t.Fatalf("write %d, at %v, is over a limit", i, at)
			}
		}
		if took := time.Since(writes[0]); took > total/perHour*time.Hour {
			t.Errorf("%d writes took %v, so the allowance was not used", total, took)
		}
	})
}
