package redeliver

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/queue"
)

// counters is the part of a store that a sweep uses, on the test's clock.
type counters struct {
	queue.Store
	mu     sync.Mutex
	totals map[string]int64
	expiry map[string]time.Time
}

func (c *counters) Add(_ context.Context, name string, n int64, ttl time.Duration) (int64, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.expiry[name].After(time.Now()) {
		c.totals[name], c.expiry[name] = 0, time.Now().Add(ttl)
	}
	c.totals[name] += n
	return c.totals[name], nil
}

// world is GitHub's record of deliveries, and the replicas that sweep it.
type world struct {
	t     *testing.T
	store *counters
	log   strings.Builder

	mu       sync.Mutex
	attempts []github.Delivery // oldest first; an attempt's ID is its index
	answer   int               // the bot's, to a redelivery
	refusal  error             // GitHub's, to a request for a redelivery
	listErr  func(since time.Time) error
	reach    []time.Duration // how far back each listing went
	asked    []string
}

func inWorld(t *testing.T, test func(w *world)) {
	synctest.Test(t, func(t *testing.T) {
		test(&world{
			t: t, answer: 202, listErr: func(time.Time) error { return nil },
			store: &counters{totals: map[string]int64{}, expiry: map[string]time.Time{}},
		})
	})
}

func (w *world) attempt(guid, kind string, status int) {
	event, action, _ := strings.Cut(kind, ".")
	w.attempts = append(w.attempts, github.Delivery{ID: int64(len(w.attempts)), GUID: guid, Event: event, Action: action, StatusCode: status, At: time.Now()})
}

func (w *world) Deliveries(_ context.Context, since time.Time) ([]github.Delivery, error) {
	reach := time.Since(since)
	time.Sleep(time.Millisecond) // so that replicas overlap
	w.mu.Lock()
	defer w.mu.Unlock()
	w.reach = append(w.reach, reach)
	if err := w.listErr(since); err != nil {
		return nil, err
	}
	list := slices.DeleteFunc(slices.Clone(w.attempts), func(d github.Delivery) bool { return d.At.Before(since) })
	slices.Reverse(list)
	return list, nil
}

func (w *world) DeliverySubject(context.Context, int64) (string, error) { return "acme/shop#7", nil }

func (w *world) Redeliver(_ context.Context, id int64) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.refusal != nil {
		return w.refusal
	}
	old := w.attempts[id]
	w.asked = append(w.asked, old.GUID)
	w.attempt(old.GUID, old.Event+"."+old.Action, w.answer)
	return nil
}

// run starts the replicas together, and stops them just after span.
func (w *world) run(replicas int, span time.Duration) {
	ctx, stop := context.WithTimeout(w.t.Context(), span+time.Second)
	defer stop()
	sweeper := Sweeper{GitHub: w, Store: w.store, Log: slog.New(slog.NewTextHandler(&w.log, nil))}
	var running sync.WaitGroup
	for range replicas {
		running.Go(func() { sweeper.Run(ctx) })
	}
	running.Wait()
}

func (w *world) wantAsked(guids ...string) {
	w.t.Helper()
	if !slices.Equal(w.asked, guids) {
		w.t.Fatalf("asked for %q, want %q", w.asked, guids)
	}
}

const command = "issue_comment.created"

func TestOnlyWhatWasMissedAndMattersIsAskedForOldestFirst(t *testing.T) {
	inWorld(t, func(w *world) {
		w.attempt("failed twice", command, 0)
		w.attempt("arrived", command, 202)
		w.attempt("arrived later", command, 503)
		w.attempt("arrived earlier", command, 202)
		w.attempt("closed tunnel", "push", 404)
		w.attempt("other event", "star.created", 0)
		w.attempt("other action", "check_run.completed", 0)
		w.attempt("malformed", command, 400)
		w.attempt("wrong secret", command, 401)
		w.attempt("too large", command, 413)
		w.attempt("store down", "pull_request.synchronize", 503)
		w.attempt("arrived later", command, 202)
		w.attempt("arrived earlier", command, 0)
		w.attempt("failed twice", command, 502)
		time.Sleep(48 * time.Hour)
		w.run(1, time.Hour)
		w.wantAsked("failed twice", "closed tunnel", "store down")
	})
}

