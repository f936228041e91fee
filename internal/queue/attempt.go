package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"runtime/debug"
	"strings"
	"time"
)

// Outcome is how one run of an item ended.
type Outcome string

// The outcomes.
const (
	Done        Outcome = "done"
	Retried     Outcome = "retried"
	Waited      Outcome = "waited"
	GaveUp      Outcome = "gave_up"
	Interrupted Outcome = "interrupted" // by a stop, a lost lease or a failing store
)

const (
	defaultFirstRetry = 250 * time.Millisecond
	maxRetryDelay     = 10 * time.Minute
	// After giveUpAfter failures (half a minute) people are told. If that fails
	// too, the item is kept until abandonAfter failures (about a day).
	giveUpAfter  = 8
	abandonAfter = 155
	// An item that was running in suspectAfter crashes never again runs beside
	// another such item, so only the one to blame reaches crashLimit.
	suspectAfter = 3
	crashLimit   = 12

	minWait        = 50 * time.Millisecond
	attemptTimeout = time.Hour
	maxErrorBytes  = 2000
)

// ErrCrashed is the cause given to GiveUp for work that keeps ending the process.
var ErrCrashed = errors.New("the server stopped unexpectedly each time that it ran this job")

// result is what to do with an item after a run.
type result struct {
	outcome Outcome
	delay   time.Duration
	cause   error
}

// work takes a leased item through one run and stores the result.
func (p *Pool) work(ctx context.Context, lease Lease) {
	started := time.Now()

	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() { cancel(lease.Keep(ctx)) }()

	r := newRun(lease, cancel, p.logFor(lease.Record().Item))
	res := p.attempt(ctx, r)
	if err := r.saveResult(ctx, res); err != nil {
		res = result{outcome: Interrupted, cause: err}
	}
	took := time.Since(started)
	r.logResult(ctx, res, took)
	if p.Observe != nil {
		p.Observe(r.Item(), res.outcome, took)
	}
}

// attempt counts an earlier crash, marks the item as running and calls the Handler.
func (p *Pool) attempt(ctx context.Context, r *run) result {
	if r.progress.Running {
		r.progress.Crashes++
	}
	if r.progress.Crashes >= suspectAfter {
		if !p.suspectRunning.CompareAndSwap(false, true) {
			return result{outcome: Waited, delay: jitter(time.Second)}
		}
		defer p.suspectRunning.Store(false)
	}
	if r.progress.Crashes > crashLimit+1 {
		return result{outcome: GaveUp, cause: ErrCrashed} // even GiveUp crashes
	}

	r.progress.Running = true
	r.progress.Attempts++
	if err := r.lease.Update(ctx, r.progress); err != nil {
		r.progress.Attempts--
		return result{Interrupted, storeRetryDelay, err}
	}
	if r.progress.Crashes >= crashLimit {
		return p.classify(ctx, r, Permanent(ErrCrashed))
	}
	return p.classify(ctx, r, r.call(ctx, func(ctx context.Context) error { return p.Handler.Handle(ctx, r) }))
}

// classify decides what Handle's result means for the item.
func (p *Pool) classify(ctx context.Context, r *run, err error) result {
	var wait Wait
	switch {
	case err == nil:
		return result{outcome: Done}
	case ctx.Err() != nil:
		return result{outcome: Interrupted, cause: context.Cause(ctx)}
	case errors.As(err, &wait) && time.Since(r.record.QueuedAt) < Retention:
		r.progress.Attempts--
		return result{Waited, max(time.Until(wait.Until), minWait), err}
	}
	r.progress.Failures++
	if !IsPermanent(err) && r.progress.Failures < giveUpAfter {
		return result{Retried, p.backoff(r.progress.Failures), err}
	}
	return p.giveUp(ctx, r, err)
}

