package edit

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const tableOpening = "## Requirement Coverage\n\n| Requirement | Tasks |\n|---|---|\n"

// Link is a requirement and tasks that serve it.
type Link struct {
	Requirement string
	Tasks       []string
}

// Linkable returns the part of links that a table can add, in the spec's order.
// It leaves out what is cited already, unknown and retired ids, and tasks that
// have no id of their own for a row to name.
func Linkable(f *spec.Feature, links []Link) []Link {
	uses := map[string]int{}
	for _, task := range f.Tasks {
		if task.ID != "" && !task.Retired {
			uses[task.ID]++
		}
	}
	cited, asked := citations(f.Tasks), map[string][]string{}
	for _, link := range links {
		for _, task := range link.Tasks {
			if c := (citation{link.Requirement, task}); uses[task] == 1 && !cited[c] {
				cited[c] = true
				asked[link.Requirement] = append(asked[link.Requirement], task)
			}
		}
	}
	var linkable []Link
	for _, req := range f.Requirements {
		if tasks := asked[req.ID]; len(tasks) > 0 && !req.Retired {
			linkable = append(linkable, Link{req.ID, tasks})
			delete(asked, req.ID)
		}
	}
	return linkable
}

// AddLinks returns the task list with the [Linkable] links as new rows of its
// coverage table, which is started at the end if there is none. If the rows
// would not be read as exactly those citations, as after a fence that is never
// closed, nothing is changed.
func AddLinks(f *spec.Feature, links []Link) (content []byte, changed bool) {
	if f.TaskList == nil {
		return nil, false
	}
	doc := f.TaskList
	links = Linkable(f, links)
	if len(links) == 0 {
		return doc.Encode(doc.Text), false
	}
	extended, started := New(doc), New(doc)
	if end, columns := findTable(doc); end > 0 {
		extended.Insert(end, rows(links, columns))
	}
	started.Append(tableOpening + rows(links, 2))
	for _, file := range append(extended.Files(), started.Files()...) {
		if Verify(f, file, nil, links) == nil {
			return file.Content, true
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
			inside = len(cells) >= 2 && isHeader(cells[0], "requirement", "fr") && isHeader(cells[1], "task", "covered by")
			if inside {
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

// isHeader reports whether a header cell starts with one of names, which are in lower case.
func isHeader(cell string, names ...string) bool {
	return strs.HasAnyPrefix(strings.ToLower(strings.Trim(cell, "*_ ")), names...)
}

func rows(links []Link, columns int) string {
	return strings.Join(lists.Map(links, func(link Link) string {
		name := strings.ReplaceAll(link.Requirement, "|", `\|`)
		return "| " + name + " | " + strings.Join(link.Tasks, ", ") + " |" + strings.Repeat(" |", columns-2)
	}), "\n")
}
