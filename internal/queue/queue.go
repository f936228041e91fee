package queue

import (
	"context"
	"errors"
	"time"
)

// Item is work to be done once.
type Item struct {
	ID      string // the same ID again is dropped, unless that work gave up
	Thread  string // a thread's items run one at a time, in order
	Tenant  string // tenants take turns, so a busy one starves nobody
	Payload []byte
}

// Run is a claimed item, as its Handler sees it.
type Run interface {
	Item() Item
	// Attempt counts from 1. Waiting is not an attempt, so even the first may
	// follow a run that did part of the work. A crash is one, and the count goes
	// on when work that gave up is retried.
	Attempt() int
	// Save keeps a value with the item, for later attempts to Load.
	Save(ctx context.Context, key string, value []byte) error
	Load(ctx context.Context, key string) (value []byte, ok bool, err error)
	// Lock takes a named lock across all workers. It is held until unlock is
	// called or the run ends, however it ends. A run may take a lock that it
	// holds. If the lock stays taken for half a minute, the error wraps a Wait.
	Lock(ctx context.Context, name string) (unlock func(), err error)
}

// Handler does the work. Its context ends when the run's lease is lost, so it
// should check the context's Err just before each write.
type Handler interface {
	// Handle is tried again after an error, unless that is Permanent.
	Handle(ctx context.Context, run Run) error
	// GiveUp tells people that the work failed. If it cannot, and its error is
	// not Permanent, the work is kept and tried again later.
	GiveUp(ctx context.Context, run Run, cause error) error
}

// Permanent marks an error that trying again will not cure.
func Permanent(err error) error { return permanentError{err} }

// IsPermanent reports whether err, or an error that it wraps, is Permanent.
func IsPermanent(err error) bool { return errors.As(err, new(permanentError)) }

type permanentError struct{ error }

func (e permanentError) Unwrap() error { return e.error }

// Wait is the error that postpones an item. It frees the worker, keeps the
// item's place in its thread and is not counted as a failed attempt.
type Wait struct {
	Until time.Time
}

func (w Wait) Error() string { return "waiting until " + w.Until.Format(time.RFC3339) }
