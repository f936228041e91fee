// Package redisstore is the queue.Store that replicas share. queue.lua holds
// its logic and describes its keys.
//
// A worker renews its lease four times in each term, so a dead one's job stays leased for at least three
// quarters of it. On a Cluster the whole queue lives in one slot.
package redisstore

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	_ "embed"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/specbot-dev/specbot/internal/queue"
)

const (
	// The braces put every key in one Cluster slot.
	prefix = "{specbot}:"
	// Nothing announces that a replica has died, and a wake-up can be missed.
	longestPoll = time.Second
	openTimeout = 3 * time.Second
)

var (
	//go:embed queue.lua
	source string
	script = redis.NewScript(source)
)

// Store implements queue.Store.
type Store struct {
	client redis.UniversalClient
	limits queue.Limits
	lease  time.Duration

	wake      chan struct{}
	listen    sync.Once
	listening sync.WaitGroup
	closed    context.Context
	close     context.CancelFunc
}

// Open connects to Redis. It fails on a bad address, password or certificate, or on a
// newer format, but not on a server that is down: Ping reports that, and the
// store works once the server is back. Replicas must agree on the lease.
func Open(ctx context.Context, address string, lease time.Duration, limits queue.Limits) (*Store, error) {
	client, err := newClient(address)
	if err != nil {
		return nil, err
	}
	s := &Store{client: client, limits: limits, lease: lease, wake: make(chan struct{}, 1)}
	s.closed, s.close = context.WithCancel(context.WithoutCancel(ctx))
	ctx, cancel := context.WithTimeout(ctx, openTimeout)
	defer cancel()
	if _, err := s.Stats(ctx); isMisconfigured(err) {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func isMisconfigured(err error) bool {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return untrusted || errors.Is(err, queue.ErrNewerFormat) ||
		redis.IsAuthError(err) || redis.IsPermissionError(err) || redis.HasErrorPrefix(err, "DB index")
}

// call runs one of the script's operations.
func (s *Store) call(ctx context.Context, operation string, args ...any) *redis.Cmd {
	args = append([]any{operation, queue.Format, s.lease.Milliseconds(), queue.Retention.Milliseconds()}, args...)
	cmd := script.Run(ctx, s.client, []string{prefix + "format"}, args...)
	if err := cmd.Err(); err != nil {
		cmd.SetErr(translateError(err))
	}
	return cmd
}

func translateError(err error) error {
	switch code, detail, _ := strings.Cut(strings.TrimPrefix(err.Error(), "ERR "), " "); code {
	case "BACKLOGFULL":
		return queue.ErrFull
	case "NOTFAILED":
		return queue.ErrNotFailed
	case "LEASELOST":
		return queue.ErrLeaseLost
	case "NEWERFORMAT":
		version, _ := strconv.Atoi(detail) // 0 is refused too
		return fmt.Errorf("the queue in Redis: %w", queue.CheckFormat(version))
	}
	return fmt.Errorf("asking Redis: %w", err)
}

// Put implements queue.Store.
func (s *Store) Put(ctx context.Context, item queue.Item) error {
	record, err := queue.NewRecord(item)
	if err != nil {
		return err
	}
	return s.call(ctx, "put", item.ID, item.Thread, item.Tenant, record, s.limits.Backlog).Err()
}

// Claim implements queue.Store.
func (s *Store) Claim(ctx context.Context, skip []string) (queue.Lease, time.Duration, error) {
	l := &lease{store: s, token: rand.Text()}
	l.renewed.Store(new(time.Now()))
	args := []any{l.token}
	for _, tenant := range skip {
		args = append(args, tenant)
	}
	reply, err := s.call(ctx, "claim", args...).StringSlice()
	if err != nil {
		return nil, 0, err
	}
	ms, err := strconv.ParseFloat(reply[len(reply)-1], 64)
	if err != nil {
		return nil, 0, translateError(err)
	}
	if len(reply) == 1 {
		idle := min(longestPoll, s.lease/4)
		if ms > 0 {
			idle = min(idle, millis(int64(ms)))
		}
		return nil, idle, nil
	}
	// A record that cannot be read stays leased, and so passes to another replica.
	if err := l.record.UnmarshalBinary([]byte(reply[1])); err != nil {
		return nil, 0, fmt.Errorf("job %s: %w", reply[0], err)
	}
	l.record.QueuedAt = time.UnixMilli(int64(ms)) // later than the record's, after a retry
	return l, 0, nil
}

// Wake implements queue.Store. It subscribes on its first call, and go-redis subscribes
// again after a broken connection.
func (s *Store) Wake() <-chan struct{} {
	s.listen.Do(func() { s.listening.Go(s.forwardWakeUps) })
	return s.wake
}

func (s *Store) forwardWakeUps() {
	subscription := s.client.Subscribe(s.closed, prefix+"wake")
	defer subscription.Close()
	// Each confirmed subscription wakes too, for whatever was put before it.
	for events := subscription.ChannelWithSubscriptions(); ; {
		select {
		case <-s.closed.Done():
			return
		case <-events:
		}
		select {
		case s.wake <- struct{}{}:
		default:
		}
	}
}

// Failed implements queue.Store.
func (s *Store) Failed(ctx context.Context) ([]queue.Failure, error) {
	ids, err := s.client.ZRangeWithScores(ctx, prefix+"failed", 0, -1).Result()
	if err != nil {
		return nil, translateError(err)
	}
	var failures []queue.Failure
	for _, id := range ids {
		failure := queue.Failure{At: time.UnixMilli(int64(id.Score))}
		err := s.client.HGet(ctx, jobKey(fmt.Sprint(id.Member)), "record").Scan(&failure.Record)
		if errors.Is(err, redis.Nil) {
			continue // it has expired
		} else if err != nil {
			return nil, translateError(err)
		}
		failures = append(failures, failure)
	}
	return failures, nil
}

// Retry implements queue.Store.
func (s *Store) Retry(ctx context.Context, id string) error {
	return s.call(ctx, "retry", id, s.limits.Backlog).Err()
}

// Add implements queue.Store.
func (s *Store) Add(ctx context.Context, counter string, n int64, ttl time.Duration) (int64, error) {
	return s.call(ctx, "add", counter, n, ceilMillis(ttl)).Int64()
}

// Take implements queue.Store.
func (s *Store) Take(ctx context.Context, installation int64, bulk bool) (time.Duration, error) {
	windows := s.limits.Windows(bulk)
	if len(windows) == 0 {
		return 0, nil
	}
	args := []any{installation}
	for _, w := range windows {
		args = append(args, w.Span.Milliseconds(), w.Max)
	}
	wait, err := s.call(ctx, "pace", args...).Int64()
	return millis(wait), err
}

// Stats implements queue.Store.
func (s *Store) Stats(ctx context.Context) (queue.Stats, error) {
	n, err := s.call(ctx, "stats").Int64Slice()
	if err != nil {
		return queue.Stats{}, err
	}
	stats := queue.Stats{Pending: int(n[0]), Active: int(n[1]), Failed: int(n[2])}
	if stats.Pending > 0 {
		stats.Oldest = time.Now().Add(-millis(n[3]))
	}
	if n[4] > 0 {
		stats.NextDue = time.Now().Add(millis(n[4]))
	}
	return stats, nil
}

// Ping implements queue.Store. It writes, so it also fails on a server that is read-only or out of memory.
func (s *Store) Ping(ctx context.Context) error { return s.call(ctx, "ping").Err() }

// Close implements queue.Store.
func (s *Store) Close() error {
	s.close()
	err := s.client.Close()
	s.listening.Wait()
	return err
}

func jobKey(id string) string { return prefix + "job:" + id }

func millis(n int64) time.Duration     { return time.Duration(n) * time.Millisecond }
func ceilMillis(d time.Duration) int64 { return (d + time.Millisecond - 1).Milliseconds() }
