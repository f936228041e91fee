package github

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/specbot-dev/specbot/internal/git"
)

// objectCache holds git objects by id. They never change, so nothing in it goes stale.
type objectCache struct {
	blobs    *cache[string]
	listings *cache[listing]
	commits  *cache[git.Commit]
}

func newObjectCache() *objectCache {
	const mib = 1 << 20
	return &objectCache{
		blobs:    newCache[string](16 * mib),
		listings: newCache[listing](16 * mib),
		commits:  newCache[git.Commit](4 * mib),
	}
}

type cacheKey struct {
	installation      int64
	owner, repo, name string
}

// itemOverhead is roughly the bytes that an item costs beyond its text: its key, fixed fields and links.
const itemOverhead = 400

// cache drops what was used least recently, to stay within a number of bytes.
type cache[V any] struct {
	mu    sync.Mutex
	items *simplelru.LRU[cacheKey, sized[V]]
	used  int
	limit int
}

type sized[V any] struct {
	value V
	size  int
}

func newCache[V any](limit int) *cache[V] {
	c := &cache[V]{limit: limit}
	// The only error is for a count below one.
	c.items, _ = simplelru.NewLRU(math.MaxInt, func(_ cacheKey, item sized[V]) { c.used -= item.size })
	return c
}

func (c *cache[V]) get(key cacheKey) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	item, ok := c.items.Get(key)
	return item.value, ok
}

func (c *cache[V]) add(key cacheKey, value V, size int) {
	size += itemOverhead
	if size > c.limit {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.items.Remove(key)
	c.items.Add(key, sized[V]{value, size})
	c.used += size
	for c.used > c.limit {
		c.items.RemoveOldest()
	}
}
