package boltstore

import (
	"bytes"
	"context"
	"errors"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/specbot-dev/specbot/internal/queue"
)

// pruneBatch keeps each transaction short, since webhooks wait behind it.
const pruneBatch = 500

func (s *Store) pruneHourly(ctx context.Context) {
	for {
		// A failure shows in Ping, and the next round makes up for it.
		_ = s.prune(ctx)
		select {
		case <-time.After(time.Hour):
		case <-ctx.Done():
			return
		}
	}
}

func (s *Store) prune(ctx context.Context) error {
	for more := true; more; {
		err := s.writer.write(ctx, func(tx *bolt.Tx) (err error) {
			more, err = deleteEnded(tx, time.Now().Add(-queue.Retention))
			return err
		})
		if err != nil {
			return err
		}
	}
	return s.writer.write(ctx, func(tx *bolt.Tx) error {
		now := time.Now()
		return errors.Join(
			deleteWhere(tx.Bucket(countersBucket), func(counter []byte) bool { return readTime(counter).Before(now) }),
			deleteWhere(tx.Bucket(writesBucket), func(times []byte) bool {
				return now.Sub(readTime(times[len(times)-intSize:])) > 2*time.Hour
			}),
		)
	})
}

// deleteEnded drops one batch of the items that ended before the cutoff.
func deleteEnded(tx *bolt.Tx, cutoff time.Time) (more bool, err error) {
	ended, seen := tx.Bucket(endedBucket), tx.Bucket(seenBucket)
	var keys [][]byte
	cursor := ended.Cursor()
	for key, _ := cursor.First(); key != nil && len(keys) < pruneBatch && readTime(key).Before(cutoff); key, _ = cursor.Next() {
		keys = append(keys, bytes.Clone(key))
	}
	for _, key := range keys {
		err = ended.Delete(key)
		// The times differ if the item was retried after this ending.
		if at, id := key[:intSize], key[intSize:]; bytes.Equal(seen.Get(id), at) {
			err = errors.Join(err, seen.Delete(id), tx.Bucket(failedBucket).Delete(id), deleteValues(tx, id))
		}
		if err != nil {
			return false, err
		}
	}
	return len(keys) == pruneBatch, nil
}

func deleteWhere(bucket *bolt.Bucket, stale func(value []byte) bool) error {
	var keys [][]byte
	cursor := bucket.Cursor()
	for key, value := cursor.First(); key != nil; key, value = cursor.Next() {
		if stale(value) {
			keys = append(keys, bytes.Clone(key))
		}
	}
	for _, key := range keys {
		if err := bucket.Delete(key); err != nil {
			return err
		}
	}
	return nil
}
