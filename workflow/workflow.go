package workflow

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/queue"
)

// Options are what the workflow is wired to.
type Options struct {
	GitHub *github.App
	Store  store
	Limits queue.Limits // the store's, to say when long work will end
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
	return forQueue(a.dispatch(ctx))
}

func (h handler) GiveUp(ctx context.Context, run queue.Run, cause error) error {
	a, err := begin(ctx, h.opts, run)
	if err != nil {
		return forQueue(err)
	}
	if errors.Is(cause, errUnweighed) || a.job.Kind == job.Pull && a.job.Action == "edited" {
		a.suspendApproval(ctx)
	}
	return forQueue(a.apologise(ctx, cause))
}

func (a *attempt) dispatch(ctx context.Context) error {
	switch a.job.Kind {
	case job.Commands:
		return a.runCommands(ctx)
	case job.Review:
		return a.followReview(ctx)
	case job.Pull:
		return a.followPull(ctx)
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
