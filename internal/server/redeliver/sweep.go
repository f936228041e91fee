// Package redeliver has GitHub send again the webhooks that the bot missed. GitHub never does so by itself.
//
// A sweep asks for at most 100 deliveries, oldest first. After the last repeat, an error is logged. With over
// 100,000 unread, only the last hour's are looked at. A GitHub that has no such list gets one warning.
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
	// retention is how long Enterprise Server remembers a delivery; github.com keeps three days.
	retention = 7 * 24 * time.Hour
	// clockMargin covers attempts that are listed late, and clocks that disagree.
	clockMargin = 15 * time.Minute
	// fallbackWindow is how far back a sweep looks when the whole list is too long to read.
	fallbackWindow = time.Hour

	// markCounter holds the Unix time before which no delivery needs anything more.
	markCounter = "redeliver/mark"
	markTTL     = 365 * 24 * time.Hour
	// startingCounter counts the replicas that are at their first sweep. It expires in case one dies there.
	startingCounter = "redeliver/starting"
)

// retryDelays has an entry for each time that one event may be asked for: the wait that follows.
var retryDelays = []time.Duration{30 * time.Second, 2 * time.Minute, 15 * time.Minute, 2 * time.Hour, clockMargin}

// GitHub is the App's record of its webhooks.
type GitHub interface {
	Deliveries(ctx context.Context, since time.Time) ([]github.Delivery, error)
	DeliverySubject(ctx context.Context, id int64) (string, error)
	Redeliver(ctx context.Context, id int64) error
}

// Sweeper looks for missed webhooks and asks for them again. Its state is in the store, so
// replicas can take turns.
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
	for err := s.sweepAtStart(ctx); ctx.Err() == nil; err = s.sweepOncePerPeriod(ctx) {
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

// sweepAtStart sweeps without waiting for a turn, since the last may have been taken just before
// the outage that this start ends. Of replicas that start together, one sweeps for all.
func (s Sweeper) sweepAtStart(ctx context.Context) error {
	starting, err := s.Store.Add(ctx, startingCounter, 1, period)
	if err != nil {
		return err
	}
	if starting <= 1 {
		err = s.sweep(ctx)
	}
	// Even a server that is stopping must lower the count, or its successor would not sweep.
	leaving, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_, leaveErr := s.Store.Add(leaving, startingCounter, -1, period)
	return errors.Join(err, leaveErr)
}

func (s Sweeper) sweepOncePerPeriod(ctx context.Context) error {
	// A turn ends a little early, so that the next tick does not just miss it.
	if first, err := queue.Once(ctx, s.Store, "redeliver/turn", period*9/10); !first {
		return err
	}
	return s.sweep(ctx)
}

// sweep asks again for what was missed since the mark, and moves the mark up to the oldest
// delivery that is still outstanding.
func (s Sweeper) sweep(ctx context.Context) error {
	mark, err := s.Store.Add(ctx, markCounter, 0, markTTL)
	if err != nil {
		return err
	}
	now := time.Now()
	nextMark := now.Add(-clockMargin)
	attempts, err := s.attempts(ctx, time.Unix(min(max(mark, now.Add(-retention).Unix()), nextMark.Unix()), 0))
	if err != nil {
		return err
	}
	budget := perSweep
	for _, missed := range Missed(attempts) {
		if refusedByBot(missed.StatusCode) {
			continue
		}
		result := waiting
		if budget > 0 {
			result, err = s.requestAgain(ctx, missed)
			if err != nil {
				return err
			}
		}
		if result == requested {
			budget--
		}
		if result != abandoned && missed.At.Before(nextMark) {
			nextMark = missed.At
		}
	}
	return s.moveMark(ctx, mark, nextMark.Unix())
}

func (s Sweeper) attempts(ctx context.Context, since time.Time) ([]github.Delivery, error) {
	attempts, err := s.GitHub.Deliveries(ctx, since)
	if err == nil || github.Transient(err) || errors.As(err, new(*github.Rejected)) {
		return attempts, err
	}
	// Any other error means that the list is too long to read, which a retry would not change.
	attempts, retryErr := s.GitHub.Deliveries(ctx, time.Now().Add(-fallbackWindow))
	if retryErr == nil {
		s.Log.Warn("webhooks missed more than an hour ago are not sent again", "error", err)
	}
	return attempts, retryErr
}

type redeliveryStatus int

const (
	waiting redeliveryStatus = iota
	requested
	abandoned
)

// requestAgain asks for a delivery again, unless that was done a moment ago or too often.
func (s Sweeper) requestAgain(ctx context.Context, missed github.Delivery) (redeliveryStatus, error) {
	counter := "redeliver/asked/" + missed.GUID
	times, err := s.Store.Add(ctx, counter, 0, queue.Retention)
	if err != nil || int(times) > len(retryDelays) {
		return abandoned, err
	}
	if first, err := queue.Once(ctx, s.Store, counter, retryDelays[min(int(times), len(retryDelays)-1)]); !first {
		return waiting, err
	}
	if _, err := s.Store.Add(ctx, counter, 1, queue.Retention); err != nil {
		return waiting, err
	}
	log := s.Log.With("delivery", missed.GUID, "event", missed.Event, "status", missed.StatusCode)
	if int(times) == len(retryDelays) {
		s.withWhere(ctx, log, missed).Error("a missed webhook still does not arrive; run specbot doctor, then redeliver it from the App's Advanced page")
		return abandoned, nil
	}
	err = s.GitHub.Redeliver(ctx, missed.ID)
	switch {
	case github.Transient(err):
		return waiting, err
	case err != nil:
		s.withWhere(ctx, log, missed).Warn("GitHub will not send a missed webhook again", "error", err)
	default:
		log.Info("asked for a missed webhook again")
	}
	return requested, nil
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

// moveMark updates markCounter. The store can only add to a counter, so only one of the sweeps
// that read the same mark may move it.
func (s Sweeper) moveMark(ctx context.Context, from, to int64) error {
	if from == to {
		return nil
	}
	first, err := queue.Once(ctx, s.Store, fmt.Sprint(markCounter, "/", from), clockMargin)
	if first {
		_, err = s.Store.Add(ctx, markCounter, to-from, markTTL)
	}
	return err
}
