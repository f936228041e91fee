package workflow

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/queue"
	"github.com/specbot-dev/specbot/internal/taskissue"
)

// syncMarker follows the task marker, and holds what keeps the issue in step.
type syncMarker struct {
	Issue int             `json:"issue,omitempty"` // the feature's own
	Pull  int             `json:"pull,omitempty"`  // takes the ticks while it is open
	Seen  taskissue.Sides `json:"seen,omitzero"`
	Gone  bool            `json:"gone,omitempty"`
	Waits []string        `json:"waits,omitempty"`
	Title taskissue.Stamp `json:"title"`
	Text  taskissue.Stamp `json:"text"`
}

func (syncMarker) MarkerKind() string { return "sync" }

// groupMarker is on an issue that gathers one phase's task issues.
type groupMarker struct {
	Dir string `json:"dir"`
	ID  string `json:"id"`
}

func (groupMarker) MarkerKind() string { return "group" }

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

func cutMarker(body string, m comments.Marker) (before, after string) {
	before, rest, _ := strings.Cut(body, markerStart(m))
	_, after, _ = strings.Cut(rest, " -->")
	return before, strings.TrimLeft(after, "\r\n")
}

func (t *taskIssue) body() string {
	return t.above + string(comments.Mark(t.task)+comments.Mark(t.sync)) + t.text
}

func (t *taskIssue) state() taskissue.State {
	switch {
	case t.Open && t.StateReason == "reopened":
		return taskissue.Reopened
	case t.Open:
		return taskissue.Untouched
	case t.StateReason == github.Completed, t.StateReason == "":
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

// featureIssues are the issues that the App opened for one feature.
type featureIssues struct {
	tasks  []*taskIssue // oldest first
	groups map[string]github.Issue
}

// byTask finds each task's issue. After a change of --by, the newer one stands.
func (f featureIssues) byTask() map[string]*taskIssue {
	found := map[string]*taskIssue{}
	for _, issue := range f.tasks {
		for _, id := range issue.taskIDs() {
			if other := found[id]; other == nil || !other.Open {
				found[id] = issue
			}
		}
	}
	return found
}

// home is the feature's issue and pull request, as its newest task issues have them.
func (f featureIssues) home() (issue, pull int) {
	for _, t := range slices.Backward(f.tasks) {
		if t.Open || issue+pull == 0 {
			issue, pull = t.sync.Issue, t.sync.Pull
		}
		if t.Open {
			break
		}
	}
	return issue, pull
}

// byFeature sorts the App's issues by feature folder.
func (a *attempt) byFeature(issues []github.Issue) map[string]featureIssues {
	all := map[string]featureIssues{}
	for _, issue := range issues {
		if t, ok := a.asTaskIssue(issue); ok {
			its := all[t.task.Dir]
			its.tasks = append(its.tasks, t)
			all[t.task.Dir] = its
		} else if group, ok := markedIssue[groupMarker](issue, a.self); ok {
			its := all[group.Dir]
			if its.groups == nil {
				its.groups = map[string]github.Issue{}
			}
			its.groups[group.ID] = issue
			all[group.Dir] = its
		}
	}
	return all
}

func (a *attempt) issuesOf(ctx context.Context, dir string) (featureIssues, error) {
	listed, err := a.repo.IssuesBy(ctx, a.self)
	return a.byFeature(listed)[dir], err
}

// listLag is the least time for which GitHub's listing is not trusted to show a new issue.
const listLag = time.Minute

// countCreations adds to the count of a feature's issues that were asked for at
// about one time. Any job on any replica can then tell that a listing may lag.
func (a *attempt) countCreations(ctx context.Context, dir string, at time.Time, n int64) (int64, error) {
	counter := fmt.Sprintf("task-issues/%d/%s/%d", a.job.Repo.ID, dir, at.Truncate(listLag).Unix())
	return a.Store.Add(ctx, counter, n, 3*listLag)
}

// everyIssueOf is issuesOf for a caller that will create whatever is missing.
func (a *attempt) everyIssueOf(ctx context.Context, dir string) (featureIssues, error) {
	var lately int64
	for _, ago := range []time.Duration{0, listLag} {
		n, err := a.countCreations(ctx, dir, time.Now().Add(-ago), 0)
		if err != nil {
			return featureIssues{}, err
		}
		lately += n
	}
	listed, err := a.repo.IssuesBy(ctx, a.self)
	if err == nil && lately > 0 {
		listed, err = a.withUnlisted(ctx, listed)
	}
	return a.byFeature(listed)[dir], err
}

// withUnlisted adds the issues that a listing does not show yet. Numbers are
// given out in order, so it reads on from the last one known until there is none.
func (a *attempt) withUnlisted(ctx context.Context, listed []github.Issue) ([]github.Issue, error) {
	const maxStrangers = 20 // past so many in a row, it is cheaper to wait out the lag
	number := a.job.Number
	if len(listed) > 0 {
		number = listed[len(listed)-1].Number
	}
	for strangers := 0; strangers < maxStrangers; strangers++ {
		number++
		issue, err := a.repo.Issue(ctx, number)
		rejected, isRejected := errors.AsType[*github.Rejected](err)
		switch {
		case isRejected && rejected.Status == http.StatusNotFound:
			return listed, nil
		case errors.Is(err, github.ErrNotFound): // deleted
		case err != nil:
			return nil, err
		case issue.Number == number && !issue.IsPull && strings.EqualFold(issue.Author, a.self):
			listed, strangers = append(listed, issue), 0
		}
	}
	return nil, queue.Wait{Until: time.Now().Truncate(listLag).Add(listLag)}
}
