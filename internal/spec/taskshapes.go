package spec

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// taskLead is a block that may be a task.
type taskLead struct {
	candidate
	layout   taskShape
	labels   string // those written before the id
	optional bool
}

// taskShape is a way of writing a task, from the least certain to the most. Where one
// id opens lines of several shapes, the most certain is the task and the others are notes.
type taskShape int

const (
	noTask    taskShape = iota
	recapTask           // in a section that is usually about tasks listed elsewhere
	plainBox
	bulletTask
	rowTask
	otherBox // numbered, but not as the format numbers tasks
	headingTask
	boxTask
)

// notTasks are the families that open a checkbox and do not number a task.
var notTasks = strs.SetOf("FR NFR SC US AC CHK P REQ UTF SHA V")

// noteOpenings follow the id of a line that is about a task and is not the task.
var noteOpenings = []string{"→", "->", "depend", "block", "wait", "before", "after", "must ", "can ", "is ", "was ", "and ", "requires "}

func isTaskFamily(family string) bool { return family == "T" || family == "TASK" }

// taskAt reads block i as a task. The shape is noTask if it is not written like one.
func (d *Document) taskAt(i int, format Format) (taskLead, taskShape) {
	b := &d.Blocks[i]
	t := taskLead{candidate: candidate{block: i}}
	if !b.Authored() {
		return t, noTask
	}
	if b.Boxed && b.Kind != Heading {
		return boxedTask(t, b.Text, format)
	}
	c, ok := d.leadOf(i)
	if ok && isTaskFamily(c.Family) && c.Numbered() {
		t.candidate = c
		switch {
		case b.Kind == Heading:
			return t, headingTask
		case c.rest == "" || strs.HasAnyPrefix(c.rest, noteOpenings...):
			return t, noTask
		case b.about(aboutDependencies|aboutCoverage) && !b.about(aboutPhase):
			return t, recapTask
		case b.Kind == Row:
			return t, rowTask
		}
		return t, bulletTask
	}
	if strings.HasPrefix(b.Text, "[") { // labels before the id
		labelled, shape := boxedTask(t, b.Text, SpecKit)
		switch {
		case shape == boxTask && b.Kind == Item:
			return labelled, bulletTask
		case shape == boxTask && b.Kind == Heading:
			return labelled, headingTask
		}
	}
	if after, named := strings.CutPrefix(trimDecoration(b.Text), "Task "); named && b.Kind == Heading {
		t.Text, t.rest = cutTaskNumber(after)
		if t.Text != "" {
			return t, headingTask
		}
	}
	if b.Kind == Row {
		return d.numberedRow(t)
	}
	return t, noTask
}

// numberedRow reads a row of a table whose first columns are a plain number and "Task".
func (d *Document) numberedRow(t taskLead) (taskLead, taskShape) {
	b := &d.Blocks[t.block]
	number, rest := cutNumber(strings.TrimLeft(b.Text, "| "))
	rest, alone := strings.CutPrefix(strings.TrimLeft(rest, " "), "|")
	if number == "" || !alone || d.isRecap(t.block) {
		return t, noTask
	}
	if header := d.Blocks[b.table].Cells(); len(header) < 2 || !strs.HasAnyPrefix(strings.ToLower(plain(header[1])), taskColumns...) {
		return t, noTask
	}
	t.Text, t.rest = number, strings.TrimSpace(rest)
	return t, recapTask
}

func boxedTask(t taskLead, text string, format Format) (taskLead, taskShape) {
	for _, star := range [...]string{"* ", "\\* "} {
		if rest, ok := strings.CutPrefix(text, star); ok {
			text, t.optional = rest, true
		}
	}
	t.rest = text
	for rest := text; ; {
		bare := strings.TrimPrefix(trimDecoration(rest), "Task ")
		if bare == trimDecoration(rest) {
			bare = rest
		}
		l, ok := cutLead(bare)
		if ok && !notTasks[l.Family] && (l.Numbered() || l.Family == "T") && (isTaskFamily(l.Family) || len(l.Text) > len(l.Family)+1) {
			if l.plural && !isTaskFamily(l.Family) {
				break
			}
			t.lead, t.labels = l, text[:len(text)-len(rest)]
			if isTaskFamily(l.Family) {
				return t, boxTask
			}
			return t, otherBox
		}
		label, after := cutBracket(rest)
		if label == "" || len(text)-len(after) > 100 {
			break
		}
		rest = after
	}
	return numberedTask(t, text, format)
}

// numberedTask reads a checkbox that opens with a plain number, or with no id at all.
func numberedTask(t taskLead, text string, format Format) (taskLead, taskShape) {
	number, rest := cutTaskNumber(strings.TrimPrefix(trimDecoration(text), "Task "))
	if number == "" {
		return t, plainBox
	}
	t.Text, t.rest, t.struck = number, rest, strings.HasPrefix(text, "~~")
	t.optional = t.optional || strs.HasAnyPrefix(strings.TrimPrefix(text, number), "* ", ".* ")
	if format == SpecKit {
		return t, otherBox
	}
	return t, boxTask
}

// cutTaskNumber reads "2.", "2.1" or "2.1a", but not the 3 of "3 tests pass".
func cutTaskNumber(s string) (number, rest string) {
	number, rest = cutNumber(s)
	if number == "" {
		return "", s
	}
	if len(rest) > 1 && isLetter(rest[0]) && !isAlnum(rest[1]) && rest[0] != 'x' && rest[0] != 's' {
		number, rest = s[:len(number)+1], rest[1:]
	}
	switch {
	case strings.HasPrefix(rest, "**"):
		rest = rest[2:]
	case strs.HasAnyPrefix(rest, "* ", ".* ", `\. `): // starred as optional, or escaped by a formatter
		rest = "." + rest[strings.IndexByte(rest, ' '):]
	case strings.Count(rest, "**")%2 == 1:
		rest = strings.Replace(rest, "**", "", 1)
	}
	text, punctuated := cutSeparator(rest)
	if !punctuated && (!strings.Contains(number, ".") && (text == "" || !isUpper(text[0]) || len(number) > 2) || rest != "" && rest[0] != ' ' && rest[0] < 0x80) {
		return "", s
	}
	return number, text
}

// cutBracket splits a leading "[label]", bold or in code, from s. An editor may have
// escaped the brackets.
func cutBracket(s string) (label, rest string) {
	bare := strings.TrimLeft(s, "*` \\")
	end := strings.IndexByte(head(bare, 60), ']')
	if !strings.HasPrefix(bare, "[") || end < 2 || strings.HasPrefix(bare[end+1:], "(") {
		return "", s
	}
	rest = bare[end+1:]
	if marks := strings.TrimSpace(s[:len(s)-len(bare)]); marks != "" {
		rest = strings.TrimPrefix(rest, marks)
	}
	return strings.TrimSuffix(bare[1:end], `\`), strings.TrimLeft(rest, " ")
}
