package openspec

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Task is a line of tasks.md with a checkbox. OpenSpec counts those in code and comments too.
type Task struct {
	Line   int
	Number string // such as "2.1", or empty
	Group  string // the number of the "## 2. Title" above it, or empty
}

var (
	checkbox     = pattern(`^\s*(?:[-*+]|\d+[.)])\s*\[\s*[^\]]?\s*\](?:\s*(\d+(?:\.\d+)+[A-Za-z]*)(?:\s|$)|[^(\[]|$)`)
	groupHeading = lazy.MustCompile(`^ {0,3}##(?:$|[ \t]+(?:(\d+)\.(?:\s|$))?)`)
)

// ParseTasks reads a task list.
func ParseTasks(text string) []Task {
	var tasks []Task
	group := ""
	for i, line := range strings.Split(text, "\n") {
		if m := groupHeading.FindStringSubmatch(line); m != nil {
			group = m[1]
		} else if m := checkbox.FindStringSubmatch(line); m != nil {
			tasks = append(tasks, Task{i + 1, m[1], group})
		}
	}
	return tasks
}

// Misgrouped reports whether the task's number starts with that of another group.
func (t Task) Misgrouped() bool {
	own, _, _ := strings.Cut(t.Number, ".")
	return t.Number != "" && t.Group != "" && strings.TrimLeft(own, "0") != strings.TrimLeft(t.Group, "0")
}
