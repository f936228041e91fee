package workflow

import (
	"context"
	"fmt"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/taskissue"
)

// taskIssue is a task's or a story's issue, with its body taken apart.
type taskIssue struct {
	github.Issue
	task        taskMarker
	sync        syncMarker
	above, text string // what stands before the markers, and after
}

func (a *attempt) asTaskIssue(issue github.Issue) (*taskIssue, bool) {
	task, ok := taskOf(issue, a.self)
	if !ok {
		return nil, false
	}
	t := &taskIssue{Issue: issue, task: task}
	t.sync, _ = markedIssue[syncMarker](issue, a.self)
	t.above, t.text = cutMarker(issue.Body, task)
	before, after := cutMarker(t.text, t.sync)
	t.text = before + after
	return t, true
}

func (t *taskIssue) body() string {
	return t.above + string(comments.Mark(t.task)+comments.Mark(t.sync)) + t.text
}

// state falls back on the marker, since a server need not give a reason.
func (t *taskIssue) state() taskissue.State {
	switch {
	case t.Open && t.StateReason == "" && t.sync.Seen.State == taskissue.Untouched:
		return taskissue.Untouched
	case t.Open:
		return taskissue.Reopened
	case t.StateReason == github.Completed, t.StateReason == "" && !t.sync.Gone:
		return taskissue.Completed
	default:
		return taskissue.Dropped
	}
}

// taskIDs are the tasks that the issue stands for.
func (t *taskIssue) taskIDs() []string {
	if len(t.task.Tasks) > 0 {
		return t.task.Tasks
	}
	return []string{t.task.ID}
}

// tasksIn returns those of its tasks that the list has.
func (t *taskIssue) tasksIn(list *taskissue.List) []taskissue.Task { return list.Named(t.taskIDs()) }

func (t *taskIssue) unit() taskissue.Unit {
	if len(t.task.Tasks) > 0 {
		return taskissue.ByStory
	}
	return taskissue.ByTask
}

// reread replaces a listing's copy of an issue, which may be old, with the issue as it is now.
func (a *attempt) reread(ctx context.Context, t *taskIssue) error {
	issue, err := a.repo.Issue(ctx, t.Number)
	if err != nil {
		return err
	}
	now, ok := a.asTaskIssue(issue)
	if !ok {
		return fmt.Errorf("#%d has just lost its task marker", t.Number)
	}
	*t = *now
	return nil
}

// amend edits an issue. It reads it first, so as not to write over what someone has just added.
func (a *attempt) amend(ctx context.Context, repo *github.Repo, t *taskIssue, change func()) error {
	if err := a.reread(ctx, t); err != nil {
		return err
	}
	title, body := t.Title, t.body()
	if change(); t.Title == title && t.body() == body {
		return nil
	}
	return repo.EditIssue(ctx, t.Number, t.Title, t.body())
}
