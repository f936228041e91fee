package boltstore

import (
	"slices"
	"sync"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
)

// entry is what the schedule knows of a pending record.
type entry struct {
	sequence uint64
	queuedAt time.Time
	tenant   string
}

// thread is in one of three states: ready, postponed, or leased (and then in
// neither list). Its state is that of its first entry.
type thread struct {
	name    string
	entries []entry
	due     time.Time
}

// schedule decides whose turn it is.
type schedule struct {
	wake chan struct{}

	mu        sync.Mutex
	threads   map[string]*thread
	ready     map[string][]*thread // by tenant
	turns     []string             // the tenants in ready, next first
	postponed []*thread            // soonest first
	pending   int
	reserved  int // places in the backlog promised to a commit under way
}

func newSchedule() *schedule {
	return &schedule{wake: make(chan struct{}, 1), threads: map[string]*thread{}, ready: map[string][]*thread{}}
}

// reserve takes a place in the backlog for a commit under way, and reports false if it is full.
func (s *schedule) reserve(limit int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if limit > 0 && s.pending+s.reserved >= limit {
		return false
	}
	s.reserved++
	return true
}

func (s *schedule) unreserve() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reserved--
}

func (s *schedule) add(sequence uint64, r queue.Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pending++
	e := entry{sequence, r.QueuedAt, r.Item.Tenant}
	if t := s.threads[r.Item.Thread]; t != nil {
		t.entries = append(t.entries, e)
		return
	}
	t := &thread{name: r.Item.Thread, entries: []entry{e}}
	s.threads[t.name] = t
	s.enqueue(t, r.Due)
}

// claim returns the next ready thread and its first record's key, or else how
// long until a postponed one is due.
func (s *schedule) claim(skip []string) (t *thread, key []byte, idle time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Now()
	s.promoteDue(now)
	turn := slices.IndexFunc(s.turns, func(tenant string) bool { return !slices.Contains(skip, tenant) })
	if turn < 0 {
		if len(s.postponed) == 0 {
			return nil, nil, time.Hour
		}
		return nil, nil, s.postponed[0].due.Sub(now)
	}
	tenant := s.turns[turn]
	s.turns = slices.Delete(s.turns, turn, turn+1)
	waiting := s.ready[tenant]
	if len(waiting) == 1 {
		delete(s.ready, tenant)
	} else {
		s.ready[tenant], s.turns = waiting[1:], append(s.turns, tenant)
	}
	return waiting[0], sequenceKey(waiting[0].entries[0].sequence), 0
}

// postpone makes a leased thread ready again at due.
func (s *schedule) postpone(t *thread, due time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.enqueue(t, due)
}

// advance drops a leased thread's first entry, and makes the next ready.
func (s *schedule) advance(t *thread) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pending--
	t.entries = t.entries[1:]
	if len(t.entries) == 0 {
		delete(s.threads, t.name)
	} else {
		s.enqueue(t, time.Time{})
	}
}

func (s *schedule) stats() queue.Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.promoteDue(time.Now())
	stats := queue.Stats{Pending: s.pending, Active: len(s.threads) - len(s.postponed)}
	if len(s.postponed) > 0 {
		stats.NextDue = s.postponed[0].due
	}
	for _, t := range s.threads {
		if at := t.entries[0].queuedAt; stats.Oldest.IsZero() || at.Before(stats.Oldest) {
			stats.Oldest = at
		}
	}
	return stats
}

// enqueue makes a thread ready: when it is due, or now if due is zero.
func (s *schedule) enqueue(t *thread, due time.Time) {
	t.due = due
	if due.IsZero() {
		s.makeReady(t)
	} else {
		at, _ := slices.BinarySearchFunc(s.postponed, due, func(other *thread, due time.Time) int { return other.due.Compare(due) })
		s.postponed = slices.Insert(s.postponed, at, t)
	}
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// promoteDue makes ready the postponed threads whose time has come.
func (s *schedule) promoteDue(now time.Time) {
	for len(s.postponed) > 0 && !s.postponed[0].due.After(now) {
		s.makeReady(s.postponed[0])
		s.postponed = s.postponed[1:]
	}
}

func (s *schedule) makeReady(t *thread) {
	tenant := t.entries[0].tenant
	if len(s.ready[tenant]) == 0 {
		s.turns = append(s.turns, tenant)
	}
	s.ready[tenant] = append(s.ready[tenant], t)
}
