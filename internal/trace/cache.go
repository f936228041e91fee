package trace

import (
	"crypto/sha256"
	"io/fs"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// commitFS is the files of a commit, as opposed to those of a checkout.
type commitFS interface {
	fs.FS
	BlobSHA(name string) (string, bool)
}

// contentKey stands for some files' names and contents.
type contentKey [sha256.Size]byte

// keyOf returns the key of a commit's files without opening them. A checkout's files have none.
func keyOf(fsys fs.FS, files []string) (key contentKey, ok bool) {
	commit, ok := fsys.(commitFS)
	if !ok {
		return key, false
	}
	var text []byte
	for _, file := range files {
		blob, ok := commit.BlobSHA(file)
		if !ok {
			return key, false
		}
		text = append(append(append(text, file...), 0), blob...)
	}
	return sha256.Sum256(text), true
}

// A cache keeps what was worked out from some files, so that a push costs only
// the files that it changes. It drops what was used least recently to stay within a number of bytes.
type cache[V sizer] struct {
	mu          sync.Mutex
	items       *simplelru.LRU[contentKey, V]
	used, limit int
}

// A sizer knows roughly how many bytes it takes.
type sizer interface{ size() int }

// entrySize is what an entry costs beyond its value.
const entrySize = 200

func newCache[V sizer](limit int) *cache[V] {
	c := &cache[V]{limit: limit}
	// The only error is for a count below one.
	c.items, _ = simplelru.NewLRU(math.MaxInt, func(_ contentKey, value V) { c.used -= entrySize + value.size() })
	return c
}

// get returns what is known of these files.
func (c *cache[V]) get(fsys fs.FS, files []string) (value V, known bool) {
	key, ok := keyOf(fsys, files)
	if !ok {
		return value, false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.items.Get(key)
}

// add keeps what was worked out from these files, if they are a commit's.
func (c *cache[V]) add(fsys fs.FS, files []string, value V) {
	key, ok := keyOf(fsys, files)
	if !ok {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.items.Remove(key)
	c.items.Add(key, value)
	c.used += entrySize + value.size()
	for c.used > c.limit {
		c.items.RemoveOldest()
	}
}
