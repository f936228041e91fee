// Package mirror keeps a bare copy of each repository that the bot works on.
//
// It is a cache. A mirror that is lost, damaged or evicted is fetched again, and
// meanwhile callers read through GitHub's API. No caller waits long: a fetch
// runs in the background, and goes on when the caller has given up on it.
package mirror

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/specbot-dev/specbot/internal/git"
)

// Why there is no mirror to read, for errors.Is.
var (
	ErrOff      = errors.New("mirrors are off")
	ErrNotReady = errors.New("the mirror is not ready")
	ErrTooLarge = errors.New("the repository is larger than the cache")
)

// Config says where mirrors come from and where they are kept.
type Config struct {
	URL  string // GitHub's web address, with no trailing slash
	Dir  string
	Size int64 // bytes for all mirrors together; 0 turns them off
	// Patience is the longest that a caller waits for a fetch. Zero is 5 s.
	Patience time.Duration

	Log *slog.Logger
	// Observe, if set, is told of each event, for metrics. It must not call the Cache.
	Observe func(Event)
}

// Event is something that happened to a mirror.
type Event string

// The events.
const (
	Fetched     Event = "fetched"
	FetchFailed Event = "fetch_failed"
	TooLarge    Event = "too_large"
	Damaged     Event = "damaged"
	Evicted     Event = "evicted"
	Removed     Event = "removed"
)

// Source is a repository on GitHub.
type Source struct {
	ID, Installation int64
	Owner, Name      string
	GitHub           GitHub
}

// GitHub is what this package needs of a repository.
type GitHub interface {
	Token(ctx context.Context) (string, error)
	Size(ctx context.Context) (bytes int64, err error)
}

// Cache is one server's mirrors. It is safe for concurrent use.
type Cache struct {
	config Config
	off    error

	life         context.Context
	stop         context.CancelFunc
	background   sync.WaitGroup
	firstFetches chan struct{} // holds a place for each one that is running

	mu      sync.Mutex
	entries map[int64]*entry   // by repository id
	waiting map[int64]*waiters // likewise
	busy    int                // tasks in the background
}

// entry is one repository's place in the cache. The Cache's lock guards it.
type entry struct {
	Info
	dir   string
	ready bool
	users int
	// restUntil is when to try again after a failure. A ready mirror is fetched sooner if a caller needs it.
	restUntil time.Time

	fetching  *task
	repacking bool
	failures  int // fetches in a row that failed
	faults    int // those of them that GitHub answered
	// life ends when the entry leaves the cache, and stops its tasks.
	life context.Context
	end  context.CancelFunc
}

// Open opens the cache, with the mirrors that an earlier run left. If it cannot
// keep any, it still works, and [Cache.Off] says why.
func Open(ctx context.Context, config Config) *Cache {
	const parallelFirstFetches = 2
	if config.Patience == 0 {
		config.Patience = 5 * time.Second
	}
	if config.Log == nil {
		config.Log = slog.New(slog.DiscardHandler)
	}
	c := &Cache{config: config, entries: map[int64]*entry{}, waiting: map[int64]*waiters{}, firstFetches: make(chan struct{}, parallelFirstFetches)}
	c.life, c.stop = context.WithCancel(context.WithoutCancel(ctx))
	if err := c.load(ctx); err != nil {
		c.off = fmt.Errorf("%w: %w", ErrOff, err)
	}
	return c
}

// Off returns nil, or an [ErrOff] that says why no mirror is kept.
func (c *Cache) Off() error { return c.off }

// Close stops the fetches. The mirrors stay on disk for the next start.
func (c *Cache) Close() {
	c.mu.Lock()
	c.stop()
	c.mu.Unlock()
	c.background.Wait()
}

// Busy reports whether a fetch, or anything that follows from one, is under way.
func (c *Cache) Busy() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.busy > 0
}

// List describes the mirrors, and the repositories that are too large for one.
func (c *Cache) List() []Info {
	c.mu.Lock()
	defer c.mu.Unlock()
	var all []Info
	for _, e := range c.leastRecentFirst() {
		if e.ready || e.fetching != nil || e.TooLargeFor > 0 {
			all = append(all, e.Info)
		}
	}
	return all
}

// Remove deletes a repository's mirror, even if it is being read or fetched.
func (c *Cache) Remove(repo int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.waiting, repo)
	if e := c.entries[repo]; e != nil {
		c.drop(e, Removed)
	}
}

func (c *Cache) add(info Info, dir string) *entry {
	e := &entry{Info: info, dir: dir}
	e.life, e.end = context.WithCancel(c.life)
	c.entries[info.ID] = e
	return e
}

// drop takes an entry out of the cache, if it is still there, and deletes its folder.
func (c *Cache) drop(e *entry, why Event) {
	if c.entries[e.ID] != e {
		return
	}
	delete(c.entries, e.ID)
	e.end()
	c.observe(why)
	c.config.Log.Info("dropped a mirror", "repo", e.Repo, "why", why)
	fetching := e.fetching
	c.spawn(func() {
		if fetching != nil {
			<-fetching.done
		}
		c.delete(e.dir)
	})
}

// evict drops the mirrors that were used least recently, until all fit. Those in use are spared.
func (c *Cache) evict() {
	var total int64
	for _, e := range c.entries {
		total += e.Bytes
	}
	if total <= c.config.Size {
		return
	}
	for _, e := range c.leastRecentFirst() {
		if total > c.config.Size && e.ready && e.users == 0 && e.fetching == nil && !e.repacking {
			total -= e.Bytes
			c.drop(e, Evicted)
		}
	}
}

func (c *Cache) leastRecentFirst() []*entry {
	return slices.SortedFunc(maps.Values(c.entries), func(a, b *entry) int { return a.Used.Compare(b.Used) })
}

// spawn runs work in the background, unless the cache is closed. The caller holds the lock.
func (c *Cache) spawn(work func()) (started bool) {
	if c.life.Err() != nil {
		return false
	}
	c.busy++
	c.background.Go(func() {
		work()
		c.mu.Lock()
		defer c.mu.Unlock()
		c.busy--
	})
	return true
}

func (c *Cache) observe(event Event) {
	if c.config.Observe != nil {
		c.config.Observe(event)
	}
}

func (c *Cache) remote(ctx context.Context, src Source) (git.Remote, error) {
	token, err := src.GitHub.Token(ctx)
	return git.Remote{URL: RemoteURL(c.config.URL, src.Owner, src.Name), Token: token}, err
}
