package boltstore

import (
	"cmp"
	"context"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/specbot-dev/specbot/internal/queue"
)

// stillPending is an unfinished item's value in seenBucket, where a finished one has the time that it ended.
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
	in := insertion{store: s}
	return in.submit(ctx, func(tx *bolt.Tx) error {
		id := []byte(item.ID)
		if tx.Bucket(seenBucket).Get(id) == nil {
			return in.insert(tx, record, data)
		}
		if failed := tx.Bucket(failedBucket).Get(id); failed != nil {
			return in.requeue(tx, failed)
		}
		return nil
	})
}

// Retry implements queue.Store.
func (s *Store) Retry(ctx context.Context, id string) error {
	in := insertion{store: s}
	return in.submit(ctx, func(tx *bolt.Tx) error {
		if failed := tx.Bucket(failedBucket).Get([]byte(id)); failed != nil {
			return in.requeue(tx, failed)
		}
		in.rejected = queue.ErrNotFailed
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

// insertion is a change that may add one record to the backlog.
type insertion struct {
	store    *Store
	record   queue.Record
	sequence uint64 // set once inserted
	reserved bool
	rejected error // concerns this caller alone, so it must not fail the group
}

func (in *insertion) submit(ctx context.Context, apply func(*bolt.Tx) error) error {
	err := in.store.writer.submit(ctx, &change{apply: apply, after: func(committed bool) {
		if !in.reserved {
			return
		}
		if committed {
			in.store.schedule.add(in.sequence, in.record)
		}
		in.store.schedule.unreserve()
	}})
	return cmp.Or(err, in.rejected)
}

func (in *insertion) insert(tx *bolt.Tx, record queue.Record, data []byte) (err error) {
	in.reserved = in.store.schedule.reserve(in.store.limits.Backlog)
	if !in.reserved {
		in.rejected = queue.ErrFull
		return nil
	}
	in.record = record
	pending := tx.Bucket(pendingBucket)
	pending.FillPercent = 1 // keys only ever rise, so a split page never fills again
	in.sequence, err = pending.NextSequence()
	if err != nil {
		return err
	}
	if err := pending.Put(sequenceKey(in.sequence), data); err != nil {
		return err
	}
	return tx.Bucket(seenBucket).Put([]byte(record.Item.ID), stillPending)
}

// requeue moves a failed record back into the backlog.
func (in *insertion) requeue(tx *bolt.Tx, failed []byte) error {
	var record queue.Record
	in.rejected = record.UnmarshalBinary(failed)
	if in.rejected != nil {
		return nil //nolint:nilerr // The caller gets it from submit.
	}
	record.QueuedAt, record.Due = time.Now(), time.Time{}
	data, err := record.MarshalBinary()
	if err != nil {
		return err
	}
	if err := in.insert(tx, record, data); err != nil || !in.reserved {
		return err
	}
	return tx.Bucket(failedBucket).Delete([]byte(record.Item.ID))
}
