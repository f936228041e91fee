package mirror

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/specbot-dev/specbot/internal/git"
)

const (
	// tooLargeRest is how long a repository that did not fit is left alone.
	tooLargeRest = 24 * time.Hour
	// A fetch that failed is followed by a rest, which doubles with each failure.
	leastRest, longestRest = 10 * time.Second, time.Hour
	// maxFaults is how many updates in a row may fail, while GitHub answers, before the mirror counts as damaged.
	maxFaults = 3
	// maxPacks is how many fetches pile up before a repack.
	maxPacks = 100
)

// A task is a fetch in the background. An entry has one at a time.
type task struct {
	started time.Time
	done    chan struct{}
	err     error // set before done is closed
}

// start runs fetch as the entry's task, and then finish, under the lock, with its result.
func (c *Cache) start(e *entry, fetch func(context.Context) error, finish func(error)) {
	t := &task{started: time.Now(), done: make(chan struct{})}
	started := c.spawn(func() {
		t.err = c.watchSize(e, fetch)
		c.mu.Lock()
		defer c.mu.Unlock()
		defer close(t.done)
		e.fetching = nil
		switch {
		case e.life.Err() != nil: // it has left the cache
		case errors.Is(t.err, ErrTooLarge):
			c.giveUp(e)
		case t.err != nil:
			c.observe(FetchFailed)
			c.config.Log.Warn("could not fetch a mirror", "repo", e.Repo, "error", t.err)
			// The longer it ran in vain, the longer it rests.
			e.restUntil = time.Now().Add(max(min(leastRest<<min(e.failures, 10), longestRest), 4*time.Since(t.started)))
			e.failures++
			if !e.repacking {
				sweep(e.dir)
			}
			finish(t.err)
		default:
			c.observe(Fetched)
			c.save(e)
			e.failures, e.faults = 0, 0
			finish(nil)
		}
		c.serveWaiters(e)
	})
	if started {
		e.fetching = t
	}
}

// wait waits for a task, but not past the patience counted from its start, so that a slow fetch delays no later caller.
func (c *Cache) wait(ctx context.Context, t *task) error {
	select {
	case <-t.done:
		return t.err
	case <-time.After(time.Until(t.started.Add(c.config.Patience))):
		return ErrNotReady
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// watchSize runs work that makes a mirror grow. It evicts others to make room,
// and stops the work with [ErrTooLarge] if this one alone outgrows the cache.
func (c *Cache) watchSize(e *entry, work func(context.Context) error) error {
	ctx, cancel := context.WithCancel(e.life)
	defer cancel()
	var watching sync.WaitGroup
	watching.Go(func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(500 * time.Millisecond):
			}
			fits := c.measure(e)
			if !fits {
				cancel()
			}
		}
	})
	err := work(ctx)
	cancel()
	watching.Wait()
	fits := c.measure(e)
	if !fits {
		return ErrTooLarge
	}
	return err
}

// measure updates a mirror's size, makes room for it, and reports whether it fits.
func (c *Cache) measure(e *entry) bool {
	bytes := sizeOf(e.dir)
	c.mu.Lock()
	defer c.mu.Unlock()
	if bytes > c.config.Size {
		return false
	}
	e.Bytes = bytes
	c.evict()
	return true
}

// newEntry adds an entry with a folder that does not exist yet.
func (c *Cache) newEntry(info Info) *entry {
	info.Used, info.Bytes, info.PackBytes = time.Now(), 0, 0
	return c.add(info, filepath.Join(c.config.Dir, fmt.Sprintf("%d-%s.git", info.ID, rand.Text()[:8])))
}

// giveUp replaces a mirror that does not fit with a note that says so, for the next start and for doctor.
func (c *Cache) giveUp(e *entry) {
	c.drop(e, TooLarge)
	note := c.newEntry(e.Info)
	note.TooLargeFor, note.restUntil = c.config.Size, time.Now().Add(tooLargeRest)
	_ = os.MkdirAll(note.dir, 0o700) // saving says so if this failed
	c.save(note)
	delete(c.waiting, e.ID)
}

// Prepare begins a repository's first fetch, unless it has a mirror or cannot have one now. It does not wait.
func (c *Cache) Prepare(src Source) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.prepare(src)
}

