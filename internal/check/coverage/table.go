package coverage

import (
	"maps"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

const tableOpening = "## Requirement Coverage\n\n| Requirement | Tasks |\n|---|---|\n"

// Pair is a requirement and tasks that serve it.
type Pair struct {
	Requirement string
	Tasks       []string
}

// Linkable returns the part of links that a table can add, in the spec's order.
// It leaves out what is cited already, unknown and retired ids, and tasks that
// have no id of their own for a row to name.
func Linkable(f *spec.Feature, links []Pair) []Pair {
	uses := map[string]int{}
	for _, task := range f.Tasks {
		if task.ID != "" && !task.Retired {
			uses[task.ID]++
		}
	}
	cited, asked := citations(f), map[string][]string{}
	for _, link := range links {
		for _, task := range link.Tasks {
			if pair := (citation{link.Requirement, task}); uses[task] == 1 && !cited[pair] {
				cited[pair], asked[link.Requirement] = true, append(asked[link.Requirement], task)
			}
		}
	}
	var pairs []Pair
	for _, req := range f.Requirements {
		if tasks := asked[req.ID]; len(tasks) > 0 && !req.Retired {
			pairs = append(pairs, Pair{req.ID, tasks})
			delete(asked, req.ID)
		}
	}
	return pairs
}

// WriteTable returns the task list with the Linkable links as new rows of its
// coverage table, which is started at the end if there is none. It only inserts.
// If the rows would not be read back as exactly those citations, as after a
// fence that is never closed, nothing is changed.
func WriteTable(f *spec.Feature, links []Pair) (content []byte, changed bool) {
	if f.TaskList == nil {
		return nil, false
	}
	doc, pairs := f.TaskList, Linkable(f, links)
	if len(pairs) > 0 {
		if end, columns := findTable(doc); end > 0 {
			if content = doc.Encode(insertAfter(doc.Text, end, rows(pairs, columns))); readsBack(f, content, pairs) {
				return content, true
			}
		}
		if content = doc.Encode(doc.Text + paragraphBreak(doc.Text) + tableOpening + rows(pairs, 2)); readsBack(f, content, pairs) {
			return content, true
		}
	}
	return doc.Encode(doc.Text), false
}

// findTable returns the last line of the last table whose first two columns are
// requirements and tasks, or 0.
func findTable(doc *spec.Document) (end, columns int) {
	inside := false
	for i := range doc.Blocks {
		switch b := &doc.Blocks[i]; {
		case b.Kind == spec.HeaderRow && b.Authored():
			cells := b.Cells()
			if inside = len(cells) >= 2 && titled(cells[0], "requirement", "fr") && titled(cells[1], "task", "covered by"); inside {
				end, columns = b.Line+1, len(cells)
			}
		case b.Kind == spec.Row && inside:
			end = b.Line
		default:
			inside = false
		}
	}
	return end, columns
}

func titled(cell string, titles ...string) bool {
	cell = strings.ToLower(strings.Trim(cell, "*_ "))
	return slices.ContainsFunc(titles, func(title string) bool { return strings.HasPrefix(cell, title) })
}

func rows(pairs []Pair, columns int) string {
	var out strings.Builder
	for _, pair := range pairs {
		name := strings.ReplaceAll(pair.Requirement, "|", `\|`)
		out.WriteString("| " + name + " | " + strings.Join(pair.Tasks, ", ") + " |" + strings.Repeat(" |", columns-2) + "\n")
	}
	return out.String()
}

func insertAfter(text string, line int, addition string) string {
	lines := strings.SplitAfterN(text, "\n", line+1)
	if len(lines) <= line {
		return text + "\n" + addition
	}
	rest := lines[line]
	return text[:len(text)-len(rest)] + addition + rest
}

// paragraphBreak is what text lacks to end in a blank line.
func paragraphBreak(text string) string {
	present := len(text) - len(strings.TrimRight(text, "\n"))
	return strings.Repeat("\n", max(0, 2-present))
}

type citation struct{ requirement, task string }

func citations(f *spec.Feature) map[citation]bool {
	all := map[citation]bool{}
	for _, task := range f.Tasks {
		for _, id := range task.Cites {
			all[citation{id, task.ID}] = true
		}
	}
	return all
}

// readsBack reports whether content holds f's tasks and citations, and pairs.
func readsBack(f *spec.Feature, content []byte, pairs []Pair) bool {
	files := map[string][]byte{f.TaskList.Path: content}
	for _, doc := range f.Specs {
		files[doc.Path] = []byte(doc.Text)
	}
	after, err := spec.Read(spec.Overlay(nil, files), f.Dir)
	if err != nil || len(after.Tasks) != len(f.Tasks) {
		return false
	}
	want := citations(f)
	for _, pair := range pairs {
		for _, task := range pair.Tasks {
			want[citation{pair.Requirement, task}] = true
		}
	}
	return maps.Equal(citations(after), want)
}
