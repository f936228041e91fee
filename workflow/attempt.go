package workflow

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"sync"

	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/queue"
)

// attempt is one try at one job. It remembers what it has read, so nothing is
// asked of GitHub twice; the next attempt starts afresh.
type attempt struct {
	Options
	job  job.Job
	run  queue.Run
	repo *github.Repo
	self string // the App's login

	trust       *trusted    // nil until the default branch has been read
	opened      github.Pull // the pull request that this attempt opened, if any
	markedPulls map[int]github.Pull

	mu      sync.Mutex // guards the two below, which are filled side by side
	writers map[string]bool
	threads map[int]*thread
}

func begin(ctx context.Context, opts Options, run queue.Run) (*attempt, error) {
	a := &attempt{
		Options: opts, run: run,
		markedPulls: map[int]github.Pull{}, writers: map[string]bool{}, threads: map[int]*thread{},
	}
	if err := json.Unmarshal(run.Item().Payload, &a.job); err != nil {
		return nil, queue.Permanent(fmt.Errorf("decoding the job: %w", err))
	}
	a.Log = opts.Log.With("delivery", run.Item().ID)
	a.repo = opts.GitHub.Repo(a.job.Installation, a.job.Repo.Owner, a.job.Repo.Name)
	var err error
	a.self, err = opts.GitHub.Login(ctx)
	return a, err
}

// canWrite asks GitHub whether someone has write permission.
func (a *attempt) canWrite(ctx context.Context, login string) (bool, error) {
	login = strings.ToLower(login)
	a.mu.Lock()
	can, known := a.writers[login]
	a.mu.Unlock()
	if known {
		return can, nil
	}
	can, err := a.repo.CanWrite(ctx, login)
	if err != nil {
		return false, err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.writers[login] = can
	return can, nil
}

// lock keeps other jobs, on any replica, from one subject in this repository.
// It ends with the attempt at the latest.
func (a *attempt) lock(ctx context.Context, subject string) (unlock func(), err error) {
	unlock, err = a.run.Lock(ctx, fmt.Sprintf("%d/%s", a.job.Repo.ID, subject))
	if err != nil {
		return nil, fmt.Errorf("waiting for the lock on %s: %w", subject, err)
	}
	return unlock, nil
}

// save keeps a value with the job, for later attempts.
func save[T any](ctx context.Context, run queue.Run, key string, value T) error {
	encoded, err := json.Marshal(value)
	if err == nil {
		err = run.Save(ctx, key, encoded)
	}
	if err != nil {
		return fmt.Errorf("saving the job's progress: %w", err)
	}
	return nil
}

// load is the value that an attempt saved, or T's zero value.
func load[T any](ctx context.Context, run queue.Run, key string) (value T, ok bool, err error) {
	encoded, ok, err := run.Load(ctx, key)
	if err == nil && ok {
		err = json.Unmarshal(encoded, &value)
	}
	if err != nil {
		return value, false, fmt.Errorf("loading the job's progress: %w", err)
	}
	return value, ok, nil
}

// remember computes a value once for all of a job's attempts.
func remember[T any](ctx context.Context, run queue.Run, key string, compute func() (T, error)) (T, error) {
	value, ok, err := load[T](ctx, run, key)
	if err != nil || ok {
		return value, err
	}
	if value, err = compute(); err != nil {
		return value, err
	}
	return value, save(ctx, run, key, value)
}

// enqueue stores follow-up work. The same id again is dropped.
func (a *attempt) enqueue(ctx context.Context, id string, next job.Job) error {
	payload, err := json.Marshal(next)
	if err != nil {
		return fmt.Errorf("encoding follow-up work: %w", err)
	}
	return a.Store.Put(ctx, queue.Item{ID: id, Thread: next.Thread(), Tenant: a.run.Item().Tenant, Payload: payload})
}