func (c *Cache) prepare(src Source) {
	old := c.entries[src.ID]
	if c.off != nil || old != nil && (old.ready || old.fetching != nil || time.Now().Before(old.restUntil)) {
		return
	}
	e := c.newEntry(src.info())
	if old != nil {
		e.failures = old.failures
		old.end()
		c.spawn(func() { c.delete(old.dir) })
	}
	c.start(e, func(ctx context.Context) error { return c.firstFetch(ctx, e.dir, src) }, func(err error) {
		e.ready, e.Used = err == nil, time.Now()
		if err != nil {
			e.Bytes = 0
			c.spawn(func() { c.delete(e.dir) })
		}
	})
}

func (c *Cache) firstFetch(ctx context.Context, dir string, src Source) error {
	select {
	case c.firstFetches <- struct{}{}:
		defer func() { <-c.firstFetches }()
	case <-ctx.Done():
		return ctx.Err()
	}
	// Asking first saves evicting every other mirror for one that will not fit.
	if size, err := src.GitHub.Size(ctx); err == nil && size > c.config.Size {
		return ErrTooLarge
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	repo := git.OpenBare(dir)
	defer repo.Close()
	if err := repo.Init(ctx); err != nil {
		return err
	}
	return c.fetchRefs(ctx, repo, src, 0)
}

// fetchRefs fetches the branches, and tries once more if that fails.
func (c *Cache) fetchRefs(ctx context.Context, repo *git.Repo, src Source, pull int) (err error) {
	for range 2 {
		var remote git.Remote
		remote, err = c.remote(ctx, src)
		if err == nil {
			err = repo.Fetch(ctx, remote, pull)
		}
		if err == nil || ctx.Err() != nil {
			break
		}
	}
	return err
}

// startUpdate fetches what a ready mirror lacks.
func (c *Cache) startUpdate(e *entry, src Source, pull int, commits []string) {
	var damaged, reached bool
	c.start(e, func(ctx context.Context) error {
		repo := git.OpenBare(e.dir)
		defer repo.Close()
		fetchErr := c.fetchRefs(ctx, repo, src, pull)
		remote, err := c.remote(ctx, src)
		switch {
		case fetchErr != nil:
			damaged = repo.CheckRefs(ctx) != nil && repo.Damaged()
			reached = err == nil && git.Reach(ctx, remote) == nil
			return fetchErr
		case err != nil:
			return err
		}
		if missing, err := lacking(ctx, repo, commits); err == nil && len(missing) > 0 {
			_ = repo.FetchCommits(ctx, remote, missing) // GitHub may not have them; the caller looks again
		}
		return nil
	}, func(err error) {
		if err == nil {
			c.repackIfDue(e)
		} else if reached {
			e.faults++
		}
		if damaged || e.faults == maxFaults {
			c.drop(e, Damaged)
		}
	})
}

// lacking returns the commits that a repository does not have.
func lacking(ctx context.Context, repo *git.Repo, commits []string) ([]string, error) {
	var missing []string
	for _, commit := range commits {
		has, err := repo.Has(ctx, commit)
		if err != nil {
			return nil, err
		}
		if !has {
			missing = append(missing, commit)
		}
	}
	return missing, nil
}

// repackIfDue joins a mirror's packs once they are many. Reads and fetches go on meanwhile.
func (c *Cache) repackIfDue(e *entry) {
	if e.repacking || len(packFiles(e.dir, "*.pack")) < maxPacks {
		return
	}
	if 2*e.Bytes > c.config.Size { // there is no room for a second copy, so it is fetched afresh
		c.drop(e, Evicted)
		return
	}
	e.repacking = c.spawn(func() {
		repo := git.OpenBare(e.dir)
		defer repo.Close()
		err := c.watchSize(e, repo.Repack)
		c.mu.Lock()
		defer c.mu.Unlock()
		e.repacking = false
		switch {
		case e.life.Err() != nil:
		case err != nil:
			c.config.Log.Warn("could not repack a mirror", "repo", e.Repo, "error", err)
			c.drop(e, Damaged)
		default:
			c.save(e)
		}
	})
}
