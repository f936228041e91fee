package server

import (
	"context"
	"sync"
	"time"

	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/queue"
)

const (
	largeRepoObjects = 10_000
	// Checks have turns of their own, so that a required check never waits behind commands.
	checkTurns, commandTurns = 4, 2
	// longestTurn lets the next job start while one waits on a slow GitHub. A short one would, on
	// a busy machine, start jobs faster than they end.
	longestTurn = 2 * time.Minute
)

// inTurns runs only a few jobs on large repositories at once. Each holds a listing
// of the whole tree, so a burst of them would otherwise set the server's peak memory.
// A job takes its turn before any lock, so no two can wait for each other.
type inTurns struct {
	queue.Handler
	objects          func(repo int64) int64
	checks, commands chan struct{}
}

func takeTurns(handler queue.Handler, objects func(repo int64) int64) inTurns {
	return inTurns{handler, objects, make(chan struct{}, checkTurns), make(chan struct{}, commandTurns)}
}

func (t inTurns) Handle(ctx context.Context, run queue.Run) error {
	j, _ := decodeJob(run.Item()) // the handler reports one that cannot be read
	if t.objects(j.Repo.ID) < largeRepoObjects {
		return t.Handler.Handle(ctx, run)
	}
	turns := t.checks
	if len(j.Calls) > 0 || j.Kind == job.TaskIssues {
		turns = t.commands
	}
	select {
	case turns <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	end := sync.OnceFunc(func() { <-turns })
	defer end()
	defer time.AfterFunc(longestTurn, end).Stop()
	return t.Handler.Handle(context.WithValue(ctx, turnKey{}, end), run)
}

type turnKey struct{}

// endTurn lets the next job start, if ctx is that of a job with a turn.
func endTurn(ctx context.Context) {
	if end, ok := ctx.Value(turnKey{}).(func()); ok {
		end()
	}
}