func TestAnEventThatNeverArrivesIsGivenUpAcrossReplicasAndRestarts(t *testing.T) {
	inWorld(t, func(w *world) {
		w.answer = 502
		w.attempt("a", command, 0)
		w.run(3, 0)
		w.wantAsked("a")
		w.run(3, 10*time.Minute)
		w.wantAsked("a", "a", "a")
		w.run(3, 5*time.Hour)
		w.run(3, 0)
		w.wantAsked("a", "a", "a", "a", "a")
		if strings.Count(w.log.String(), "still does not arrive") != 1 || !strings.HasSuffix(w.log.String(), "where=acme/shop#7\n") {
			w.t.Errorf("the log is:\n%s", &w.log)
		}
		if reach := w.reach[len(w.reach)-1]; reach > clockMargin+period {
			w.t.Errorf("sweeps still look %v back", reach)
		}
	})
}

func TestARefusedRedeliveryIsLoggedWithItsRepository(t *testing.T) {
	inWorld(t, func(w *world) {
		w.refusal = &github.Rejected{Status: 422}
		w.attempt("a", command, 0)
		w.run(1, 0)
		if got := w.log.String(); !strings.Contains(got, "level=WARN") || !strings.Contains(got, "where=acme/shop#7") {
			w.t.Errorf("the log is:\n%s", got)
		}
	})
}

func TestALongOutageIsMadeUpInBatches(t *testing.T) {
	inWorld(t, func(w *world) {
		w.run(1, time.Hour)
		var missed []string
		for i := range 2*perSweep + 50 {
			time.Sleep(10 * time.Minute)
			missed = append(missed, fmt.Sprint(i))
			w.attempt(missed[i], command, 0)
		}
		w.run(1, 0)
		w.wantAsked(missed[:perSweep]...)
		w.run(1, 5*period)
		w.wantAsked(missed...)
	})
}

func TestReplicasTakeTurnsAndReadOnlyWhatIsNew(t *testing.T) {
	inWorld(t, func(w *world) {
		w.run(3, 10*period)
		if len(w.reach) != 1+10 || w.reach[0] != retention || slices.Max(w.reach[1:]) != clockMargin+period {
			w.t.Errorf("the listings reached back %v", w.reach)
		}
	})
}

func TestEveryRestartSweepsAtOnce(t *testing.T) {
	inWorld(t, func(w *world) {
		w.run(3, period)
		for _, guid := range []string{"a", "b"} {
			w.attempt(guid, command, 0)
			w.run(3, 0)
		}
		w.wantAsked("a", "b")
	})
}

func TestAFailingListIsLoggedOnceAndLosesNothing(t *testing.T) {
	inWorld(t, func(w *world) {
		w.attempt("a", command, 0)
		w.listErr = func(time.Time) error { return &github.Rejected{Status: 404} }
		w.run(1, 3*time.Hour)
		if strings.Count(w.log.String(), "\n") != 1 {
			w.t.Errorf("the log is:\n%s", &w.log)
		}
		w.listErr = func(time.Time) error { return nil }
		w.run(1, 0)
		w.wantAsked("a")
	})
}

func TestAListTooLongToReadDoesNotStopTheSweeps(t *testing.T) {
	inWorld(t, func(w *world) {
		w.attempt("recent", command, 0)
		w.listErr = func(since time.Time) error {
			if time.Since(since) > 24*time.Hour {
				return errors.New("the list goes on")
			}
			return nil
		}
		w.run(1, 5*period)
		w.wantAsked("recent")
		if strings.Count(w.log.String(), "the list goes on") != 1 {
			w.t.Errorf("the log is:\n%s", &w.log)
		}
	})
}
