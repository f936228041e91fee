package workflow

import (
	"context"
	"errors"
	"fmt"
	"path"
	"time"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
)

// fileLater queues the work, so that the thread stays free for other commands.
// That job goes on to edit this call's reply.
func (c *call) fileLater(ctx context.Context, f *filing) (comments.Markdown, error) {
	// The feature's lock is held until this attempt has replied, and the job needs it
	// too. Only the job of an earlier attempt can have spoken first.
	here, err := c.freshThread(ctx, c.job.Number)
	if err != nil {
		return "", err
	}
	next := job.Job{
		Kind: job.TaskIssues, Installation: c.job.Installation, Repo: c.job.Repo, Sender: c.job.Sender,
		Number: c.job.Number, OnPull: c.job.OnPull, Head: f.ws.head.SHA, Tasks: f.order,
	}
	if err := c.enqueue(ctx, fmt.Sprintf("task-issues-%d-%s", c.job.Repo.ID, c.key), next); err != nil {
		return "", err
	}
	if marker, said := here.replyTo(c.key); marker.State == replyDone {
		_, _, text, _ := comments.CutMarker[replyMarker](said.Body)
		return comments.Markdown(text), nil
	}
	return comments.Render(f.progressReport(f.tally.Began))
}

// continueTaskIssues is the long part of /taskstoissues. It works until the write
// limit is reached, and each time that it wakes it starts from the list as it is then.
func (a *attempt) continueTaskIssues(ctx context.Context) error {
	f, err := a.resumeFiling(ctx)
	if err != nil {
		return err
	}
	if f.tally.Writes > maxQuickWrites {
		f.writer = a.repo.Bulk()
	}
	result, err := f.finish(ctx)
	if limit, ok := errors.AsType[*github.LimitError](err); ok {
		if err := f.showProgress(ctx, limit.Until); err != nil {
			a.Log.Debug("could not show the progress of task issues", "error", err)
		}
	}
	if err != nil {
		return err
	}
	if err := f.editReply(ctx, result); err != nil || f.ws.pull.Number == 0 {
		return err
	}
	return a.recheck(ctx, f.ws.pull.Number, "")
}

func (a *attempt) resumeFiling(ctx context.Context) (*filing, error) {
	order := a.job.Tasks
	existing, err := a.holdIssues(ctx, order.Dir)
	if err != nil {
		return nil, err
	}
	if _, err := a.trusted(ctx); err != nil {
		return nil, err
	}
	ws, err := a.recordOf(ctx, order.Dir, order.Pull)
	if err != nil {
		return nil, err
	}
	ws.selector = order.Selector
	if ws.pull.Fork {
		// Its author could otherwise push tasks that no maintainer has seen.
		ws.head.SHA = a.job.Head
		if err := a.read(ctx, ws); err != nil {
			return nil, err
		}
	}
	list, err := a.taskList(ws)
	if errors.As(err, new(noFeature)) && ws.pull.Number != order.Pull {
		err = refuse("#%d is closed and %s is not on the default branch, so no more issues were opened.", order.Pull, comments.Code(order.Dir))
	}
	if err != nil {
		return nil, err
	}
	return a.newFiling(ctx, order, ws, list, existing)
}

func (f *filing) editReply(ctx context.Context, body comments.Markdown) error {
	return f.say(ctx, f.job.Number, replyMarker{To: f.order.Reply, State: replyDone}, f.mark()+body)
}

// showProgress edits the comment before a rest. Edits count against the write
// limit too, so short rests share one.
func (f *filing) showProgress(ctx context.Context, resume time.Time) error {
	const every = 5 * time.Minute
	if resume.Sub(f.tally.Shown) < every {
		return nil
	}
	body, err := comments.Render(f.progressReport(resume))
	if err != nil {
		return err
	}
	if err := f.editReply(ctx, body); err != nil {
		return err
	}
	f.tally.Shown = time.Now()
	return save(ctx, f.run, f.tallyKey(), f.tally)
}

type filingProgress struct {
	Name           string
	Filed, Total   int
	Resume, Finish string
}

func (filingProgress) Template() string { return "task-progress" }

func (f *filing) progressReport(resume time.Time) filingProgress {
	const clock = "15:04 UTC on 2 January"
	finish := taskissue.Pace(f.Limits.Windows(true)).Finish(f.tally.Began, resume, f.tally.Writes, f.writesLeft())
	progress := filingProgress{
		Name: path.Base(f.order.Dir), Filed: len(f.filed()), Total: len(f.changes) - f.count(taskissue.Close),
		Finish: finish.Add(time.Minute).UTC().Format(clock),
	}
	if time.Until(resume) > 2*time.Minute {
		progress.Resume = resume.UTC().Format("15:04 UTC")
	}
	return progress
}
