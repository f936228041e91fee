package check

import (
	"fmt"
	"path"
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var unfilledTemplateRule = rule{
	name:      "unfilled-template",
	severity:  Error,
	summary:   "A file is still its template.",
	find:      findUnfilledTemplates,
	wholeFile: true,
}

func findUnfilledTemplates(in *input) []Finding {
	var findings []Finding
	for _, d := range in.Documents() {
		if isUnfilledTemplate(in, d) {
			placeholders := placeholdersOf(in)[d]
			findings = append(findings, finding(line(d.Path, placeholders[0].line), "",
				fmt.Sprintf("%s is still the template, with %s to fill in, such as %s.", path.Base(d.Path), strs.Count(len(placeholders), "place"), clip(placeholders[0].text)),
				"Fill it in, or remove it until it is written."))
		}
	}
	return findings
}

// isUnfilledTemplate reports whether a document that is needed is still its template.
// A plan is not needed once a task is done.
func isUnfilledTemplate(in *input, d *spec.Document) bool {
	return isMostlyTemplate(in, d) && (d != in.Plan || !slices.ContainsFunc(in.Tasks, func(t spec.Task) bool { return t.Done }))
}

// isMostlyTemplate reports whether most of a document is still its template.
func isMostlyTemplate(in *input, d *spec.Document) bool {
	placeholders := lists.Filter(placeholdersOf(in)[d], func(b placeholder) bool { return b.text[0] == '[' })
	if len(placeholders) == 0 {
		return false
	}
	untitled := placeholders[0].title
	unfilled, entries := countUnfilledEntries(in, d, placeholders)
	switch {
	case unfilled >= 2 && 2*unfilled > entries:
		return true
	case d == in.TaskList && entries > 0:
		return untitled && 5*unfilled >= entries
	}
	prose := lists.Count(d.Blocks, func(b spec.Block) bool { return b.Kind != spec.Heading && b.Authored() })
	many, most := len(placeholders) >= 4, len(placeholders) >= 2 && 2*len(placeholders) > prose
	return untitled && (many || most) || many && most && entries == 0
}

// taskPlaceholder matches a bracket in a sample task. It is used only under a
// placeholder title, because elsewhere a bracket may be a route or an index.
var taskPlaceholder = lazy.MustCompile(`(?:^\[\w+ | \[[A-Za-z][a-z])[^\]]*\](?:$|[^(])`)

// countUnfilledEntries counts a document's requirements or tasks, and those left to fill in.
func countUnfilledEntries(in *input, d *spec.Document, placeholders []placeholder) (unfilled, all int) {
	add := func(p spec.Place, hasPlaceholder bool) {
		i, _ := slices.BinarySearchFunc(placeholders, p.Line, func(b placeholder, n int) int { return b.line - n })
		all++
		if hasPlaceholder || i < len(placeholders) && placeholders[i].line <= p.EndLine {
			unfilled++
		}
	}
	for _, req := range in.Requirements {
		if req.File == d.Path {
			add(req.Place, false)
		}
	}
	if d == in.TaskList {
		for _, t := range in.Tasks {
			add(t.Place, placeholders[0].title && taskPlaceholder.MatchString(markdown.BlankCodeSpans(t.Title)))
		}
	}
	return unfilled, all
}
