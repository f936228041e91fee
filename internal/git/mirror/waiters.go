package mirror

import (
	"context"
	"time"
)

// longestWait is how long a mirror is tried again for the sake of those who wait for it.
const longestWait = 6 * time.Hour

// waiters are the calls to make when a repository's mirror has caught up. They do not outlast the process.
type waiters struct {
	source Source
	calls  map[int]func(context.Context) // the latest for each pull request
	until  time.Time
	retry  *time.Timer
}

// WhenReady is [Cache.Prepare], and calls then in the background once a fetch has
// succeeded, or at once if none is running and the last did. A fetch that fails is
// tried again meanwhile. A later call for the same pull request replaces this one.
func (c *Cache) WhenReady(src Source, pull int, then func(context.Context)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.prepare(src)
	e := c.entries[src.ID]
	if e == nil || e.TooLargeFor > 0 {
		return
	}
	w := c.waiting[src.ID]
	if w == nil {
		w = &waiters{calls: map[int]func(context.Context){}, until: time.Now().Add(longestWait)}
		c.waiting[src.ID] = w
	}
	w.source, w.calls[pull] = src, then
	c.serveWaiters(e)
}

// serveWaiters makes the waiting calls if the mirror is ready, and otherwise plans another fetch.
func (c *Cache) serveWaiters(e *entry) {
	w := c.waiting[e.ID]
	switch {
	case w == nil, e.fetching != nil:
	case c.life.Err() != nil, time.Now().After(w.until):
		delete(c.waiting, e.ID)
	case e.ready && e.failures == 0:
		delete(c.waiting, e.ID)
		for _, call := range w.calls {
			c.spawn(func() { call(c.life) })
		}
	case w.retry == nil:
		w.retry = time.AfterFunc(time.Until(e.restUntil), func() { c.retry(w) })
	}
}

func (c *Cache) retry(w *waiters) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.waiting[w.source.ID] != w {
		return
	}
	w.retry = nil
	c.prepare(w.source)
	e := c.entries[w.source.ID]
	if e.ready && e.fetching == nil {
		c.startUpdate(e, w.source, 0, nil)
	}
	c.serveWaiters(e)
}
