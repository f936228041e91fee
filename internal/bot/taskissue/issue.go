package taskissue

import (
	"cmp"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
)

// Issue is a task's or a story's issue, with its body taken apart.
type Issue struct {
	github.Issue
	Task TaskMarker
	Sync SyncMarker
	Text string // what follows the markers

	above string // what people have put before them
}

// ReadIssue takes apart an issue of a task or a story. Only one that app opened counts.
func ReadIssue(issue github.Issue, app string) (*Issue, bool) {
	above, task, rest, ok := comments.CutMarker[TaskMarker](issue.Body)
	if !ok || !openedBy(issue, app) || task.Dir == "" || task.ID == "" {
		return nil, false
	}
	before, sync, after, _ := comments.CutMarker[SyncMarker](rest)
	return &Issue{Issue: issue, Task: task, Sync: sync, Text: before + after, above: above}, true
}

func openedBy(issue github.Issue, app string) bool {
	return !issue.IsPull && strings.EqualFold(issue.Author, app)
}

// NewBody puts the body together again, with any changes to its parts.
func (i *Issue) NewBody() string {
	return i.above + string(comments.Mark(i.Task)+comments.Mark(i.Sync)) + i.Text
}

// State falls back on the marker, since a server need not give a reason.
func (i *Issue) State() State {
	switch {
	case i.Open && i.StateReason == "" && i.Sync.Seen.State == Untouched:
		return Untouched
	case i.Open:
		return Reopened
	case i.StateReason == github.Completed, i.StateReason == "" && !i.Sync.Gone:
		return Completed
	default:
		return Dropped
	}
}

// Unit is what the issue stands for.
func (i *Issue) Unit() Unit {
	if len(i.Task.Tasks) > 0 {
		return ByStory
	}
	return ByTask
}

// TaskIDs are the tasks that the issue stands for.
func (i *Issue) TaskIDs() []string {
	if i.Unit() == ByStory {
		return i.Task.Tasks
	}
	return []string{i.Task.ID}
}

// TasksIn returns those of its tasks that the list has.
func (i *Issue) TasksIn(list *List) []Task { return list.Named(i.TaskIDs()) }

// Status is how the issue and its box in the default branch's list stand. A box
// that is not there has not moved.
func (i *Issue) Status(merged *List) Status {
	now := Status{Ticked: i.Sync.Seen.Ticked, State: i.State()}
	if tasks := i.TasksIn(merged); len(tasks) > 0 {
		now.Ticked = Finished(tasks)
	}
	return now
}

// OutOfDate reports whether the issue or its box has moved since they were last seen.
func (i *Issue) OutOfDate(merged *List) bool {
	return i.Status(merged) != i.Sync.Seen || i.Open && i.TextWithTicks(merged) != i.Text
}

// TextWithTicks is the text with a story's boxes set as the list has them.
func (i *Issue) TextWithTicks(list *List) string {
	if i.Unit() != ByStory {
		return i.Text
	}
	// Each box is followed by a link, whose label is the task's id.
	boxes := map[string]string{}
	for _, task := range i.TasksIn(list) {
		label := "[" + string(comments.Escape(task.ID))
		boxes[label] = "- [ ] "
		if task.Done {
			boxes[label] = "- [x] "
		}
	}
	var text strings.Builder
	for line := range strings.Lines(i.Text) {
		if old := box.FindString(line); old != "" {
			label, _, _ := strings.Cut(line[len(old):], "](")
			line = cmp.Or(boxes[label], old) + line[len(old):]
		}
		text.WriteString(line)
	}
	return text.String()
}
