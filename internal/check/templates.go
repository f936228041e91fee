package check

import (
	"fmt"
	"path"
	"regexp"
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// unfilled reports whether a template stands where its document is needed. A plan
// that the work has gone past, to a finished task, is a leftover and holds nothing up.
func (r *review) unfilled(d *spec.Document) bool {
	return r.isTemplate(d) && (d != r.Plan || !slices.ContainsFunc(r.Tasks, func(t spec.Task) bool { return t.Done }))
}

// isTemplate reports whether a document is, in the main, still its template.
func (r *review) isTemplate(d *spec.Document) bool {
	blanks := lists.Filter(r.blanks[d], func(b blank) bool { return b.text[0] == '[' })
	if len(blanks) == 0 {
		return false
	}
	untitled := blanks[0].title
	open, entries := r.openEntries(d, blanks)
	switch {
	case open >= 2 && 2*open > entries:
		return true
	case d == r.TaskList && entries > 0:
		return untitled && 5*open >= entries
	}
	prose := lists.Count(d.Blocks, func(b spec.Block) bool { return b.Kind != spec.Heading && b.Authored() })
	many, most := len(blanks) >= 4, len(blanks) >= 2 && 2*len(blanks) > prose
	return untitled && (many || most) || many && most && entries == 0
}

// prompt is a bracket in a sample task. Under a real title it may be a route or an index.
var prompt = regexp.MustCompile(`(?:^\[\w+ | \[[A-Za-z][a-z])[^\]]*\](?:$|[^(])`)

// openEntries counts a document's requirements or tasks, and those left to fill in.
func (r *review) openEntries(d *spec.Document, blanks []blank) (open, all int) {
	add := func(p spec.Place, prompts bool) {
		i, _ := slices.BinarySearchFunc(blanks, p.Line, func(b blank, n int) int { return b.line - n })
		if all++; prompts || i < len(blanks) && blanks[i].line <= p.EndLine {
			open++
		}
	}
	for _, req := range r.Requirements {
		if req.File == d.Path {
			add(req.Place, false)
		}
	}
	if d == r.TaskList {
		for _, t := range r.Tasks {
			add(t.Place, blanks[0].title && prompt.MatchString(spec.WithoutCode(t.Title)))
		}
	}
	return open, all
}

func unfilledTemplates(r *review) []Finding {
	var findings []Finding
	for _, d := range r.Documents() {
		if r.unfilled(d) {
			blanks := r.blanks[d]
			findings = append(findings, finding(line(d.Path, blanks[0].line), "",
				fmt.Sprintf("%s is still the template, with %s to fill in, such as %s.", path.Base(d.Path), strs.Count(len(blanks), "place"), clip(blanks[0].text)),
				"Fill it in, or remove it until it is written."))
		}
	}
	return findings
}
