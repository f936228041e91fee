package tasksync

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/github"
)

// Apply makes the changes and returns the report of them.
func (b *Batch) Apply(ctx context.Context) (comments.Message, error) {
	j := b.s.Job
	err := b.applyChanges(ctx)
	saveErr := job.Save(ctx, j, b.progressKey(), b.progress)
	if err := cmp.Or(err, saveErr); err != nil {
		return nil, err
	}
	if err := b.markOtherThreads(ctx); err != nil {
		return nil, err
	}
	// Boxes may have been ticked while their issues were being made, or a webhook missed.
	return b.report(), j.Enqueue(ctx, j.ID()+"-step-"+b.target.Reply, b.followUp(job.Push))
}

// followUp returns another job for the same feature, thread and sender.
func (b *Batch) followUp(kind job.Kind) job.Job {
	j := b.s.Job
	next := job.Job{Kind: kind, Installation: j.Installation, Repo: j.Repo, Sender: j.Sender, Number: j.Number, Tasks: b.target}
	next.Repo.DefaultBranch = b.s.Default.Name // it may have been replaced since the webhook
	return next
}

func (b *Batch) applyChanges(ctx context.Context) error {
	for ; b.next < len(b.changes); b.next++ {
		change := b.changes[b.next]
		if err := b.applyChange(ctx, change); err != nil {
			return err
		}
		if change.Action == taskissue.Close || b.progress.Linked[change.ID] {
			continue
		}
		if err := b.link(ctx, change); err != nil {
			return err
		}
		b.progress.Linked[change.ID] = true
	}
	return b.linkGroups(ctx)
}

func (b *Batch) applyChange(ctx context.Context, change taskissue.Change) (err error) {
	switch issue := b.issues[change.ID]; change.Action {
	case taskissue.Keep:
		return nil
	case taskissue.Create:
		return b.create(ctx, change.Item)
	case taskissue.Close:
		err = b.closeGone(ctx, issue)
	case taskissue.Reopen:
		err = b.writer.ReopenIssue(ctx, issue.Number)
		if err == nil {
			err = b.update(ctx, issue, change.Item)
		}
	case taskissue.Update:
		err = b.update(ctx, issue, change.Item)
	}
	if err == nil {
		b.progress.Changed[change.ID] = change.Action
	}
	return err
}

func (b *Batch) create(ctx context.Context, item taskissue.Item) error {
	text, err := b.describe(item)
	if err != nil {
		return err
	}
	issue := b.rewritten(taskissue.Issue{}, item, text)
	issue.Issue, err = b.openIssue(ctx, issue.Title, issue.NewBody())
	if err == nil {
		b.issues[item.ID] = &issue
	}
	return err
}

func (b *Batch) openIssue(ctx context.Context, title, body string) (github.Issue, error) {
	b.total++
	if _, err := b.s.countCreates(ctx, b.target.Dir, b.total, time.Now(), 1); err != nil {
		return github.Issue{}, err
	}
	return b.writer.CreateIssue(ctx, github.NewIssue{Title: title, Body: body})
}

func (b *Batch) update(ctx context.Context, issue *taskissue.Issue, item taskissue.Item) error {
	// First, while the marker still says which links were the App's.
	if err := b.removeBlockers(ctx, issue, item); err != nil {
		return err
	}
	delete(b.progress.Linked, item.ID)
	text, err := b.describe(item)
	if err != nil {
		return err
	}
	return b.s.editIssue(ctx, b.writer, issue, func() { *issue = b.rewritten(*issue, item, text) })
}

// closeGone closes the issue of a task that is gone. It says why in the issue,
// and marks it so that it reopens if its task comes back.
func (b *Batch) closeGone(ctx context.Context, issue *taskissue.Issue) error {
	list := b.s.Job.Repo.At(b.ws.Head.SHA).At(b.list.Feature.TaskList.Path, 0)
	note := string(comments.Format("**This is no longer in %s, so specbot closed it.**\n\n", list))
	err := b.s.editIssue(ctx, b.writer, issue, func() {
		if !issue.Sync.Gone {
			issue.Sync.Gone, issue.Text, issue.Sync.Text = true, note+issue.Text, taskissue.StampOf(note)+issue.Sync.Text
		}
	})
	if err != nil || !issue.Open {
		return err
	}
	return b.writer.CloseIssue(ctx, issue.Number, github.NotPlanned)
}

func (b *Batch) countMarker() taskissue.CountMarker {
	return taskissue.CountMarker{Dir: b.target.Dir, Count: len(b.numbers())}
}

// Markers are for the command's reply. They tell the report, and later commands
// on the feature's own threads, that it has issues.
func (b *Batch) Markers() []comments.Marker {
	if j := b.s.Job; !j.OnPull && j.Number != b.target.Issue {
		return nil
	}
	return []comments.Marker{b.countMarker()}
}

// markOtherThreads leaves the count of issues in the feature's threads that the command was not typed on.
func (b *Batch) markOtherThreads(ctx context.Context) error {
	marker, here := b.countMarker(), b.s.Job.Number
	if b.target.Issue != 0 && b.target.Issue != here && !b.tree.supported && marker.Count > 0 {
		list := comments.Format("The tasks of %s:\n", comments.Code(b.ws.Name()))
		for _, number := range b.numbers() {
			list += comments.Format("\n- [ ] #%d", number)
		}
		err := b.s.Threads.UpsertReply(ctx, b.target.Issue, thread.ReplyMarker{Key: "tasks/" + b.target.Dir, State: thread.Done}, comments.Mark(marker)+list)
		if err != nil {
			return err
		}
	}
	if b.ws.Pull.Number == 0 || b.ws.Pull.Number == here {
		return nil
	}
	// On the pull request it is hidden in the report, which spares a comment.
	onPull, unlock, err := b.s.Threads.LockReport(ctx, b.ws.Pull.Number)
	if err != nil {
		return err
	}
	defer unlock()
	existing := onPull.Report()
	if existing.ID == 0 || strings.Contains(existing.Body, string(comments.Mark(marker))) {
		return nil
	}
	return onPull.Upsert(ctx, existing, thread.ReplaceMarker(existing.Body, marker))
}
