package spec

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const closeTheFence = "Close or remove the fence or comment that opens here."

// reportHiddenTasks records a Problem if a stray fence keeps tasks from being read, so that
// they do not pass for an empty list.
func (f *Feature) reportHiddenTasks(d *Document, read *index) {
	for _, c := range d.code {
		hidden := 0
		for line := range strings.Lines(c.text) {
			b := Block{Text: strings.TrimLeft(line, " \t-*+")}
			if !cutBox(&b) {
				continue
			}
			t, shape := boxedTask(taskLead{}, b.Text, f.Format)
			if _, known := read.find(t.Text); shape == boxTask && !known || shape != boxTask && len(f.Tasks) == 0 && len(d.Blocks) < 2 {
				hidden++
			}
		}
		// A closed fence beside real tasks is an example, unless it has swallowed a heading.
		if hidden > 0 && (c.open || len(f.Tasks) == 0 || strings.Contains(c.text, "\n## Phase") && strings.Contains(c.text, "\n```")) {
			f.Problems = append(f.Problems, Problem{d.at(c.line),
				"tasks from here on are inside a code block or a comment, so they are not tasks to GitHub or to any tool", closeTheFence})
			return
		}
	}
}

// reportHiddenSpec records a Problem if a fence holds the whole of a spec, or is never
// closed and holds the rest of it.
func (f *Feature) reportHiddenSpec(d *Document) {
	for _, c := range d.code {
		whole := len(d.Blocks) < 3 && 2*len(c.text) > len(d.source)
		if (c.open || whole) && holdsSpec(c.text) {
			f.Problems = append(f.Problems, Problem{d.at(c.line),
				"the spec from here on is inside a code block or a comment, so it is not a spec to GitHub or to any tool", closeTheFence})
			return
		}
	}
}

// holdsSpec reports whether code has a definition, or the heading of a spec's section.
func holdsSpec(code string) bool {
	for line := range strings.Lines(code) {
		if strings.HasPrefix(line, "##") && topicsOf(line)&(aboutRequirements|aboutCriteria|aboutStories|aboutScenarios) != 0 {
			return true
		}
		if l, ok := cutLead(strings.TrimLeft(line, "-#| \t")); ok && isDefinitionFamily(l.Family) && (l.bold || l.punctuated) {
			return true
		}
	}
	return false
}

// reportOpenFence records a fence or a comment that is never closed, and hides nothing
// that a Problem reports.
func (f *Feature) reportOpenFence(d *Document) {
	n := len(d.code) - 1
	if n < 0 || !d.code[n].open || f.hasProblem(d) {
		return
	}
	f.Unread = append(f.Unread, Problem{d.at(d.code[n].line),
		"This code block or comment is never closed, so nothing after it is read (" + strs.Count(strings.Count(strings.TrimSpace(d.code[n].text), "\n")+1, "line") + ")",
		closeTheFence + " Around another fence, use four backticks."})
}

// swallowsProse reports whether a fence was opened by mistake, and so runs over headings
// until it meets the end of the next real code block.
func (c codeBlock) swallowsProse() bool {
	heading := false
	for line := range strings.Lines(c.text) {
		heading = heading || strings.HasPrefix(line, "##")
		if fence := markdown.OpeningFence(line); heading && fence != "" && fence == c.fence {
			return true
		}
	}
	return false
}
