package server

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
)

// stuckHandler counts the jobs that have started, and ends none.
type stuckHandler struct {
	queue.Handler
	started atomic.Int64
}

func (h *stuckHandler) Handle(ctx context.Context, _ queue.Run) error {
	h.started.Add(1)
	<-ctx.Done()
	return ctx.Err()
}

type runOf struct {
	queue.Run
	payload string
}

func (r runOf) Item() queue.Item { return queue.Item{Payload: []byte(r.payload)} }

func TestJobsOnLargeRepositoriesTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var stuck stuckHandler
		handler := takeTurns(&stuck, func(repo int64) int64 { return repo })
		want := func(what string, more int64) {
			t.Helper()
			synctest.Wait()
			if got := stuck.started.Swap(0); got != more {
				t.Errorf("%d %s started, want %d", got, what, more)
			}
		}
		sendTen := func(payload string) {
			for range 10 {
				go func() { _ = handler.Handle(t.Context(), runOf{payload: payload}) }()
			}
		}
		sendTen(`{"repo": {"id": 50000}, "calls": [{"name": "plan"}]}`)
		want("commands", commandTurns)
		sendTen(`{"repo": {"id": 50000}}`)
		want("checks", checkTurns)
		sendTen(`{"repo": {"id": 100}}`)
		want("jobs on a small repository", 10)
		time.Sleep(longestTurn)
		want("jobs behind slow ones", commandTurns+checkTurns)
	})
}
