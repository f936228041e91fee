package edit

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Task is a task to be added to a list.
type Task struct {
	ID        string
	Text      string // one line of Markdown
	Parallel  bool
	Stories   []string
	Cites     []string
	DependsOn []string
	Verify    string
}

// Markdown returns the task as a list item in a format's notation.
func (t Task) Markdown(format spec.Format) string {
	line := strings.TrimSpace("- [ ] " + t.ID)
	if t.Parallel {
		line += " [P]"
	}
	if format == spec.SpecKit && len(t.Stories) > 0 {
		line += " [" + strings.Join(t.Stories, ", ") + "]"
	}
	line += " " + t.textWithCitations(format)
	if len(t.DependsOn) > 0 {
		line += " (depends on " + strings.Join(t.DependsOn, ", ") + ")"
	}
	if t.Verify != "" {
		line += "\n  - Verify: " + t.Verify
	}
	return line
}

func (t Task) textWithCitations(format spec.Format) string {
	switch {
	case len(t.Cites) == 0:
		return t.Text
	case format == spec.Kiro:
		return t.Text + "\n  - _Requirements: " + strings.Join(t.Cites, ", ") + "_"
	case format == spec.OpenSpec:
		// The first "Requirement" on the line is read as the label.
		return strings.ReplaceAll(t.Text, "Requirement", "requirement") + " (Requirement: " + strings.Join(t.Cites, "; ") + ")"
	}
	return t.Text + " (" + strings.Join(t.Cites, ", ") + ")"
}

// AppendPhase adds tasks at the end of a feature's task list, under a new heading
// and in the list's notation. It gives the tasks ids and returns those, which are
// empty if the list has none. Its only error is [ErrMisread].
func AppendPhase(f *spec.Feature, title string, tasks []Task) (file File, ids []string, err error) {
	heading, nextID := notationOf(f, title)
	lines := []string{"## " + heading, ""}
	var added []Task
	for _, task := range tasks {
		task.ID = nextID()
		lines = append(lines, task.Markdown(f.Format))
		task.ID = strings.TrimSuffix(task.ID, ".")
		added, ids = append(added, task), append(ids, task.ID)
	}
	editor := New(f.TaskList)
	editor.Append(strings.Join(lines, "\n"))
	file = editor.Files()[0]
	if err := Verify(f, file, added, nil); err != nil {
		return File{}, nil, err
	}
	return file, ids, nil
}

var (
	phaseNumber = lazy.MustCompile(`(?im)^#+[^\pL\d\n]*phase +(\d{1,4})`)
	// groupNumber opens a numbered heading or checkbox, even one that is struck or commented out.
	groupNumber = lazy.MustCompile(`(?m)(?:^#+ +|\[.\]\\?\*? +)[*~]*(\d{1,4})[. ]`)
)

// LastPhase returns the highest number that a phase of a task list has, or 0.
func LastPhase(tasks *spec.Document) int { return highest(phaseNumber, tasks.Text) }

// highest returns the greatest number that the pattern's group matches in text, or 0.
func highest(number *lazy.Regexp, text string) int {
	most := 0
	for _, m := range number.FindAllStringSubmatch(text, -1) {
		n, _ := strconv.Atoi(m[1]) // four digits always parse
		most = max(most, n)
	}
	return most
}

// notationOf returns the heading for a new phase of a task list, and a function
// that returns its tasks' ids as they are to be written.
func notationOf(f *spec.Feature, title string) (heading string, nextID func() string) {
	phase := LastPhase(f.TaskList)
	heading = fmt.Sprintf("Phase %d: %s", phase+1, title)
	first, hasIDs := lists.Find(f.Tasks, func(task spec.Task) bool { return task.ID != "" })
	prefix := spec.Family(first.ID)
	switch {
	case !hasIDs && len(f.Tasks) > 0:
		// One task with an id would turn all the others into notes.
		return heading, func() string { return "" }
	case !hasIDs && f.Format == spec.SpecKit:
		prefix = "T"
	case strings.HasPrefix(first.ID, prefix+"-"):
		prefix += "-"
	}
	if prefix != "" {
		ids := NewIDs(f.TaskList.Text)
		return heading, func() string { return ids.Next(prefix) }
	}
	group, n := highest(groupNumber, f.TaskList.Text), 0
	if f.Format == spec.OpenSpec {
		return fmt.Sprintf("%d. %s", group+1, title), func() string {
			n++
			return fmt.Sprintf("%d.%d", group+1, n)
		}
	}
	if phase == 0 {
		heading = title
	}
	return heading, func() string {
		n++
		return fmt.Sprintf("%d.", group+n)
	}
}
