package drift

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// ErrListShape means that new tasks would not be read back as they were written.
const ErrListShape = draft.Refusal("The task list is laid out in a way that appended checkboxes would upset, or ends inside a code block or a comment.")

// newTask is a task without its id and its list's notation.
type newTask struct {
	text    string // one line of Markdown
	cites   []string
	stories []string
}

// appendPhase adds tasks at the end of a feature's list, under a heading of
// their own and in the list's notation. The ids are empty if the list has none.
func appendPhase(fsys fs.FS, f *spec.Feature, title string, tasks []newTask) (file draft.File, ids []string, err error) {
	heading, nextID := notationOf(f, title)
	lines := []string{"## " + heading, ""}
	for _, task := range tasks {
		id := nextID()
		ids, lines = append(ids, strings.TrimSuffix(id, ".")), append(lines, task.line(f.Format, id))
	}
	editor := draft.Edit(f.TaskList)
	editor.Append(strings.Join(lines, "\n"))
	file = editor.Files()[0]

	after, err := spec.Read(spec.Overlay(fsys, map[string][]byte{file.Path: file.Content}), f.Dir)
	if err != nil {
		return draft.File{}, nil, fmt.Errorf("reading the extended task list: %w", err)
	}
	if !readsBack(f, after, tasks) {
		return draft.File{}, nil, ErrListShape
	}
	return file, ids, nil
}

// readsBack reports whether after is before with just the given tasks added, and no new defect.
func readsBack(before, after *spec.Feature, added []newTask) bool {
	if len(after.Tasks) != len(before.Tasks)+len(added) || len(after.Problems) > len(before.Problems) ||
		len(after.Unknown) > len(before.Unknown) || len(after.Duplicates) > len(before.Duplicates) {
		return false
	}
	return slices.EqualFunc(after.Tasks[len(before.Tasks):], added, func(read spec.Task, written newTask) bool {
		return containsAll(read.Cites, written.cites)
	})
}

var (
	// leadingNumber opens a numbered heading or checkbox, even one that is struck or commented out.
	leadingNumber = lazy.MustCompile(`(?m)(?:^#+ +|\[.\]\\?\*? +)[*~]*(\d{1,4})[. ]`)
	idPrefix      = lazy.MustCompile(`^\pL+-?`)
)

// notationOf returns the next heading of a task list, and a source of unused ids.
func notationOf(f *spec.Feature, title string) (heading string, nextID func() string) {
	text, phase := f.TaskList.Text, draft.LastPhase(f.TaskList)
	heading = fmt.Sprintf("Phase %d: %s", phase+1, title)
	numbered := lists.Filter(f.Tasks, func(task spec.Task) bool { return task.ID != "" })
	switch {
	case len(numbered) == 0 && len(f.Tasks) > 0:
		// One task with an id would turn all the others into notes.
		return heading, func() string { return "" }
	case len(numbered) == 0 && f.Format == spec.SpecKit:
		return heading, draft.NewIDs("T", text).Next
	case len(numbered) > 0 && idPrefix.MatchString(numbered[0].ID):
		return heading, draft.NewIDs(idPrefix.FindString(numbered[0].ID), text).Next
	}
	group, n := draft.Highest(leadingNumber, text), 0
	if f.Format == spec.OpenSpec {
		return fmt.Sprintf("%d. %s", group+1, title), func() string { n++; return fmt.Sprintf("%d.%d", group+1, n) }
	}
	if phase == 0 {
		heading = title
	}
	return heading, func() string { n++; return fmt.Sprintf("%d.", group+n) }
}

func (t newTask) line(format spec.Format, id string) string {
	line := strings.TrimSpace("- [ ] "+id) + " "
	if format == spec.SpecKit && len(t.stories) > 0 {
		line += "[" + strings.Join(t.stories, ", ") + "] "
	}
	switch {
	case len(t.cites) == 0:
		return line + t.text
	case format == spec.Kiro:
		return line + t.text + "\n  - _Requirements: " + strings.Join(t.cites, ", ") + "_"
	case format == spec.OpenSpec:
		// The first "Requirement" on the line is taken for the label.
		return line + strings.ReplaceAll(t.text, "Requirement", "requirement") + " (Requirement: " + strings.Join(t.cites, "; ") + ")"
	}
	return line + t.text + " (" + strings.Join(t.cites, ", ") + ")"
}
