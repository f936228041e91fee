package tasksync

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/github"
)

// IsLong reports whether the batch should be left to a job of its own, so that
// its thread stays free for other commands.
func (b *Batch) IsLong() bool {
	return b.writesLeft() > maxQuickWrites || len(b.changes) > maxQuickIssues
}

// Enqueue queues the batch, and returns the reply for now. The queued job goes on to edit that reply.
func (b *Batch) Enqueue(ctx context.Context) (comments.Message, error) {
	// The feature's lock is held until this attempt has replied, and the job needs it
	// too. Only the job of an earlier attempt can have replied first.
	j := b.s.Job
	here, err := b.s.Threads.Refresh(ctx, j.Number)
	if err != nil {
		return nil, err
	}
	queued := b.followUp(job.TaskIssues)
	queued.OnPull, queued.Head = j.OnPull, b.ws.Head.SHA
	if err := j.Enqueue(ctx, fmt.Sprintf("task-issues-%d-%s", j.Repo.ID, b.target.Reply), queued); err != nil {
		return nil, err
	}
	if marker, reply := here.Reply(b.target.Reply); marker.State == thread.Done {
		_, _, text, _ := comments.CutMarker[thread.ReplyMarker](reply.Body)
		return comments.Markdown(text), nil
	}
	return b.progressReport(b.progress.Began), nil
}

// Continue does a queued batch's work until the write limit is reached. Each time
// that the job wakes, it starts from the task list as it is then.
func (s *Syncer) Continue(ctx context.Context) error {
	b, err := s.replan(ctx)
	if err != nil {
		return err
	}
	b.writer = s.writer(b.progress.Writes)
	result, err := b.Apply(ctx)
	if limit, ok := errors.AsType[*github.LimitError](err); ok {
		if err := b.showProgress(ctx, limit.Until); err != nil {
			s.Job.Log.Debug("could not show the progress of task issues", "error", err)
		}
	}
	if err != nil {
		return err
	}
	err = b.editReply(ctx, result)
	if err != nil || b.ws.Pull.Number == 0 {
		return err
	}
	return s.Recheck(ctx, b.ws.Pull.Number, "")
}

// replan works out what is left of the job's batch.
func (s *Syncer) replan(ctx context.Context) (*Batch, error) {
	target := s.Job.Tasks
	existing, err := s.lockIssues(ctx, target.Dir)
	if err != nil {
		return nil, err
	}
	if err := s.Default.Load(ctx); err != nil {
		return nil, err
	}
	ws, err := s.Workspaces.ForPullOrDefault(ctx, target.Dir, target.Pull)
	if err != nil {
		return nil, err
	}
	ws.Selector = target.Selector
	if ws.Pull.Fork {
		// Its author could otherwise push tasks that no maintainer has seen.
		if err := s.Workspaces.MoveTo(ctx, ws, github.Branch{Name: ws.Head.Name, SHA: s.Job.Head}); err != nil {
			return nil, err
		}
	}
	list, err := feature.ReadTasks(ws, s.Default)
	if usererr.Is(err, usererr.FeatureGone) && ws.Pull.Number != target.Pull {
		err = &usererr.Error{Reason: usererr.ClosedWhileBusy, Name: target.Dir, Number: target.Pull}
	}
	if err != nil {
		return nil, err
	}
	return s.newBatch(ctx, target, ws, list, existing)
}

func (b *Batch) editReply(ctx context.Context, reply comments.Message) error {
	body, err := thread.Body(b.Markers(), reply)
	if err != nil {
		return err
	}
	return b.s.Threads.UpsertReply(ctx, b.s.Job.Number, thread.ReplyMarker{Key: b.target.Reply, State: thread.Done}, body)
}

// showProgress edits the reply before the job is postponed. Edits count against
// the write limit too, so short waits share one.
func (b *Batch) showProgress(ctx context.Context, resume time.Time) error {
	const every = 5 * time.Minute
	if resume.Sub(b.progress.Shown) < every {
		return nil
	}
	if err := b.editReply(ctx, b.progressReport(resume)); err != nil {
		return err
	}
	b.progress.Shown = time.Now()
	return job.Save(ctx, b.s.Job, b.progressKey(), b.progress)
}

type progressReport struct {
	Name           string
	Filed, Total   int
	Resume, Finish string
}

func (progressReport) Template() string { return "task-progress" }

func (b *Batch) progressReport(resume time.Time) progressReport {
	const clock = "15:04 UTC on 2 January"
	finish := taskissue.Pace(b.s.Limits.Windows(true)).Finish(b.progress.Began, resume, b.progress.Writes, b.writesLeft())
	result := progressReport{
		Name: b.ws.Name(), Filed: len(b.numbers()), Total: len(b.changes) - b.count(taskissue.Close),
		Finish: finish.Add(time.Minute).UTC().Format(clock),
	}
	if time.Until(resume) > 2*time.Minute {
		result.Resume = resume.UTC().Format("15:04 UTC")
	}
	return result
}
