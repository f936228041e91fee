package boltstore

import (
	"cmp"
	"context"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/specbot-dev/specbot/internal/queue"
)

// stillPending stands in seenBucket for the time at which an item ended.
var stillPending = appendInt(nil, 0)

// Put implements queue.Store.
func (s *Store) Put(ctx context.Context, item queue.Item) error {
	record, err := queue.NewRecord(item)
	if err != nil {
		return err
	}
	data, err := record.MarshalBinary()
	if err != nil {
		return err
	}
	a := admission{store: s}
	return a.submit(ctx, func(tx *bolt.Tx) error {
		id := []byte(item.ID)
		if tx.Bucket(seenBucket).Get(id) == nil {
			return a.admit(tx, record, data)
		}
		if failed := tx.Bucket(failedBucket).Get(id); failed != nil {
			return a.revive(tx, failed)
		}
		return nil
	})
}

// Retry implements queue.Store.
func (s *Store) Retry(ctx context.Context, id string) error {
	a := admission{store: s}
	return a.submit(ctx, func(tx *bolt.Tx) error {
		if failed := tx.Bucket(failedBucket).Get([]byte(id)); failed != nil {
			return a.revive(tx, failed)
		}
		a.refusal = queue.ErrNotFailed
		return nil
	})
}

// Failed implements queue.Store.
func (s *Store) Failed(context.Context) ([]queue.Failure, error) {
	var failures []queue.Failure
	err := s.db.View(func(tx *bolt.Tx) error {
		return tx.Bucket(failedBucket).ForEach(func(id, data []byte) error {
			failures = append(failures, queue.Failure{At: readTime(tx.Bucket(seenBucket).Get(id))})
			return failures[len(failures)-1].Record.UnmarshalBinary(data)
		})
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(failures, func(a, b queue.Failure) int { return a.At.Compare(b.At) })
	return failures, nil
}

// admission is a change that may add one record to the backlog.
type admission struct {
	store    *Store
	record   queue.Record
	sequence uint64 // set once admitted
	reserved bool
	refusal  error // concerns this caller alone, so it must not fail the group
}

func (a *admission) submit(ctx context.Context, apply func(*bolt.Tx) error) error {
	err := a.store.writer.submit(ctx, &change{apply: apply, after: func(committed bool) {
		if !a.reserved {
			return
		}
		if committed {
			a.store.schedule.add(a.sequence, a.record)
		}
		a.store.schedule.unreserve()
	}})
	return cmp.Or(err, a.refusal)
}

func (a *admission) admit(tx *bolt.Tx, record queue.Record, data []byte) (err error) {
	if a.reserved = a.store.schedule.reserve(a.store.limits.Backlog); !a.reserved {
		a.refusal = queue.ErrFull
		return nil
	}
	a.record = record
	pending := tx.Bucket(pendingBucket)
	pending.FillPercent = 1 // keys only ever rise, so a split page never fills again
	if a.sequence, err = pending.NextSequence(); err != nil {
		return err
	}
	if err := pending.Put(sequenceKey(a.sequence), data); err != nil {
		return err
	}
	return tx.Bucket(seenBucket).Put([]byte(record.Item.ID), stillPending)
}

func (a *admission) revive(tx *bolt.Tx, failed []byte) error {
	var record queue.Record
	if a.refusal = record.UnmarshalBinary(failed); a.refusal != nil {
		return nil //nolint:nilerr // The caller gets it as the refusal.
	}
	record.QueuedAt, record.Due = time.Now(), time.Time{}
	data, err := record.MarshalBinary()
	if err != nil {
		return err
	}
	if err := a.admit(tx, record, data); err != nil || !a.reserved {
		return err
	}
	return tx.Bucket(failedBucket).Delete([]byte(record.Item.ID))
}
