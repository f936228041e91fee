package spec

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// entry is a task and the blocks that it is written in.
type entry struct {
	Task
	block int
	own   []int // its block and those that continue it, without its sub-tasks
}

func (f *Feature) readTasks(d *Document) []entry {
	leads := f.dropRecaps(d, d.findTasks(f.Format))
	if len(leads) > MaxEntries {
		f.reportTooMany(d, len(leads), "tasks")
		return nil
	}
	isTask := make(map[int]int, len(leads))
	for n, t := range leads {
		isTask[t.block] = n
	}
	entries := make([]entry, len(leads))
	phases := phaseReader{Document: d, feature: f, read: map[int]phase{}}
	for n, t := range leads {
		b, e := &d.Blocks[t.block], &entries[n]
		e.block, e.own = t.block, d.continuation(t.block, isTask)
		e.Task = Task{Place: d.place(t.block), ID: t.Text, Done: b.Ticked, Optional: t.optional}
		e.EndLine = max(e.EndLine, d.Blocks[e.own[len(e.own)-1]].Last)
		if b.Boxed {
			e.boxLine = b.Line
		} else {
			e.readStatus(d)
			if saysDone(t.labels) { // "[completed] T001"
				e.Done, t.labels = true, ""
			}
		}
		f.readLabels(&e.Task, t.labels)
		if b.Kind == Row {
			e.Parallel = strings.Contains(b.Text, "[P]")
			t.rest = rowText(t.rest)
		}
		e.Title = unwrap(f.readLabels(&e.Task, t.rest))
		e.Retired = t.struck || isWithdrawn(e.Title, e.Done) || isWithdrawn(t.labels, e.Done)
		e.readDetails(d)
		if b.heading >= 0 {
			e.Heading = d.Blocks[b.heading].Line
		}
		p := phases.of(b.heading)
		e.Phase = p.title
		if len(e.Stories) == 0 {
			e.Stories = append(e.Stories, p.stories...)
		}
		if parent, ok := isTask[b.parent]; ok {
			e.Parent = leads[parent].Text
		}
	}
	return entries
}

// continuation lists a task's block and the blocks that belong to it.
func (d *Document) continuation(i int, isTask map[int]int) []int {
	own, end := []int{i}, d.Blocks[i].end
	if d.Blocks[i].Kind == Paragraph {
		for end < len(d.Blocks) && d.Blocks[end].Kind == Item {
			if _, next := isTask[end]; next {
				break
			}
			end = d.Blocks[end].end
		}
	}
	for j := i + 1; j < end; j++ {
		if _, sub := isTask[j]; sub {
			j = d.Blocks[j].end - 1
		} else {
			own = append(own, j)
		}
	}
	return own
}

// readLabels takes "[P] [US1] [Setup]" off the front of text.
func (f *Feature) readLabels(t *Task, text string) string {
	kept := ""
	if rest, ok := strings.CutPrefix(text, "(P) "); ok {
		t.Parallel, text = true, rest
	}
	for range 12 {
		label, rest := cutBracket(text)
		if label == "" {
			break
		}
		stories := f.storiesIn(label)
		switch {
		case label == "P":
			t.Parallel = true
		case len(stories) > 0:
			t.Stories = strs.AppendNew(t.Stories, stories...)
		case strings.HasPrefix(text, `\`): // the task's own words
			return kept + text
		case !strings.EqualFold(label, "x") && strings.TrimSpace(label) != "":
			kept += "[" + label + "] "
		}
		text = rest
	}
	text, _ = cutSeparator(text)
	if rest, ok := strings.CutSuffix(text, " [P]"); ok {
		t.Parallel, text = true, rest
	}
	return kept + text
}

// storiesIn reads "US1", "US-1, US2" and "US1/2", spelled as the spec spells them.
func (f *Feature) storiesIn(text string) []string {
	if !strings.Contains(text, "US") {
		return nil
	}
	var ids []string
	for _, g := range scanGroups(text, storyFamily, "") {
		for _, m := range g.mentions {
			if known := f.storyIndex.resolve(m); len(known) > 0 {
				ids = strs.AppendNew(ids, known[:min(len(known), maxTaskStories)]...)
			} else if m.Numbered() {
				ids = strs.AppendNew(ids, m.Text)
			}
		}
	}
	return ids
}

var storyFamily = map[string]bool{"US": true}

// readStatus sets Done for a task that has no leading checkbox, from a later box, a status
// word or its steps.
func (e *entry) readStatus(d *Document) {
	b := &d.Blocks[e.block]
	if strs.ContainsAny(b.Text, "[ ]", "[x]", "[X]") {
		e.boxLine, e.Done = b.Line, !strings.Contains(b.Text, "[ ]")
		return
	}
	e.Done = strs.ContainsAny(b.Text, "✅", "✓", "✔", "[DONE]", "(DONE)")
	if b.Kind == Row {
		for _, cell := range b.Cells() {
			e.Done = e.Done || len(cell) < 16 && saysDone(cell)
		}
	}
	steps, ticked := 0, 0
	for _, i := range e.own[1:] {
		step := &d.Blocks[i]
		if label, value, ok := cutLabel(step.Text); ok && strings.EqualFold(label, "status") {
			e.Done = saysDone(value)
			if strs.HasAnyPrefix(value, "[ ]", "[x]", "[X]") {
				e.boxLine, e.Done = step.Line, value[1] != ' '
			}
			return
		}
		if step.Boxed {
			steps++
			if step.Ticked {
				ticked++
			}
		}
	}
	e.Done = e.Done || steps > 0 && ticked == steps
}

func saysDone(status string) bool {
	return strings.Contains(status, "✅") || strs.HasAnyPrefix(strings.ToLower(trimDecoration(status)), "done", "complete", "完了", "完成", "已完成")
}

// readDetails fills in the task's text, its steps, its paths and its "Verify:" line.
func (e *entry) readDetails(d *Document) {
	lines := []string{e.Title}
	for _, i := range e.own[1:] {
		lines = append(lines, d.join("", i, i+1))
		if b := &d.Blocks[i]; b.Boxed && !b.Quoted && !isWithdrawn(b.Text, b.Ticked) {
			e.Steps = append(e.Steps, Step{b.Line, unwrap(b.Text), b.Ticked})
		}
	}
	e.Text = strings.Join(lines, "\n")
	work := e.Text
	if strings.Contains(e.Text, "Verify") {
		for _, i := range e.own {
			if verify := verifyLine(d.Blocks[i].Text); verify != "" {
				e.Verify, work = verify, strings.Replace(work, verify, "", 1)
				break
			}
		}
	}
	e.Paths = Paths(work)
}

func verifyLine(text string) string {
	for _, label := range [...]string{"Verify:", "Verify**:", "Verify_:"} {
		if _, value, ok := strings.Cut(text, label); ok {
			return unwrap(strings.TrimLeft(value, "*_"))
		}
	}
	return ""
}
