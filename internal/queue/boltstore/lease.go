package boltstore

import (
	"bytes"
	"context"
	"errors"
	"sync/atomic"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/specbot-dev/specbot/internal/queue"
)

// lease implements queue.Lease. It lasts until it is ended or the process is.
type lease struct {
	store  *Store
	thread *thread
	key    []byte // in pendingBucket
	record queue.Record
	ended  atomic.Bool
}

func (l *lease) Record() queue.Record { return l.record }

func (l *lease) Keep(ctx context.Context) error {
	<-ctx.Done()
	return nil
}

func (l *lease) Lapsed() bool { return false }

func (l *lease) Update(ctx context.Context, progress queue.Progress) error {
	data, err := l.encode(progress, time.Time{})
	if err != nil {
		return err
	}
	return l.write(ctx, func(tx *bolt.Tx) error { return tx.Bucket(pendingBucket).Put(l.key, data) })
}

func (l *lease) Save(ctx context.Context, key string, value []byte) error {
	return l.write(ctx, func(tx *bolt.Tx) error {
		values, err := tx.Bucket(valuesBucket).CreateBucketIfNotExists(l.id())
		if err != nil {
			return err
		}
		return values.Put(valueKey(key), value)
	})
}

func (l *lease) Load(_ context.Context, key string) (value []byte, ok bool, err error) {
	err = l.store.db.View(func(tx *bolt.Tx) error {
		if values := tx.Bucket(valuesBucket).Bucket(l.id()); values != nil {
			value = bytes.Clone(values.Get(valueKey(key)))
		}
		return nil
	})
	return value, value != nil, err
}

func (l *lease) Lock(ctx context.Context, name string) error {
	if l.ended.Load() {
		return queue.ErrLeaseLost
	}
	return l.store.locks.lock(ctx, name, l)
}

func (l *lease) Unlock(_ context.Context, name string) error {
	l.store.locks.unlock(name, l)
	return nil
}

func (l *lease) Postpone(ctx context.Context, progress queue.Progress, delay time.Duration) error {
	due := time.Now().Add(delay)
	data, err := l.encode(progress, due)
	if err != nil {
		return err
	}
	if err := l.end(ctx, func(tx *bolt.Tx) error { return tx.Bucket(pendingBucket).Put(l.key, data) }); err != nil {
		return err
	}
	l.store.schedule.postpone(l.thread, due)
	return nil
}

func (l *lease) Finish(ctx context.Context) error {
	return l.remove(ctx, func(tx *bolt.Tx) error { return deleteValues(tx, l.id()) })
}

func (l *lease) Fail(ctx context.Context, progress queue.Progress) error {
	data, err := l.encode(progress, time.Time{})
	if err != nil {
		return err
	}
	return l.remove(ctx, func(tx *bolt.Tx) error { return tx.Bucket(failedBucket).Put(l.id(), data) })
}

// remove takes the item out of the backlog, and lets its thread move on.
func (l *lease) remove(ctx context.Context, also func(*bolt.Tx) error) error {
	err := l.end(ctx, func(tx *bolt.Tx) error {
		now := time.Now()
		return errors.Join(
			tx.Bucket(pendingBucket).Delete(l.key),
			tx.Bucket(seenBucket).Put(l.id(), appendTime(nil, now)),
			tx.Bucket(endedBucket).Put(append(appendTime(nil, now), l.id()...), nil),
			also(tx),
		)
	})
	if err == nil {
		l.store.schedule.advance(l.thread)
	}
	return err
}

func (l *lease) end(ctx context.Context, apply func(*bolt.Tx) error) error {
	if err := l.write(ctx, apply); err != nil {
		return err
	}
	l.ended.Store(true)
	l.store.locks.unlockAll(l)
	return nil
}

func (l *lease) write(ctx context.Context, apply func(*bolt.Tx) error) error {
	if l.ended.Load() {
		return queue.ErrLeaseLost
	}
	return l.store.writer.write(ctx, apply)
}

func (l *lease) encode(progress queue.Progress, due time.Time) ([]byte, error) {
	record := l.record
	record.Progress, record.Due = progress, due
	return record.MarshalBinary()
}

func (l *lease) id() []byte { return []byte(l.record.Item.ID) }

// valueKey adds a prefix to a name, because bbolt refuses an empty key.
func valueKey(key string) []byte { return []byte("=" + key) }

func deleteValues(tx *bolt.Tx, id []byte) error {
	values := tx.Bucket(valuesBucket)
	if values.Bucket(id) == nil {
		return nil
	}
	return values.DeleteBucket(id)
}
