package queue

import (
	"context"
	"errors"
	"time"
)

// Retention is how long finished and failed work is remembered. GitHub
// redelivers for three days, and Enterprise Server for seven.
const Retention = 8 * 24 * time.Hour

// The errors that callers tell apart.
var (
	ErrFull      = errors.New("the backlog is full")
	ErrLeaseLost = errors.New("the job's lease was lost")
	ErrNotFailed = errors.New("no job with that id has given up")
)

// Store holds pending work, and the little else that replicas must agree on.
type Store interface {
	// Put returns once the item is durable. An ID that is pending or done is
	// dropped without an error. One that gave up is retried.
	Put(ctx context.Context, item Item) error
	// Claim leases the due item whose turn it is, except for the tenants in
	// skip. With none due it returns nil, and how long to wait before asking
	// again unless Wake signals.
	Claim(ctx context.Context, skip []string) (lease Lease, idle time.Duration, err error)
	// Wake signals, to one listener, that Claim may find something new.
	Wake() <-chan struct{}

	// Failed lists the work that gave up, oldest first.
	Failed(ctx context.Context) ([]Failure, error)
	// Retry puts work that gave up at the end of its thread, with the values
	// that it saved.
	Retry(ctx context.Context, id string) error

	// Add adds n to a counter, which is forgotten ttl after its first use.
	Add(ctx context.Context, counter string, n int64, ttl time.Duration) (total int64, err error)
	// Take reserves one write for an installation. If the limits allow none now,
	// it reserves nothing and says how long to wait before asking again.
	Take(ctx context.Context, installation int64, bulk bool) (wait time.Duration, err error)

	Stats(ctx context.Context) (Stats, error)
	// Ping reports whether the store can be written to.
	Ping(ctx context.Context) error
	Close() error
}

// Lease is one worker's hold on an item. Once it is lost, whatever would write
// through it fails with ErrLeaseLost.
type Lease interface {
	Record() Record
	// Keep renews the lease until ctx ends. It returns ErrLeaseLost before
	// another worker can take the item over.
	Keep(ctx context.Context) error
	// Lapsed reports, by the clock alone, that the lease was not renewed in time.
	Lapsed() bool
	Update(ctx context.Context, progress Progress) error
	Save(ctx context.Context, key string, value []byte) error
	Load(ctx context.Context, key string) (value []byte, ok bool, err error)
	// Lock waits for a named lock, which lasts until Unlock or the lease's end.
	// It returns at once if this lease holds it.
	Lock(ctx context.Context, name string) error
	Unlock(ctx context.Context, name string) error

	// Postpone ends the lease, and keeps the item at the head of its thread until delay has passed.
	Postpone(ctx context.Context, progress Progress, delay time.Duration) error
	// Finish ends the lease and forgets all but the item's ID.
	Finish(ctx context.Context) error
	// Fail ends the lease and sets the item aside for Retry.
	Fail(ctx context.Context, progress Progress) error
}

// Failure is work that gave up.
type Failure struct {
	Record Record
	At     time.Time
}

// Stats is a store's backlog at one moment.
type Stats struct {
	Pending int       // items not yet finished, whatever they are doing
	Active  int       // of those, the ones running or due
	Failed  int       // items that gave up
	Oldest  time.Time // when the oldest pending item was put; zero if none
	NextDue time.Time // when the first postponed item is due; zero if none
}

// Once reports true to one caller in each period, across all replicas.
func Once(ctx context.Context, store Store, name string, period time.Duration) (bool, error) {
	callers, err := store.Add(ctx, "once/"+name, 1, period)
	return err == nil && callers == 1, err
}
