// Package handover hands tasks to whoever implements them: by a label, an
// assignee or a repository_dispatch event, as policy says.
package handover

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// maxTasks keeps one command within its share of writes, and one event within its size.
const maxTasks = 20

// Named returns the tasks that some names stand for, in file order, or else the first name that stands for none.
func Named(list *taskissue.List, names []string) (tasks []taskissue.Task, unknown string) {
	for _, name := range names {
		found := list.Find(name)
		if len(found) == 0 {
			return nil, name
		}
		tasks = append(tasks, found...)
	}
	slices.SortFunc(tasks, func(a, b taskissue.Task) int { return a.Line - b.Line })
	return slices.CompactFunc(tasks, func(a, b taskissue.Task) bool { return a.ID == b.ID }), ""
}

// Ready returns the required tasks that are ready. If none is, it returns the first
// open one, if any, so that the reply can say what that waits for.
func Ready(list *taskissue.List) []taskissue.Task {
	open := taskissue.Open(taskissue.Required(list.Tasks))
	if ready := lists.Filter(list.Ready(), func(t taskissue.Task) bool { return !t.Optional }); len(ready) > 0 {
		return ready
	}
	return lists.First(open, 1)
}

// Selection is the tasks to hand over, and those to skip with the reason.
type Selection struct {
	Handed, Skipped []taskissue.Row
	More            int // ready, but past maxTasks
}

// Select decides which of the tasks to hand over. issues are by task id.
func Select(list *taskissue.List, tasks []taskissue.Task, issues map[string]*taskissue.Issue, rules policy.Implement, prefix slash.Prefix) (s Selection) {
	for _, task := range tasks {
		row := taskissue.Row{Task: task, Note: reasonToSkip(list, task, issues, rules, prefix)}
		if issue := issues[task.ID]; issue != nil {
			row.Issue = issue.Number
		}
		switch {
		case row.Note != "":
			s.Skipped = append(s.Skipped, row)
		case len(s.Handed) < maxTasks:
			s.Handed = append(s.Handed, row)
		default:
			s.More++
		}
	}
	return s
}

func reasonToSkip(list *taskissue.List, task taskissue.Task, issues map[string]*taskissue.Issue, rules policy.Implement, prefix slash.Prefix) comments.Markdown {
	switch issue, blockers := issues[task.ID], list.Blockers(task); {
	case task.Done:
		return "is done"
	case issue != nil && !issue.Open:
		return "its issue is closed"
	case len(blockers) > 0:
		note := comments.Format("waits for %s", comments.Clip(200, strings.Join(taskissue.IDs(blockers), ", ")))
		if slices.ContainsFunc(blockers, func(t taskissue.Task) bool { return issues[t.ID] != nil && !issues[t.ID].Open }) {
			note += " (a closed issue counts once its box is ticked)"
		}
		return note
	case rules.Mode == policy.Dispatch:
		return ""
	case issue == nil:
		return comments.Format("has no issue yet, so run %s first", prefix.Code("taskstoissues"))
	case rules.Mode == policy.Label && strs.ContainsFold(issue.Labels, rules.Label):
		return "has the label already"
	case rules.Mode == policy.Assign && len(issue.Assignees) > 0:
		return comments.Format("is assigned already, to %s", strings.Join(issue.Assignees, ", "))
	}
	return ""
}
