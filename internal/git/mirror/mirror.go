package mirror

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/specbot-dev/specbot/internal/git"
)

// ErrNoCommit means that a fetch did not bring a commit.
var ErrNoCommit = errors.New("the mirror lacks the commit")

// Mirror is one caller's use of a repository's mirror. It is safe for concurrent use.
type Mirror struct {
	Repo *git.Repo

	cache  *Cache
	entry  *entry
	source Source
}

func (s Source) info() Info {
	return Info{ID: s.ID, Installation: s.Installation, Repo: s.Owner + "/" + s.Name}
}

// Use returns a repository's mirror, which is not evicted until it is released.
// It neither fetches nor waits: without a mirror it returns [ErrOff], [ErrTooLarge] or [ErrNotReady].
func (c *Cache) Use(src Source) (*Mirror, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entries[src.ID]
	switch {
	case c.off != nil:
		return nil, c.off
	case e != nil && e.TooLargeFor > 0:
		return nil, ErrTooLarge
	case e == nil || !e.ready:
		return nil, ErrNotReady
	case e.lostPacks():
		c.drop(e, Damaged)
		return nil, ErrNotReady
	}
	if now := src.info(); now.Repo != e.Repo || now.Installation != e.Installation {
		e.Repo, e.Installation = now.Repo, now.Installation
		c.save(e)
	}
	e.users++
	e.Used = time.Now()
	m := &Mirror{Repo: git.OpenBare(e.dir), cache: c, entry: e, source: src}
	m.Repo.Intact = m.intact
	return m, nil
}

// intact reports whether the mirror is still in the cache, with all of its packs.
func (m *Mirror) intact() bool {
	m.cache.mu.Lock()
	defer m.cache.mu.Unlock()
	return m.cache.entries[m.entry.ID] == m.entry && !m.entry.lostPacks()
}

// Await waits, within the cache's patience, for a repository's fetch if one is running.
func (c *Cache) Await(ctx context.Context, repo int64) {
	c.mu.Lock()
	var running *task
	if e := c.entries[repo]; e != nil {
		running = e.fetching
	}
	c.mu.Unlock()
	if running != nil {
		_ = c.wait(ctx, running) // Use says how it went
	}
}

// Need makes sure that the mirror has some commits, and fetches if it does not.
// pull is the pull request that they may belong to, or 0. If the fetch outlasts
// the cache's patience it goes on, and the error is [ErrNotReady].
func (m *Mirror) Need(ctx context.Context, pull int, commits ...string) error {
	c, e := m.cache, m.entry
	patient, cancel := context.WithTimeoutCause(ctx, c.config.Patience, ErrNotReady)
	defer cancel()
	askedForThem := false
	for {
		missing, err := lacking(ctx, m.Repo, commits)
		switch {
		case err != nil, len(missing) == 0:
			return err
		case askedForThem:
			return ErrNoCommit
		}
		// A fetch that is already running may bring them, or may have begun too early.
		c.mu.Lock()
		askedForThem = e.fetching == nil
		if askedForThem && e.life.Err() == nil {
			c.startUpdate(e, m.source, pull, missing)
		}
		running := e.fetching
		c.mu.Unlock()
		if running == nil {
			return ErrNotReady
		}
		if err := c.wait(patient, running); err != nil {
			return err
		}
	}
}

// Replace drops a mirror that has proved damaged, and begins to fetch it afresh.
func (m *Mirror) Replace() {
	c := m.cache
	c.mu.Lock()
	current := c.entries[m.entry.ID] == m.entry // one that was removed must not come back
	c.drop(m.entry, Damaged)
	c.mu.Unlock()
	if current {
		c.Prepare(m.source)
	}
}

// Release ends the use, and replaces the mirror if the use showed it to be damaged.
func (m *Mirror) Release() {
	m.Repo.Close()
	if m.Repo.Damaged() {
		m.Replace()
	}
	c, e, now := m.cache, m.entry, time.Now()
	_ = os.Chtimes(filepath.Join(e.dir, infoFile), now, now) // only the order of eviction after a restart depends on it
	c.mu.Lock()
	defer c.mu.Unlock()
	e.users--
	c.evict()
}
