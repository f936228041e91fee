package taskissue

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Blockers are the open tasks that a task depends on.
func (l *List) Blockers(t Task) []Task { return Open(l.Named(t.DependsOn)) }

// Ready lists the open tasks whose dependencies are done. A list that states no
// dependency at all is taken one phase at a time, or its last steps would be
// offered with its first.
func (l *List) Ready() []Task {
	open := Open(l.Tasks)
	if slices.ContainsFunc(l.Tasks, func(t Task) bool { return len(t.DependsOn) > 0 }) {
		return lists.Filter(open, func(t Task) bool { return len(l.Blockers(t)) == 0 })
	}
	if len(open) == 0 {
		return nil
	}
	first := Required(open)[0]
	return lists.Filter(open, func(t Task) bool { return t.Phase == first.Phase || t.Line < first.Line })
}

// Find returns the tasks that a typed name stands for: a task, the steps of a
// task, or a story's tasks. Case and leading zeros do not matter.
func (l *List) Find(name string) []Task {
	same := func(id string) bool {
		return id != "" && spec.Key(strings.ToUpper(id)) == spec.Key(strings.ToUpper(name))
	}
	if found := lists.Filter(l.Tasks, func(t Task) bool { return same(t.ID) || same(t.Label) }); len(found) > 0 {
		return found
	}
	for _, t := range l.keyed.Tasks {
		if steps := l.steps[t.ID]; len(steps) > 0 && same(t.ID) {
			return Required(l.Named(steps))
		}
	}
	return Required(lists.Filter(l.Tasks, func(t Task) bool { return slices.ContainsFunc(t.Stories, same) }))
}
