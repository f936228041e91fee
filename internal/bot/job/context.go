package job

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
)

// Store is the part of the queue's store that jobs use.
type Store interface {
	Put(ctx context.Context, item queue.Item) error
	Add(ctx context.Context, counter string, n int64, ttl time.Duration) (total int64, err error)
}

// Context is a job while it runs: the record, and its access to the queue.
// Each attempt at the job gets a new one.
type Context struct {
	Job
	Login string       // the App's
	Log   *slog.Logger // names the delivery, the repository, the thread and the sender

	run   queue.Run
	store Store
	log   *slog.Logger
}

// NewContext decodes the job that run holds.
func NewContext(run queue.Run, store Store, login string, log *slog.Logger) (*Context, error) {
	c := &Context{Login: login, run: run, store: store}
	if err := json.Unmarshal(run.Item().Payload, &c.Job); err != nil {
		return nil, queue.Permanent(fmt.Errorf("decoding the job: %w", err))
	}
	c.log = log.With("delivery", c.ID(), "repo", c.Repo.FullName(), "sender", c.Sender)
	c.Log = c.LogOn(c.Number)
	return c, nil
}

// LogOn returns the job's logger for some issue or pull request, or for none if number is 0.
func (c *Context) LogOn(number int) *slog.Logger {
	if number == 0 {
		return c.log
	}
	return c.log.With("number", number)
}

// ID is the job's id in the queue: for a webhook's job, the delivery id.
func (c *Context) ID() string { return c.run.Item().ID }

// Attempt is the number of this attempt, from 1.
func (c *Context) Attempt() int { return c.run.Attempt() }

// Lock takes a named lock in the job's repository, across all replicas. It is
// released when the attempt ends at the latest.
func (c *Context) Lock(ctx context.Context, name string) (unlock func(), err error) {
	unlock, err = c.run.Lock(ctx, fmt.Sprintf("%d/%s", c.Repo.ID, name))
	if err != nil {
		return nil, fmt.Errorf("waiting for the lock on %s: %w", name, err)
	}
	return unlock, nil
}

// Enqueue stores a follow-up job. The same id again is dropped.
func (c *Context) Enqueue(ctx context.Context, id string, next Job) error {
	payload, err := json.Marshal(next)
	if err != nil {
		return fmt.Errorf("encoding follow-up work: %w", err)
	}
	return c.store.Put(ctx, queue.Item{ID: id, Thread: next.Thread(), Tenant: c.run.Item().Tenant, Payload: payload})
}

// Add adds n to a counter that all replicas share, and returns its total.
func (c *Context) Add(ctx context.Context, counter string, n int64, ttl time.Duration) (int64, error) {
	return c.store.Add(ctx, counter, n, ttl)
}
