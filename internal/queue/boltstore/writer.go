package boltstore

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	bolt "go.etcd.io/bbolt"
)

const maxGroup = 256

var errClosed = errors.New("the queue is closed")

// change is one caller's part of a transaction.
type change struct {
	// apply's error fails the whole group, so it is for a failing file only.
	apply func(*bolt.Tx) error
	// after, if set, learns whether the change is on disk. A group's are called
	// in order, and before the next group begins.
	after  func(committed bool)
	result chan error
}

// writer commits together all the changes that arrived during the previous
// commit. Unlike bbolt's Batch it never waits for more, so a lone change costs
// one commit and concurrent ones share one.
type writer struct {
	db      *bolt.DB
	changes chan *change
	healthy atomic.Bool
	close   func()
	closing chan struct{}
}

func newWriter(db *bolt.DB) *writer {
	w := &writer{db: db, changes: make(chan *change), closing: make(chan struct{})}
	w.healthy.Store(true)
	var running sync.WaitGroup
	running.Go(w.run)
	w.close = sync.OnceFunc(func() {
		close(w.closing)
		running.Wait()
		w.healthy.Store(false)
	})
	return w
}

func (w *writer) write(ctx context.Context, apply func(*bolt.Tx) error) error {
	return w.submit(ctx, &change{apply: apply})
}

// submit returns once the change is on disk. After the writer has taken a
// change, ctx no longer matters: the caller must learn what became of it.
func (w *writer) submit(ctx context.Context, c *change) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	c.result = make(chan error, 1)
	select {
	case w.changes <- c:
		return <-c.result
	case <-w.closing:
		return errClosed
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (w *writer) run() {
	for {
		select {
		case first := <-w.changes:
			w.commit(w.collectGroup(first))
		case <-w.closing:
			return
		}
	}
}

func (w *writer) collectGroup(first *change) []*change {
	group := []*change{first}
	for len(group) < maxGroup {
		select {
		case c := <-w.changes:
			group = append(group, c)
		default:
			return group
		}
	}
	return group
}

func (w *writer) commit(group []*change) {
	err := w.db.Update(func(tx *bolt.Tx) error {
		for _, c := range group {
			if err := c.apply(tx); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		err = fmt.Errorf("writing to the queue: %w", err)
	}
	w.healthy.Store(err == nil)
	for _, c := range group {
		if c.after != nil {
			c.after(err == nil)
		}
		c.result <- err
	}
}
