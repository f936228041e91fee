// Package redeliver has GitHub send again the webhooks that the bot missed. GitHub never does so unasked.
package redeliver

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/queue"
)

const (
	period = time.Minute
	// perSweep stays under GitHub's secondary limit, which allows 180 such requests a minute.
	perSweep = 100
	// kept is how long Enterprise Server remembers a delivery; github.com keeps three days.
	kept = 7 * 24 * time.Hour
	// lateness covers attempts that are listed late, and clocks that disagree.
	lateness = 15 * time.Minute
	// lastResort is how far back a sweep looks when the whole list is too long to read.
	lastResort = time.Hour

	// markCounter holds the Unix time before which no delivery needs anything more.
	markCounter = "redeliver/mark"
	markLife    = 365 * 24 * time.Hour
	// startingCounter counts the replicas that are at their first sweep. It expires in case one dies there.
	startingCounter = "redeliver/starting"
)

// pauses has an entry for each time that one event may be asked for: the wait that follows.
var pauses = []time.Duration{30 * time.Second, 2 * time.Minute, 15 * time.Minute, 2 * time.Hour, lateness}

// GitHub is the App's record of its webhooks.
type GitHub interface {
	Deliveries(ctx context.Context, since time.Time) ([]github.Delivery, error)
	DeliverySubject(ctx context.Context, id int64) (string, error)
	Redeliver(ctx context.Context, id int64) error
}

// Sweeper keeps all that it knows in the store, so replicas can take turns.
type Sweeper struct {
	GitHub GitHub
	Store  queue.Store
	Log    *slog.Logger
}

// Run sweeps at once, and then in turn with the other replicas, until ctx ends.
func (s Sweeper) Run(ctx context.Context) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	lastFailure := ""
	for err := s.sweepAtStart(ctx); ctx.Err() == nil; err = s.sweepInTurn(ctx) {
		// A server without the endpoint would otherwise fill the log.
		if err != nil && err.Error() != lastFailure {
			lastFailure = err.Error()
			s.Log.Warn("missed webhooks cannot be looked for just now", "error", err)
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

// sweepAtStart does not wait for a turn, since the last may have been taken just before the outage
// that this start ends. Of replicas that start together, one sweeps for all.
func (s Sweeper) sweepAtStart(ctx context.Context) error {
	starting, err := s.Store.Add(ctx, startingCounter, 1, period)
	if err != nil {
		return err
	}
	if starting <= 1 {
		err = s.sweep(ctx)
	}
	// Even a server that is stopping must leave, or its successor would not sweep.
	leaving, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_, leaveErr := s.Store.Add(leaving, startingCounter, -1, period)
	return errors.Join(err, leaveErr)
}

func (s Sweeper) sweepInTurn(ctx context.Context) error {
	// A turn ends a little early, so that the next tick does not just miss it.
	if ours, err := queue.Once(ctx, s.Store, "redeliver/turn", period*9/10); !ours {
		return err
	}
	return s.sweep(ctx)
}

func (s Sweeper) sweep(ctx context.Context) error {
	mark, err := s.Store.Add(ctx, markCounter, 0, markLife)
	if err != nil {
		return err
	}
	now := time.Now()
	settled := now.Add(-lateness)
	attempts, err := s.attempts(ctx, time.Unix(min(max(mark, now.Add(-kept).Unix()), settled.Unix()), 0))
	if err != nil {
		return err
	}
	budget := perSweep
	for _, missed := range Missed(attempts) {
		if wouldRecur(missed.StatusCode) {
			continue
		}
		result := waiting
		if budget > 0 {
			if result, err = s.pursue(ctx, missed); err != nil {
				return err
			}
		}
		if result == asked {
			budget--
		}
		if result != abandoned && missed.At.Before(settled) {
			settled = missed.At
		}
	}
	return s.moveMark(ctx, mark, settled.Unix())
}

func (s Sweeper) attempts(ctx context.Context, since time.Time) ([]github.Delivery, error) {
	attempts, err := s.GitHub.Deliveries(ctx, since)
	if err == nil || github.Transient(err) || errors.As(err, new(*github.Rejected)) {
		return attempts, err
	}
	// What is left is a list that is too long to read, and that would stay so.
	attempts, retryErr := s.GitHub.Deliveries(ctx, time.Now().Add(-lastResort))
	if retryErr == nil {
		s.Log.Warn("webhooks missed more than an hour ago are not sent again", "error", err)
	}
	return attempts, retryErr
}

type pursuit int

const (
	waiting pursuit = iota
	asked
	abandoned
)

// pursue asks for a delivery again, unless that was done a moment ago or too often.
func (s Sweeper) pursue(ctx context.Context, missed github.Delivery) (pursuit, error) {
	counter := "redeliver/asked/" + missed.GUID
	times, err := s.Store.Add(ctx, counter, 0, queue.Retention)
	if err != nil || int(times) > len(pauses) {
		return abandoned, err
	}
	if ours, err := queue.Once(ctx, s.Store, counter, pauses[min(int(times), len(pauses)-1)]); !ours {
		return waiting, err
	}
	if _, err := s.Store.Add(ctx, counter, 1, queue.Retention); err != nil {
		return waiting, err
	}
	log := s.Log.With("delivery", missed.GUID, "event", missed.Event, "status", missed.StatusCode)
	if int(times) == len(pauses) {
		s.withWhere(ctx, log, missed).Error("a missed webhook still does not arrive; run specbot doctor, then redeliver it from the App's Advanced page")
		return abandoned, nil
	}
	switch err := s.GitHub.Redeliver(ctx, missed.ID); {
	case github.Transient(err):
		return waiting, err
	case err != nil:
		s.withWhere(ctx, log, missed).Warn("GitHub will not send a missed webhook again", "error", err)
	default:
		log.Info("asked for a missed webhook again")
	}
	return asked, nil
}

// withWhere adds a delivery's repository and thread to log, if GitHub still has its payload.
// That costs a request, so it is only for warnings and errors.
func (s Sweeper) withWhere(ctx context.Context, log *slog.Logger, d github.Delivery) *slog.Logger {
	where, err := s.GitHub.DeliverySubject(ctx, d.ID)
	if err != nil || where == "" {
		return log
	}
	return log.With("where", where)
}

// moveMark lets only one of the sweeps that read the same mark move it, since the store can only add.
func (s Sweeper) moveMark(ctx context.Context, from, to int64) error {
	if from == to {
		return nil
	}
	ours, err := queue.Once(ctx, s.Store, fmt.Sprint(markCounter, "/", from), lateness)
	if ours {
		_, err = s.Store.Add(ctx, markCounter, to-from, markLife)
	}
	return err
}
