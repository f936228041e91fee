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
	// storeRetry is the pause after the store has failed.
	storeRetry = 500 * time.Millisecond
	// windUp is how long interrupted runs get to end.
	windUp = 2 * time.Second
)

var errStopping = errors.New("the server is stopping")

// cutOff reports whether a run outlasted the drain. A write of its may still be
// on the way, so it keeps its lease and locks until they lapse, as in a crash.
func cutOff(ctx context.Context) bool { return errors.Is(context.Cause(ctx), errStopping) }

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
	crew := newCrew(max(p.Workers, 1))
	// The drain counts from ctx's end, even if a slow store holds up the dispatcher.
	drainEnds := make(chan time.Time, 1)
	context.AfterFunc(ctx, func() { drainEnds <- time.Now().Add(p.Drain) })
	p.dispatch(ctx, work, crew)
	if !crew.wait(time.Until(<-drainEnds)) {
		p.Log.Warn("interrupting jobs that outlasted the drain", "jobs", crew.busy)
		interrupt(errStopping)
		crew.wait(windUp)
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

func (p *Pool) dispatch(ctx, work context.Context, crew *crew) {
	storeDown := false
	for ctx.Err() == nil {
		if crew.busy == crew.size {
			crew.pause(ctx, nil, time.Hour)
			continue
		}
		// Not ctx: a claim that is broken off may leave its item leased to nobody.
		claiming, cancel := context.WithTimeout(work, claimTimeout)
		lease, idle, err := p.Store.Claim(claiming, crew.saturated())
		cancel()
		if err != nil && !storeDown {
			p.Log.Error("cannot claim jobs", "error", err)
		} else if err == nil && storeDown {
			p.Log.Info("claiming jobs again")
		}
		storeDown = err != nil
		if lease == nil {
			crew.pause(ctx, p.Store.Wake(), cmp.Or(idle, storeRetry))
			continue
		}
		crew.start(lease.Record().Item.Tenant, func() { p.work(work, lease) })
	}
}

// crew counts the running goroutines. Only the dispatcher touches it.
type crew struct {
	size, busy int
	byTenant   map[string]int
	ended      chan string
}

func newCrew(size int) *crew {
	return &crew{size: size, byTenant: map[string]int{}, ended: make(chan string, size)}
}

func (c *crew) start(tenant string, work func()) {
	c.busy++
	c.byTenant[tenant]++
	go func() {
		defer func() { c.ended <- tenant }()
		work()
	}()
}

func (c *crew) end(tenant string) {
	c.busy--
	if c.byTenant[tenant]--; c.byTenant[tenant] == 0 {
		delete(c.byTenant, tenant)
	}
}

// saturated lists the tenants that have their full share of workers.
func (c *crew) saturated() []string {
	var tenants []string
	for tenant, running := range c.byTenant {
		if running >= c.size-c.size/4 {
			tenants = append(tenants, tenant)
		}
	}
	return tenants
}

// pause returns when there may be something new to start.
func (c *crew) pause(ctx context.Context, wake <-chan struct{}, limit time.Duration) {
	select {
	case tenant := <-c.ended:
		c.end(tenant)
	case <-wake:
	case <-time.After(limit):
	case <-ctx.Done():
	}
}

// wait reports whether all work ended within the limit.
func (c *crew) wait(limit time.Duration) bool {
	timeout := time.After(limit)
	for c.busy > 0 {
		select {
		case tenant := <-c.ended:
			c.end(tenant)
		case <-timeout:
			return false
		}
	}
	return true
}
