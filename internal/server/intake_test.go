package server

import (
	"context"
	"fmt"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
	"github.com/specbot-dev/specbot/internal/queue/boltstore"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

type slowStore struct{ queue.Store }

func (slowStore) Put(context.Context, queue.Item) error {
	time.Sleep(10 * time.Millisecond)
	return nil
}

func TestJobsGiveWayToAFloodOfWebhooks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const jobs = 60
		store, err := boltstore.Open(filepath.Join(t.TempDir(), "queue.db"), queue.Limits{})
		qt.Must(t, err)
		t.Cleanup(func() { store.Close() })
		for i := range jobs {
			qt.Put(t, store, fmt.Sprint(i), fmt.Sprint(i), "x")
		}
		in, end := &intake{store: slowStore{}}, time.Now().Add(time.Second)
		for range crowd {
			go func() {
				for time.Now().Before(end) && in.Put(t.Context(), queue.Item{}) == nil {
					continue
				}
			}()
		}
		synctest.Wait()

		var started atomic.Int32
		qt.RunPool(t, &queue.Pool{Store: store, Workers: 4, Crowded: in.crowded, Handler: qt.Handler{
			OnHandle: func(context.Context, queue.Run) error {
				started.Add(1)
				return nil
			},
		}})
		time.Sleep(time.Until(end))
		if n := started.Load(); n < 5 || n > 21 {
			t.Errorf("%d jobs started in a second of flood, want about 20", n)
		}
		time.Sleep(2 * crowdMemory)
		if n := started.Load(); n != jobs {
			t.Errorf("%d of %d jobs started once it was over", n, jobs)
		}
	})
}
