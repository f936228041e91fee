package boltstore

import (
	"context"
	"time"

	bolt "go.etcd.io/bbolt"
)

const intSize = 8

// Add implements queue.Store.
func (s *Store) Add(ctx context.Context, counter string, n int64, ttl time.Duration) (total int64, err error) {
	err = s.writer.write(ctx, func(tx *bolt.Tx) error {
		counters, now := tx.Bucket(countersBucket), time.Now()
		expiry := now.Add(ttl)
		if old := counters.Get(valueKey(counter)); old != nil && readTime(old).After(now) {
			expiry, total = readTime(old), readInt(old[intSize:])
		}
		total += n
		return counters.Put(valueKey(counter), appendInt(appendTime(nil, expiry), total))
	})
	return total, err
}

// Take implements queue.Store. It keeps the time of each recent write, because
// a token bucket would allow up to twice the limit in one window.
func (s *Store) Take(ctx context.Context, installation int64, bulk bool) (wait time.Duration, err error) {
	windows := s.limits.Windows(bulk)
	if len(windows) == 0 {
		return 0, nil
	}
	err = s.writer.write(ctx, func(tx *bolt.Tx) error {
		writes, key, now := tx.Bucket(writesBucket), appendInt(nil, installation), time.Now()
		times := writes.Get(key)
		for len(times) > 0 && now.Sub(readTime(times)) >= windows[len(windows)-1].Span {
			times = times[intSize:]
		}
		for _, w := range windows {
			// A window has room once the Max-th latest write has left it.
			if len(times)/intSize >= w.Max {
				wait = max(wait, readTime(times[len(times)-w.Max*intSize:]).Add(w.Span).Sub(now))
			}
		}
		if wait > 0 {
			return nil
		}
		return writes.Put(key, appendTime(append([]byte(nil), times...), now))
	})
	return wait, err
}
