package refine

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
)

const (
	clarifications = "Clarifications"
	deferredList   = "Deferred Questions"
	arrow          = " → A: "
)

// Record writes an answer into the spec on the given day, or defers the
// question. placed reports whether the spec's own text now holds the answer,
// and not only its list of clarifications.
func (c *Copy) Record(q Question, a Answer, date string) (placed bool, err error) {
	marker, open := q.Marker(c.feature)
	if open && q.Text == "" {
		q = FromMarker(c.feature, marker)
	}
	waiting, deferred := entryFor(c.spec(), deferredList, q.listed())
	switch earlier, answered := answerTo(c.spec(), q); {
	case open:
	case q.Text == "":
		return false, decline("it is no longer in the spec")
	case answered:
		return false, decline("it was answered already, with “%s”; revise the spec to change that", markdown.ClipWords(earlier, 200))
	case a.Later && deferred:
		return false, decline("it is deferred already")
	}
	if deferred {
		if err := c.removeEntry(c.spec(), waiting, true); err != nil {
			return false, err
		}
	}
	placed, err = c.place(q, a)
	if err != nil {
		return false, err
	}
	if a.Later {
		return placed, c.addEntry(deferredList, escape(q.Text)+q.reference())
	}
	if a.Default {
		assumed := "A recommended default: " + escape(q.Text) + " " + escape(prose.Sentence(a.Text))
		if err := c.addEntry(assumptions, assumed); err != nil {
			return false, err
		}
	}
	return placed, c.addClarification(date, "Q: "+escape(q.Text)+arrow+escape(a.Text)+q.reference())
}

// reference returns " (FR-001)" for a question that belongs to a requirement and does not
// name it.
func (q Question) reference() string {
	if q.Owner == "" || strings.Contains(q.Text, q.Owner) {
		return ""
	}
	return " (" + q.Owner + ")"
}

func (q Question) listed() string { return prose.Plain(escape(q.Text) + q.reference()) }

// IsAnswered reports whether the spec lists the question as answered or deferred.
func IsAnswered(f *spec.Feature, q Question) bool {
	_, answered := answerTo(f.Specs[0], q)
	_, deferred := entryFor(f.Specs[0], deferredList, q.listed())
	return answered || deferred
}

func entryFor(doc *spec.Document, heading, text string) (spec.Block, bool) {
	section, ok := sectionCalled(doc, heading)
	if !ok {
		return spec.Block{}, false
	}
	return lists.Find(contents(doc, section), func(b spec.Block) bool { return prose.Plain(b.Text) == text })
}

func answerTo(doc *spec.Document, q Question) (string, bool) {
	asked := prose.Plain("Q: "+escape(q.Text)) + arrow
	for _, b := range doc.Blocks {
		if !strings.HasPrefix(b.Text, "Q: ") || b.Quoted {
			continue
		}
		if answer, ok := strings.CutPrefix(prose.Plain(b.Text), asked); ok && strings.HasSuffix(answer, q.reference()) {
			return strings.TrimSuffix(answer, q.reference()), true
		}
	}
	return "", false
}

// addClarification adds a line to the day's session under Clarifications.
func (c *Copy) addClarification(date, line string) error {
	doc, session := c.spec(), "Session "+date
	return c.edit(doc, func(e *edit.Editor) {
		section, ok := sectionCalled(doc, clarifications)
		if !ok {
			block := "## " + clarifications + "\n\n### " + session + "\n\n- " + line
			if next, ok := afterOverview(doc); ok {
				e.InsertBlock(next.Line-1, block)
			} else {
				e.Append(block)
			}
			return
		}
		if today, ok := sectionCalled(doc, session); ok && section.Line < today.Line && today.Line <= section.EndLine {
			addItem(e, doc, today, line)
			return
		}
		e.InsertBlock(section.EndLine, strings.Repeat("#", section.Level+1)+" "+session+"\n\n- "+line)
	})
}

var overview = pattern(`^(background|why|problem|motivation|context|overview|summary|introduction|purpose)\b`)

func afterOverview(doc *spec.Document) (spec.Section, bool) {
	return lists.Find(doc.Sections(), func(s spec.Section) bool { return s.Level == 2 && !overview.MatchString(s.Title) })
}

// removeEntry takes a list item out. A section that is left empty goes too if
// it is only there to hold the list; a template's section says that it is empty.
func (c *Copy) removeEntry(doc *spec.Document, entry spec.Block, wholeSection bool) error {
	section := sectionAt(doc, entry.Line)
	return c.edit(doc, func(e *edit.Editor) {
		switch {
		case len(contents(doc, section)) > 1:
			e.Replace(placeOf(entry), "")
		case wholeSection:
			e.Replace(withBlankBefore(doc, spec.Place{Line: section.Line, EndLine: entry.Last}), "")
		default:
			e.Replace(placeOf(entry), "None.")
		}
	})
}

func withBlankBefore(doc *spec.Document, p spec.Place) spec.Place {
	if start, _ := offsets(doc.Text, p); strings.HasSuffix(doc.Text[:start], "\n\n") {
		p.Line--
	}
	return p
}

// escape is prose.Escape that also escapes bars, so that the text is safe in a table's
// cell.
func escape(plain string) string {
	escaped := prose.Escape(plain)
	words := markdown.BlankCodeSpans(escaped)
	for i := len(words) - 1; i >= 0; i-- {
		if words[i] == '|' && !strings.HasSuffix(words[:i], `\`) {
			escaped = escaped[:i] + `\` + escaped[i:]
		}
	}
	return escaped
}
