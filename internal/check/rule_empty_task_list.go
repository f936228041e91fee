package check

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var emptyTaskListRule = rule{
	name:      "empty-task-list",
	severity:  Warning,
	summary:   "tasks.md holds no task.",
	find:      findEmptyTaskList,
	wholeFile: true,
}

func findEmptyTaskList(in *input) []Finding {
	if in.TaskList == nil || len(in.Tasks) > 0 {
		return nil
	}
	if slices.ContainsFunc(in.Problems, func(p spec.Problem) bool { return p.File == in.TaskList.Path }) {
		return nil // unreadable-file reports it
	}
	example := "- [ ] 1.1 Do something"
	if in.Format == spec.SpecKit {
		example = "- [ ] T001 Do something in path/to/file"
	}
	return []Finding{finding(topOf(in.TaskList), "", "No task could be read from this file, so coverage and progress are unknown.",
		`Write each task as a checkbox: "`+example+`".`).noticeIf(pointsElsewhere(in.TaskList))}
}

var trackerWords = phrasesOf("issue", "tracker", "ticket", "backlog")

// pointsElsewhere reports whether a task list opens by naming an issue tracker or linking to
// another file, where its tasks are then kept on purpose.
func pointsElsewhere(d *spec.Document) bool {
	return slices.ContainsFunc(lists.First(d.Blocks, 8), func(b spec.Block) bool {
		return b.Kind == spec.Paragraph && (trackerWords.first(b.Text) != "" || strings.Contains(b.Text, "](") && !strings.HasPrefix(b.Text, "**"))
	})
}