// giveUp reports the failure through the Handler, and ends the item if that
// works. Otherwise GitHub is probably down, and the work may succeed once it is back.
func (p *Pool) giveUp(ctx context.Context, r *run, cause error) result {
	err := r.call(ctx, func(ctx context.Context) error { return p.Handler.GiveUp(ctx, r, cause) })
	if err == nil {
		return result{outcome: GaveUp, cause: cause}
	}
	if ctx.Err() != nil {
		return result{outcome: Interrupted, cause: context.Cause(ctx)}
	}
	cause = fmt.Errorf("%w; and reporting that: %w", cause, err)
	if IsPermanent(err) || r.progress.Failures >= abandonAfter {
		return result{outcome: GaveUp, cause: cause}
	}
	var wait Wait
	delay := p.backoff(r.progress.Failures)
	if errors.As(err, &wait) {
		delay = max(delay, time.Until(wait.Until))
	}
	return result{Retried, delay, cause}
}

func (p *Pool) backoff(failures int) time.Duration {
	delay := cmp.Or(p.FirstRetry, defaultFirstRetry)
	for ; failures > 1 && delay < maxRetryDelay; failures-- {
		delay *= 2
	}
	return jitter(min(delay, maxRetryDelay))
}

// jitter moves a delay by up to a tenth, so that jobs that failed together do not retry together.
func jitter(d time.Duration) time.Duration {
	return d - d/10 + rand.N(d/5+1)
}

// call runs one of the Handler's methods, turns a panic into an error and
// frees any lock that it left held.
func (r *run) call(ctx context.Context, method func(context.Context) error) (err error) {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	defer r.unlockAll(ctx)
	defer func() {
		if value := recover(); value != nil {
			r.log.Error("job panicked", "panic", fmt.Sprint(value), "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error: %v", value)
		}
	}()
	return method(leaseContext{ctx, r})
}

// saveResult stores the result. While the store fails it keeps trying, until the
// lease is lost or the pool stops; the item then runs again, as after a crash.
func (r *run) saveResult(ctx context.Context, res result) error {
	if res.outcome == Interrupted && outlastedDrain(ctx) {
		return nil
	}
	r.progress.Running = false
	if res.outcome == Retried || res.outcome == GaveUp {
		text := res.cause.Error()
		r.progress.LastError = strings.ToValidUTF8(text[:min(len(text), maxErrorBytes)], "")
	}
	for {
		err := r.endLease(context.WithoutCancel(ctx), res)
		if err == nil || errors.Is(err, ErrLeaseLost) {
			return err
		}
		select {
		case <-time.After(storeRetryDelay):
		case <-ctx.Done():
			return err
		}
	}
}

func (r *run) endLease(ctx context.Context, res result) error {
	switch res.outcome {
	case Done:
		return r.lease.Finish(ctx)
	case GaveUp:
		// A retry starts with a full allowance of failures and crashes.
		return r.lease.Fail(ctx, Progress{Attempts: r.progress.Attempts, LastError: r.progress.LastError})
	default:
		return r.lease.Postpone(ctx, r.progress, res.delay)
	}
}

func (r *run) logResult(ctx context.Context, res result, took time.Duration) {
	level := slog.LevelInfo
	switch res.outcome {
	case GaveUp:
		level = slog.LevelError
	case Retried, Interrupted:
		level = slog.LevelWarn
	case Done, Waited:
	}
	attrs := []slog.Attr{
		slog.String("outcome", string(res.outcome)),
		slog.Int("attempts", r.progress.Attempts),
		slog.Int64("took_ms", took.Milliseconds()),
	}
	if level == slog.LevelInfo { // the key holds the repository's id, which would only mislead in a warning
		attrs = append(attrs, slog.String("thread", r.record.Item.Thread))
	}
	if res.delay > 0 {
		attrs = append(attrs, slog.Int64("again_in_ms", res.delay.Milliseconds()))
	}
	if res.cause != nil {
		attrs = append(attrs, slog.String("error", res.cause.Error()))
	}
	r.log.LogAttrs(ctx, level, "job ran", attrs...)
}
