package queue

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"
)

const (
	claimTimeout = 5 * time.Second
	// storeRetryDelay is the pause after the store has failed.
	storeRetryDelay = 500 * time.Millisecond
	// interruptGrace is how long interrupted runs get to end.
	interruptGrace = 2 * time.Second
)

var errStopping = errors.New("the server is stopping")

// outlastedDrain reports whether a run was interrupted by a stop. One of its writes may
// still be in flight, so it keeps its lease and locks until they lapse, as in a crash.
func outlastedDrain(ctx context.Context) bool { return errors.Is(context.Cause(ctx), errStopping) }

// Pool runs a store's items through a Handler.
type Pool struct {
	Store   Store
	Handler Handler
	Log     *slog.Logger
	// Workers is how many items run at once. One tenant gets at most three
	// quarters of them, so that its slow jobs never hold up all the others.
	Workers int
	// Drain is how long running items may take to finish once Run's context ends.
	Drain time.Duration
	// FirstRetry is the first delay, which each failure doubles. Zero is 250 ms.
	FirstRetry time.Duration
	// Where, if set, names an item's place for people, as in "acme/shop#7".
	// Without it the log shows the item's thread key.
	Where func(item Item) string
	// Observe, if set, is told of every run that ends.
	Observe func(item Item, outcome Outcome, took time.Duration)

	suspectRunning atomic.Bool
}

// Run works until ctx ends and then drains. Items that outlast the drain are
// interrupted, and run again after the next start or on another replica.
func (p *Pool) Run(ctx context.Context) {
	work, interrupt := context.WithCancelCause(context.WithoutCancel(ctx))
	defer interrupt(errStopping)
	running := newWorkers(max(p.Workers, 1))
	// The drain counts from ctx's end, even if a slow store holds up the dispatcher.
	drainEnds := make(chan time.Time, 1)
	context.AfterFunc(ctx, func() { drainEnds <- time.Now().Add(p.Drain) })
	p.dispatch(ctx, work, running)
	if !running.wait(time.Until(<-drainEnds)) {
		p.Log.Warn("interrupting jobs that outlasted the drain", "jobs", running.busy)
		interrupt(errStopping)
		running.wait(interruptGrace)
	}
}

// logFor returns the logger for lines about one item.
func (p *Pool) logFor(item Item) *slog.Logger {
	where := item.Thread
	if p.Where != nil {
		where = p.Where(item)
	}
	return p.Log.With("delivery", item.ID, "where", where)
}

func (p *Pool) dispatch(ctx, work context.Context, running *workers) {
	storeDown := false
	for ctx.Err() == nil {
		if running.busy == running.size {
			running.pause(ctx, nil, time.Hour)
			continue
		}
		// A stop must not cancel a claim, which could leave its item leased to nobody.
		claiming, cancel := context.WithTimeout(work, claimTimeout)
		lease, idle, err := p.Store.Claim(claiming, running.fullTenants())
		cancel()
		if err != nil && !storeDown {
			p.Log.Error("cannot claim jobs", "error", err)
		} else if err == nil && storeDown {
			p.Log.Info("claiming jobs again")
		}
		storeDown = err != nil
		if lease == nil {
			running.pause(ctx, p.Store.Wake(), cmp.Or(idle, storeRetryDelay))
			continue
		}
		running.start(lease.Record().Item.Tenant, func() { p.work(work, lease) })
	}
}

// workers counts the running goroutines. Only the dispatcher touches it.
type workers struct {
	size, busy int
	byTenant   map[string]int
	ended      chan string
}

func newWorkers(size int) *workers {
	return &workers{size: size, byTenant: map[string]int{}, ended: make(chan string, size)}
}

func (w *workers) start(tenant string, work func()) {
	w.busy++
	w.byTenant[tenant]++
	go func() {
		defer func() { w.ended <- tenant }()
		work()
	}()
}

func (w *workers) end(tenant string) {
	w.busy--
	w.byTenant[tenant]--
	if w.byTenant[tenant] == 0 {
		delete(w.byTenant, tenant)
	}
}

// fullTenants lists the tenants that have their full share of workers.
func (w *workers) fullTenants() []string {
	var tenants []string
	for tenant, running := range w.byTenant {
		if running >= w.size-w.size/4 {
			tenants = append(tenants, tenant)
		}
	}
	return tenants
}

// pause returns when there may be something new to start.
func (w *workers) pause(ctx context.Context, wake <-chan struct{}, limit time.Duration) {
	select {
	case tenant := <-w.ended:
		w.end(tenant)
	case <-wake:
	case <-time.After(limit):
	case <-ctx.Done():
	}
}

// wait reports whether all work ended within the limit.
func (w *workers) wait(limit time.Duration) bool {
	timeout := time.After(limit)
	for w.busy > 0 {
		select {
		case tenant := <-w.ended:
			w.end(tenant)
		case <-timeout:
			return false
		}
	}
	return true
}
