package report

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/bot/taskissue"
)

// maxReady is how many tasks /status lists.
const maxReady = 20

// Status is the reply to /status for one feature.
type Status struct {
	Report
	Stories   []StoryRow
	Ready     []taskissue.Row
	MoreReady int
	Unticked  []int // issues closed as completed whose boxes are not ticked yet
	TicksPull int   // the pull request that brings those ticks, if there is one
}

// StoryRow is how far a story or a phase has come.
type StoryRow struct{ Name, Done string }

// Template implements [comments.Message].
func (Status) Template() string { return "status" }

// NewStatus adds the progress of its tasks to the report of one feature. issues are by task id.
func NewStatus(r Report, list *taskissue.List, issues map[string]*taskissue.Issue) Status {
	s := Status{Report: r}
	for _, story := range list.Stories() {
		s.Stories = append(s.Stories, StoryRow{Name: story.Name, Done: progressOf(story)})
	}
	counted := map[int]bool{}
	for _, task := range list.Tasks {
		issue := issues[task.ID]
		if issue == nil || counted[issue.Number] {
			continue
		}
		counted[issue.Number] = true
		if issue.State() == taskissue.Completed && !taskissue.Finished(issue.TasksIn(list)) {
			s.Unticked = append(s.Unticked, issue.Number)
		}
	}
	s.Features = []Feature{{Touched: r.Features[0].Touched, Issues: len(counted)}}
	for _, task := range list.Ready() {
		switch issue := issues[task.ID]; {
		case issue != nil && issue.State() == taskissue.Completed:
		case len(s.Ready) == maxReady:
			s.MoreReady++
		case issue == nil:
			s.Ready = append(s.Ready, taskissue.Row{Task: task})
		case !issue.Open:
			s.Ready = append(s.Ready, taskissue.Row{Task: task, Issue: issue.Number, Note: "closed as not planned: reopen it, or strike the task"})
		default:
			s.Ready = append(s.Ready, taskissue.Row{Task: task, Issue: issue.Number})
		}
	}
	return s
}

func progressOf(item taskissue.Item) string {
	done := fmt.Sprintf("%d of %d done", item.Done(), len(item.Tasks))
	if taskissue.Finished(item.Tasks) {
		done += " ✅"
	}
	return done
}
