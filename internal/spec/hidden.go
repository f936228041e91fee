package spec

import "strings"

// reportHiddenTasks records a Problem if a stray fence or an unknown layout keeps tasks
// from being read, so that they do not pass for an empty list.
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
				"tasks from here on are inside a code block or a comment, so they are not tasks to GitHub or to any tool",
				"Close or remove the fence or comment that opens here."})
			return
		}
	}
	if len(f.Tasks) == 0 && len(f.Problems) == 0 {
		f.reportUnknownLayout(d)
	}
}

// reportUnknownLayout records a Problem for the first line that has a task's id but was
// not read as a task.
func (f *Feature) reportUnknownLayout(d *Document) {
	for i := range d.Blocks {
		b := &d.Blocks[i]
		for _, g := range scanGroups(b.Text, map[string]bool{"T": true}, "") {
			// An id near the head of a list line was meant as a task.
			if b.Authored() && b.Kind != Paragraph && g.start < 20 && len(g.mentions) == 1 && g.mentions[0].last == "" && strings.HasPrefix(g.mentions[0].Text, "T0") {
				f.Problems = append(f.Problems, Problem{d.at(b.Line), g.mentions[0].Text + " is in a layout that is not read as a task",
					`Write each task as a checkbox that opens with its id: "- [ ] T001 Do something".`})
				return
			}
		}
	}
}
