// Package boltstore is the embedded queue.Store: one bbolt file, used by one
// process. The file holds what must survive a crash. Whose turn it is, and who
// holds which lock, is kept in memory and rebuilt at the start.
package boltstore

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/specbot-dev/specbot/internal/queue"
)

// The buckets. Numbers and times (Unix nanoseconds) are 8 bytes, big-endian.
var (
	metaBucket     = []byte("meta")     // "format" → version, in decimal
	pendingBucket  = []byte("pending")  // sequence number → record
	failedBucket   = []byte("failed")   // id → record
	seenBucket     = []byte("seen")     // id → when it ended; 0 while pending
	endedBucket    = []byte("ended")    // when it ended, id → nothing; for pruning
	valuesBucket   = []byte("values")   // id → bucket of saved values
	countersBucket = []byte("counters") // name → expiry, total
	writesBucket   = []byte("writes")   // installation → times of recent writes

	formatKey = []byte("format")
)

// ErrInUse is returned by Open while another process has the file open.
var ErrInUse = errors.New("another specbot process is using it")

const (
	// lockWait lets a process that was just killed let go of the file.
	lockWait = time.Second
	// longestRequest is how long GitHub works on a request before it gives up.
	longestRequest = 10 * time.Second
)

// Store implements queue.Store.
type Store struct {
	db       *bolt.DB
	limits   queue.Limits
	writer   *writer
	schedule *schedule
	locks    locks
	resumeAt time.Time // no item is leased before this

	stopPruning context.CancelFunc
	pruning     sync.WaitGroup
}

// Open opens or creates the store at path. If the last process died during a job,
// all items wait for a moment: a comment or a branch that it had just asked for
// may not show yet, and the locks that covered them died with it.
func Open(path string, limits queue.Limits) (*Store, error) {
	db, err := openFile(path)
	if err != nil {
		return nil, fmt.Errorf("opening the queue %s: %w", path, err)
	}
	s := &Store{db: db, limits: limits, schedule: newSchedule()}
	if err := db.Update(s.load); err != nil {
		return nil, errors.Join(fmt.Errorf("opening the queue %s: %w", path, err), db.Close())
	}
	s.writer = newWriter(db)
	ctx, cancel := context.WithCancel(context.Background())
	s.stopPruning = cancel
	s.pruning.Go(func() { s.pruneHourly(ctx) })
	return s, nil
}

func openFile(path string) (*bolt.DB, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	// The list of free pages is rebuilt at the start instead of being written
	// with every commit.
	db, err := bolt.Open(path, 0o600, &bolt.Options{Timeout: lockWait, NoFreelistSync: true, FreelistType: bolt.FreelistMapType})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, ErrInUse
	}
	return db, err
}

// load prepares the file and fills the schedule from it.
func (s *Store) load(tx *bolt.Tx) error {
	if meta := tx.Bucket(metaBucket); meta != nil {
		version, _ := strconv.Atoi(string(meta.Get(formatKey))) // 0 is refused below
		if err := queue.CheckFormat(version); err != nil {
			return err
		}
	}
	for _, name := range [][]byte{metaBucket, pendingBucket, failedBucket, seenBucket, endedBucket, valuesBucket, countersBucket, writesBucket} {
		if _, err := tx.CreateBucketIfNotExists(name); err != nil {
			return err
		}
	}
	if err := markFormat(tx); err != nil {
		return err
	}
	var ids []string
	err := tx.Bucket(pendingBucket).ForEach(func(key, value []byte) error {
		var record queue.Record
		if err := record.UnmarshalBinary(value); err != nil {
			return err
		}
		if record.Progress.Running {
			s.resumeAt = time.Now().Add(min(s.limits.Grace, longestRequest))
		}
		ids = append(ids, record.Item.ID)
		s.schedule.add(binary.BigEndian.Uint64(key), record)
		return nil
	})
	if err != nil {
		return err
	}
	return markPending(tx.Bucket(seenBucket), ids)
}

// markPending adds the ids that seen lacks. Format 1 allows a file to leave its pending ids out.
func markPending(seen *bolt.Bucket, ids []string) error {
	slices.Sort(ids) // in any other order, one transaction takes quadratic time over many new keys
	for _, id := range ids {
		if seen.Get([]byte(id)) != nil {
			continue
		}
		if err := seen.Put([]byte(id), stillPending); err != nil {
			return err
		}
	}
	return nil
}

func markFormat(tx *bolt.Tx) error {
	return tx.Bucket(metaBucket).Put(formatKey, []byte(strconv.Itoa(queue.Format)))
}

// Claim implements queue.Store.
func (s *Store) Claim(_ context.Context, skip []string) (queue.Lease, time.Duration, error) {
	if wait := time.Until(s.resumeAt); wait > 0 {
		return nil, wait, nil
	}
	next, key, idle := s.schedule.claim(skip)
	if next == nil {
		return nil, idle, nil
	}
	l := &lease{store: s, thread: next, key: key}
	err := s.db.View(func(tx *bolt.Tx) error {
		return l.record.UnmarshalBinary(tx.Bucket(pendingBucket).Get(key))
	})
	if err != nil {
		s.schedule.postpone(next, time.Now().Add(time.Minute))
		return nil, 0, err
	}
	return l, 0, nil
}

// Wake implements queue.Store.
func (s *Store) Wake() <-chan struct{} { return s.schedule.wake }

// Stats implements queue.Store.
func (s *Store) Stats(context.Context) (queue.Stats, error) {
	stats := s.schedule.stats()
	err := s.db.View(func(tx *bolt.Tx) error {
		stats.Failed = tx.Bucket(failedBucket).Stats().KeyN
		return nil
	})
	return stats, err
}

// Ping implements queue.Store. It writes to the disk only if the last write failed.
func (s *Store) Ping(ctx context.Context) error {
	if s.writer.healthy.Load() {
		return nil
	}
	return s.writer.write(ctx, markFormat)
}

// Close finishes the write under way and lets go of the file.
func (s *Store) Close() error {
	s.stopPruning()
	s.pruning.Wait()
	s.writer.close()
	return s.db.Close()
}

func sequenceKey(sequence uint64) []byte { return binary.BigEndian.AppendUint64(nil, sequence) }

func appendInt(b []byte, n int64) []byte {
	return binary.BigEndian.AppendUint64(b, uint64(n))
}

func readInt(b []byte) int64 {
	return int64(binary.BigEndian.Uint64(b))
}

func appendTime(b []byte, t time.Time) []byte { return appendInt(b, t.UnixNano()) }
func readTime(b []byte) time.Time             { return time.Unix(0, readInt(b)) }
