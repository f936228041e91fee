// Package workflow decides what each command and event does. GitHub holds the
// state: every job reads what is true now and changes only the difference, so
// it can be run again from any point.
package workflow

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"time"

	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/job"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/queue"
)

// Options are what the workflow is wired to.
type Options struct {
	GitHub *github.App
	Store  store
	Log    *slog.Logger

	// Model is nil for the built-in drafter.
	Model model.Client
	// Token caps; 0 is no cap. The daily one is per installation.
	TokensPerCommand, TokensPerDay int
}

// store is the part of the queue's store that jobs use.
type store interface {
	Put(ctx context.Context, item queue.Item) error
	Add(ctx context.Context, counter string, n int64, ttl time.Duration) (total int64, err error)
}

// New returns the handler of jobs whose payload is a job.Job in JSON.
func New(opts Options) queue.Handler { return handler{opts} }

type handler struct{ opts Options }

func (h handler) Handle(ctx context.Context, run queue.Run) error {
	a, err := begin(ctx, h.opts, run)
	if err != nil {
		return forQueue(err)
	}
	// Whoever writes as the App re-checks in the same job, so its echo is not work.
	if a.job.Sender == a.self {
		return nil
	}
	return forQueue(a.dispatch(ctx))
}

func (h handler) GiveUp(ctx context.Context, run queue.Run, cause error) error {
	a, err := begin(ctx, h.opts, run)
	if err != nil {
		return forQueue(err)
	}
	return forQueue(a.apologise(ctx, cause))
}

func (a *attempt) dispatch(ctx context.Context) error {
	switch a.job.Kind {
	case job.Commands:
		return a.runCommands(ctx)
	case job.Review:
		if err := a.runCommands(ctx); err != nil || a.rechecked {
			return err
		}
		return a.recheck(ctx, a.job.Number, "")
	case job.Pull:
		return a.recheck(ctx, a.job.Number, a.job.Head)
	case job.Rerun:
		return a.rerun(ctx)
	case job.MergeGroup:
		return a.checkMergeGroup(ctx)
	case job.Push, job.TaskIssueState:
		return a.keepInStep(ctx)
	case job.TaskIssues:
		return a.continueTaskIssues(ctx)
	default:
		return queue.Permanent(fmt.Errorf("this version does not know jobs of the kind %q", a.job.Kind))
	}
}

// enqueue stores follow-up work. The same id again is dropped.
func (a *attempt) enqueue(ctx context.Context, id string, next job.Job) error {
	payload, err := json.Marshal(next)
	if err != nil {
		return fmt.Errorf("encoding follow-up work: %w", err)
	}
	return a.Store.Put(ctx, queue.Item{ID: id, Thread: next.Thread(), Tenant: a.run.Item().Tenant, Payload: payload})
}
