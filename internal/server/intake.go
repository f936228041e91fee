package server

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
)

const (
	crowd       = 8
	crowdMemory = 250 * time.Millisecond
)

// intake is the store as the routes see it.
type intake struct {
	store   queue.Store
	running context.Context

	putting   atomic.Int32
	lastCrowd atomic.Pointer[time.Time]
}

func (i *intake) Put(ctx context.Context, item queue.Item) error {
	if i.putting.Add(1) >= crowd {
		i.lastCrowd.Store(new(time.Now()))
	}
	defer i.putting.Add(-1)
	return i.store.Put(ctx, item)
}

// crowded reports whether webhooks have just been queueing for the store.
func (i *intake) crowded() bool {
	last := i.lastCrowd.Load()
	return last != nil && time.Since(*last) < crowdMemory
}

// Ping fails while the server drains, so that a load balancer moves on. Put
// still takes what arrives.
func (i *intake) Ping(ctx context.Context) error {
	if i.running.Err() != nil {
		return errStopping
	}
	return i.store.Ping(ctx)
}
