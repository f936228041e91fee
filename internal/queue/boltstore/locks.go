package boltstore

import (
	"context"
	"sync"
)

// locks are the named locks. They end with the process, as their holders do.
type locks struct {
	mu   sync.Mutex
	held map[string]heldLock
}

type heldLock struct {
	by    *lease
	freed chan struct{}
}

func (t *locks) lock(ctx context.Context, name string, by *lease) error {
	for {
		current := t.try(name, by)
		if current.by == by {
			return nil
		}
		select {
		case <-current.freed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// try takes the lock if it is free, and returns whoever holds it then.
func (t *locks) try(name string, by *lease) heldLock {
	t.mu.Lock()
	defer t.mu.Unlock()
	if _, taken := t.held[name]; !taken {
		if t.held == nil {
			t.held = map[string]heldLock{}
		}
		t.held[name] = heldLock{by: by, freed: make(chan struct{})}
	}
	return t.held[name]
}

func (t *locks) unlock(name string, by *lease) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.free(name, by)
}

func (t *locks) unlockAll(by *lease) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for name := range t.held {
		t.free(name, by)
	}
}

func (t *locks) free(name string, by *lease) {
	if current := t.held[name]; current.by == by {
		close(current.freed)
		delete(t.held, name)
	}
}
