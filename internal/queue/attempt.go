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
	longestRetry      = 10 * time.Minute
	// giveUpAfter failures span half a minute, and abandonAfter about a day.
	giveUpAfter  = 8
	abandonAfter = 155
	// An item that was running in suspectAfter crashes never again runs beside
	// another such item, so only the one to blame reaches crashLimit.
	suspectAfter = 3
	crashLimit   = 12

	shortestWait   = 50 * time.Millisecond
	attemptTimeout = time.Hour
	maxErrorBytes  = 2000
)

// ErrCrashed is the cause given to GiveUp for work that keeps ending the process.
var ErrCrashed = errors.New("the server stopped unexpectedly each time that it ran this job")

// verdict is what to do with an item after a run.
type verdict struct {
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
	v := p.attempt(ctx, r)
	if err := r.settle(ctx, v); err != nil {
		v = verdict{outcome: Interrupted, cause: err}
	}
	took := time.Since(started)
	r.report(ctx, v, took)
	if p.Observe != nil {
		p.Observe(r.Item(), v.outcome, took)
	}
}

func (p *Pool) attempt(ctx context.Context, r *run) verdict {
	if r.progress.Running {
		r.progress.Crashes++
	}
	if r.progress.Crashes >= suspectAfter {
		if !p.suspectRunning.CompareAndSwap(false, true) {
			return verdict{outcome: Waited, delay: jitter(time.Second)}
		}
		defer p.suspectRunning.Store(false)
	}
	if r.progress.Crashes > crashLimit+1 {
		return verdict{outcome: GaveUp, cause: ErrCrashed} // even GiveUp crashes
	}

	r.progress.Running = true
	r.progress.Attempts++
	if err := r.lease.Update(ctx, r.progress); err != nil {
		r.progress.Attempts--
		return verdict{Interrupted, storeRetry, err}
	}
	if r.progress.Crashes >= crashLimit {
		return p.judge(ctx, r, Permanent(ErrCrashed))
	}
	return p.judge(ctx, r, r.call(ctx, func(ctx context.Context) error { return p.Handler.Handle(ctx, r) }))
}

// judge decides what Handle's result means for the item.
func (p *Pool) judge(ctx context.Context, r *run, err error) verdict {
	var wait Wait
	switch {
	case err == nil:
		return verdict{outcome: Done}
	case ctx.Err() != nil:
		return verdict{outcome: Interrupted, cause: context.Cause(ctx)}
	case errors.As(err, &wait) && time.Since(r.record.QueuedAt) < Retention:
		r.progress.Attempts--
		return verdict{Waited, max(time.Until(wait.Until), shortestWait), err}
	}
	r.progress.Failures++
	if !IsPermanent(err) && r.progress.Failures < giveUpAfter {
		return verdict{Retried, p.backoff(r.progress.Failures), err}
	}
	return p.giveUp(ctx, r, err)
}

// giveUp ends the item only if people could be told. Otherwise GitHub is
// probably down, and the work itself may succeed once it is back.
func (p *Pool) giveUp(ctx context.Context, r *run, cause error) verdict {
	err := r.call(ctx, func(ctx context.Context) error { return p.Handler.GiveUp(ctx, r, cause) })
	if err == nil {
		return verdict{outcome: GaveUp, cause: cause}
	}
	if ctx.Err() != nil {
		return verdict{outcome: Interrupted, cause: context.Cause(ctx)}
	}
	cause = fmt.Errorf("%w; and reporting that: %w", cause, err)
	if IsPermanent(err) || r.progress.Failures >= abandonAfter {
		return verdict{outcome: GaveUp, cause: cause}
	}
	var wait Wait
	delay := p.backoff(r.progress.Failures)
	if errors.As(err, &wait) {
		delay = max(delay, time.Until(wait.Until))
	}
	return verdict{Retried, delay, cause}
}

func (p *Pool) backoff(failures int) time.Duration {
	delay := cmp.Or(p.FirstRetry, defaultFirstRetry)
	for ; failures > 1 && delay < longestRetry; failures-- {
		delay *= 2
	}
	return jitter(min(delay, longestRetry))
}

// jitter moves a delay by up to a tenth, so that jobs that failed together part.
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
	return method(fenced{ctx, r})
}

// settle stores the verdict. While the store fails it keeps trying, until the
// lease is lost or the pool stops; the item then runs again, as after a crash.
func (r *run) settle(ctx context.Context, v verdict) error {
	if v.outcome == Interrupted && cutOff(ctx) {
		return nil
	}
	r.progress.Running = false
	if v.outcome == Retried || v.outcome == GaveUp {
		text := v.cause.Error()
		r.progress.LastError = strings.ToValidUTF8(text[:min(len(text), maxErrorBytes)], "")
	}
	for {
		err := r.end(context.WithoutCancel(ctx), v)
		if err == nil || errors.Is(err, ErrLeaseLost) {
			return err
		}
		select {
		case <-time.After(storeRetry):
		case <-ctx.Done():
			return err
		}
	}
}

func (r *run) end(ctx context.Context, v verdict) error {
	switch v.outcome {
	case Done:
		return r.lease.Finish(ctx)
	case GaveUp:
		// A retry starts with a full allowance of failures and crashes.
		return r.lease.Fail(ctx, Progress{Attempts: r.progress.Attempts, LastError: r.progress.LastError})
	default:
		return r.lease.Rest(ctx, r.progress, v.delay)
	}
}

func (r *run) report(ctx context.Context, v verdict, took time.Duration) {
	level := slog.LevelInfo
	switch v.outcome {
	case GaveUp:
		level = slog.LevelError
	case Retried, Interrupted:
		level = slog.LevelWarn
	case Done, Waited:
	}
	attrs := []slog.Attr{
		slog.String("outcome", string(v.outcome)),
		slog.Int("attempts", r.progress.Attempts),
		slog.Int64("took_ms", took.Milliseconds()),
	}
	if level == slog.LevelInfo { // the key holds the repository's id, which would only mislead in a warning
		attrs = append(attrs, slog.String("thread", r.record.Item.Thread))
	}
	if v.delay > 0 {
		attrs = append(attrs, slog.Int64("again_in_ms", v.delay.Milliseconds()))
	}
	if v.cause != nil {
		attrs = append(attrs, slog.String("error", v.cause.Error()))
	}
	r.log.LogAttrs(ctx, level, "job ran", attrs...)
}
