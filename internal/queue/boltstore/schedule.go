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
	thread   string
	tenant   string
	queuedAt time.Time
	due      time.Time
}

// schedule decides whose turn it is. The head of each thread is in one of
// three states: ready, resting, or leased (and then in neither list).
type schedule struct {
	wake chan struct{}

	mu       sync.Mutex
	threads  map[string][]*entry
	ready    map[string][]*entry // by tenant
	turns    []string            // the tenants in ready, next first
	resting  []*entry            // soonest first
	pending  int
	reserved int // places in the backlog promised to a commit under way
}

func newSchedule() *schedule {
	return &schedule{wake: make(chan struct{}, 1), threads: map[string][]*entry{}, ready: map[string][]*entry{}}
}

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
	e := &entry{sequence: sequence, thread: r.Item.Thread, tenant: r.Item.Tenant, queuedAt: r.QueuedAt, due: r.Due}
	s.pending++
	s.threads[e.thread] = append(s.threads[e.thread], e)
	if len(s.threads[e.thread]) == 1 {
		s.offer(e)
	}
}

// claim returns the next ready entry, or else how long until one has rested.
func (s *schedule) claim(skip []string) (*entry, time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Now()
	s.rouse(now)
	turn := slices.IndexFunc(s.turns, func(tenant string) bool { return !slices.Contains(skip, tenant) })
	if turn < 0 {
		if len(s.resting) == 0 {
			return nil, time.Hour
		}
		return nil, s.resting[0].due.Sub(now)
	}
	tenant := s.turns[turn]
	s.turns = slices.Delete(s.turns, turn, turn+1)
	e, more := pop(s.ready, tenant)
	if more {
		s.turns = append(s.turns, tenant)
	}
	return e, 0
}

// rest takes back a leased entry.
func (s *schedule) rest(e *entry, due time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e.due = due
	s.offer(e)
}

// remove drops a leased entry and offers the next of its thread.
func (s *schedule) remove(e *entry) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pending--
	if _, more := pop(s.threads, e.thread); more {
		s.offer(s.threads[e.thread][0])
	}
}

func (s *schedule) stats() queue.Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.rouse(time.Now())
	stats := queue.Stats{Pending: s.pending, Active: len(s.threads) - len(s.resting)}
	if len(s.resting) > 0 {
		stats.NextDue = s.resting[0].due
	}
	for _, thread := range s.threads {
		if at := thread[0].queuedAt; stats.Oldest.IsZero() || at.Before(stats.Oldest) {
			stats.Oldest = at
		}
	}
	return stats
}

// offer makes a thread's head ready, now or when it is due.
func (s *schedule) offer(e *entry) {
	if e.due.IsZero() {
		s.makeReady(e)
	} else {
		at, _ := slices.BinarySearchFunc(s.resting, e.due, func(other *entry, due time.Time) int { return other.due.Compare(due) })
		s.resting = slices.Insert(s.resting, at, e)
	}
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (s *schedule) rouse(now time.Time) {
	for len(s.resting) > 0 && !s.resting[0].due.After(now) {
		s.makeReady(s.resting[0])
		s.resting = s.resting[1:]
	}
}

func (s *schedule) makeReady(e *entry) {
	if len(s.ready[e.tenant]) == 0 {
		s.turns = append(s.turns, e.tenant)
	}
	s.ready[e.tenant] = append(s.ready[e.tenant], e)
}

// pop takes the first entry of a line, and drops the line once it is empty.
func pop(lines map[string][]*entry, name string) (first *entry, more bool) {
	line := lines[name]
	if len(line) == 1 {
		delete(lines, name)
	} else {
		lines[name] = line[1:]
	}
	return line[0], len(line) > 1
}
