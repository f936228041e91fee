package spec

import (
	"slices"
	"strings"
	"unicode"
)

// secondList returns the heading at which a file's task list starts over, or -1: a second
// title like the first, or phases that are numbered again.
func (d *Document) secondList(tasks []taskLead) int {
	var titles, phases []int // the headings above tasks, in file order
	for _, t := range tasks {
		title, phase := d.titleAndPhase(t.block)
		if title >= 0 {
			titles = append(titles, title)
		}
		if phase >= 0 {
			phases = append(phases, phase)
		}
	}
	titles = slices.Compact(titles)
	if len(titles) > 1 && d.isListTitle(titles[0]) && d.isListTitle(titles[1]) {
		return titles[1]
	}
	return d.phasesRestart(slices.Compact(phases))
}

// titleAndPhase returns the top-level heading and the outermost phase above a block, or -1.
func (d *Document) titleAndPhase(i int) (title, phase int) {
	title, phase = -1, -1
	for h := d.Blocks[i].heading; h >= 0; h = d.Blocks[h].heading {
		if d.Blocks[h].Level == 1 {
			title = h
		} else if d.Blocks[h].about(aboutPhase) {
			phase = h
		}
	}
	return title, phase
}

// isListTitle reports whether a heading names a whole list, as "Tasks: Loans" does.
func (d *Document) isListTitle(i int) bool {
	text := strings.ToLower(trimDecoration(d.Blocks[i].Text))
	return strings.HasPrefix(text, "tasks") || strings.HasPrefix(text, "implementation plan")
}

// phasesRestart returns the first of two phases in a row that have the numbers of earlier
// ones, or -1. One alone is a slip, or a phase that is continued.
func (d *Document) phasesRestart(phases []int) int {
	numbers := make([]string, len(phases))
	for n, h := range phases {
		numbers[n], _ = cutNumber(strings.TrimLeftFunc(d.Blocks[h].Text, func(r rune) bool { return !unicode.IsDigit(r) }))
	}
	seen := map[string]bool{}
	for n := 0; n+1 < len(phases); n++ {
		if seen[numbers[n]] && seen[numbers[n+1]] && numbers[n] != numbers[n+1] {
			return phases[n]
		}
		seen[numbers[n]] = numbers[n] != ""
	}
	return -1
}
