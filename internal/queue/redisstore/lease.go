package redisstore

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/specbot-dev/specbot/internal/queue"
)

const (
	renewRetry    = 100 * time.Millisecond
	firstLockPoll = 5 * time.Millisecond
	lastLockPoll  = 80 * time.Millisecond
)

// lease implements queue.Lease. The script refuses any token but the latest.
type lease struct {
	store   *Store
	record  queue.Record
	token   string
	renewed atomic.Pointer[time.Time] // when the claim, or the last renewal, was sent
}

func (l *lease) call(ctx context.Context, operation string, args ...any) *redis.Cmd {
	return l.store.call(ctx, operation, append([]any{l.record.Item.ID, l.token}, args...)...)
}

func (l *lease) Record() queue.Record { return l.record }

func (l *lease) Keep(ctx context.Context) error {
	for sleep(ctx, time.Until(l.renewed.Load().Add(l.store.lease/4))) {
		sent, err := l.renew(ctx, l.expiry())
		if err == nil {
			l.renewed.Store(&sent)
		} else if ctx.Err() == nil {
			return err
		}
	}
	return nil
}

func (l *lease) Lapsed() bool { return time.Now().After(l.expiry()) }

// expiry returns when the lease must be treated as lost. It counts from before the
// request was sent and is a tenth early, so a worker cut off from Redis stops before another can start.
func (l *lease) expiry() time.Time {
	return l.renewed.Load().Add(l.store.lease - l.store.lease/10)
}

// renew tries until the deadline, and returns when the try that worked began.
func (l *lease) renew(ctx context.Context, deadline time.Time) (time.Time, error) {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	for {
		sent := time.Now()
		err := l.call(ctx, "renew").Err()
		if err == nil || errors.Is(err, queue.ErrLeaseLost) {
			return sent, err
		}
		if !sleep(ctx, renewRetry) {
			return sent, fmt.Errorf("%w: %w", queue.ErrLeaseLost, err)
		}
	}
}

func (l *lease) Update(ctx context.Context, progress queue.Progress) error {
	return l.call(ctx, "set", "record", l.with(progress)).Err()
}

func (l *lease) Save(ctx context.Context, key string, value []byte) error {
	return l.call(ctx, "set", "="+key, value).Err()
}

func (l *lease) Load(ctx context.Context, key string) ([]byte, bool, error) {
	value, err := l.store.client.HGet(ctx, jobKey(l.record.Item.ID), "="+key).Bytes()
	if errors.Is(err, redis.Nil) {
		return nil, false, nil
	} else if err != nil {
		return nil, false, translateError(err)
	}
	return value, true, nil
}

func (l *lease) Lock(ctx context.Context, name string) error {
	for poll := firstLockPoll; ; poll = min(2*poll, lastLockPoll) {
		if taken, err := l.call(ctx, "lock", name).Bool(); taken || err != nil {
			return err
		}
		if !sleep(ctx, poll/2+rand.N(poll)) {
			return ctx.Err()
		}
	}
}

func (l *lease) Unlock(ctx context.Context, name string) error {
	return l.call(ctx, "unlock", name).Err()
}

func (l *lease) Postpone(ctx context.Context, progress queue.Progress, delay time.Duration) error {
	return l.call(ctx, "postpone", l.with(progress), ceilMillis(delay)).Err()
}

func (l *lease) Finish(ctx context.Context) error { return l.call(ctx, "finish").Err() }

func (l *lease) Fail(ctx context.Context, progress queue.Progress) error {
	return l.call(ctx, "fail", l.with(progress)).Err()
}

func (l *lease) with(progress queue.Progress) queue.Record {
	record := l.record
	record.Progress = progress
	return record
}

// sleep waits for d, and reports false if ctx ended first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}
