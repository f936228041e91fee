package github

import "testing"

func TestCacheStaysWithinItsBytes(t *testing.T) {
	c := newCache[int](3 * (100 + itemOverhead))
	key := func(name string) cacheKey { return cacheKey{name: name} }
	for _, name := range []string{"a", "b", "b", "c"} {
		c.add(key(name), 1, 100)
	}
	c.get(key("a"))
	c.add(key("d"), 1, 100)
	c.add(key("too large"), 1, c.limit)
	equal(t, "kept, oldest first", each(c.items.Keys(), func(k cacheKey) string { return k.name }), []string{"c", "a", "d"})
	equal(t, "bytes", c.used, c.limit)
}
