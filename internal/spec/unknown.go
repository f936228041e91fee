package spec

import (
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/strs"
)

// unknown records a reference that leads nowhere, unless the id may be another
// feature's, or is written where it may be defined in a shape that was not read.
func (l *linker) unknown(b *Block, m mention, by string, isTask bool) {
	if m.guessed || l.requirements.spent() || l.tasks.spent() || !m.numbered() || len(l.Unknown) >= MaxEntries || strings.ContainsAny(m.text[len(m.family):], "xX") {
		return
	}
	if !isTask && m.family != "" && m.family != "SC" && !isRequirementFamily(m.family) || namesOtherFeature(b.Text, m.offset, path.Base(l.Dir)) {
		return
	}
	if l.written == nil {
		l.collectWritten()
	}
	if !l.written[Key(m.text)] && !isNegated(b.Text[:m.offset], b.Text[m.offset:]) {
		l.Unknown = append(l.Unknown, Reference{l.doc.at(b.LineAt(m.offset)), m.text, by, isTask})
	}
}

// isNegated reports whether the words around an id say that it is gone or yet to come.
func isNegated(before, after string) bool {
	before = strings.ToLower(strings.TrimRight(tail(before, 32), " `*("))
	return strs.HasAnySuffix(before, "former", "formerly", "was", "old", "removed", "e.g.", "e.g.,", "new", "~~") ||
		strings.HasSuffix(before, "add") && strs.ContainsAny(strings.ToLower(before+head(after, 200)), "spec", "requirement")
}

func (l *linker) collectWritten() {
	l.written = map[string]bool{}
	for _, d := range l.Documents() {
		isSpec := slices.Contains(l.Specs, d)
		for i := range d.Blocks {
			b := &d.Blocks[i]
			for _, g := range scanGroups(b.Text, l.families, path.Base(l.Dir)) {
				isTask := l.tasks.families[g.mentions[0].family]
				opens := trimDecoration(strings.TrimLeft(head(b.Text[:g.start], 100), "| ")) == ""
				switch {
				case g.foreign, isSpec && !isTask:
				case opens && d == l.Plan && !isTask && b.Kind != Row:
				case opens && d == l.doc && isTask && (b.Kind == Heading || b.Boxed || !b.about(aboutDependencies)):
				default:
					continue
				}
				for _, m := range g.mentions {
					l.written[Key(m.text)] = true
				}
			}
		}
	}
}

// reportHiddenTasks finds tasks that a stray fence or an unknown layout keeps
// from being read, so that they never pass as an empty list.
func (f *Feature) reportHiddenTasks(d *Document, read *index) {
	for _, c := range d.code {
		hidden := 0
		for line := range strings.Lines(c.text) {
			b := Block{Text: strings.TrimLeft(line, " \t-*+")}
			if !cutBox(&b) {
				continue
			}
			t, shape := boxedTask(taskLead{}, b.Text, f.Format)
			if _, known := read.find(t.text); shape == boxTask && !known || shape != boxTask && len(f.Tasks) == 0 && len(d.Blocks) < 2 {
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

func (f *Feature) reportUnknownLayout(d *Document) {
	for i := range d.Blocks {
		b := &d.Blocks[i]
		for _, g := range scanGroups(b.Text, map[string]bool{"T": true}, "") {
			// An id near the head of a list line was meant as a task.
			if b.Authored() && b.Kind != Paragraph && g.start < 20 && len(g.mentions) == 1 && g.mentions[0].last == "" && strings.HasPrefix(g.mentions[0].text, "T0") {
				f.Problems = append(f.Problems, Problem{d.at(b.Line), g.mentions[0].text + " is in a layout that is not read as a task",
					`Write each task as a checkbox that opens with its id: "- [ ] T001 Do something".`})
				return
			}
		}
	}
}
