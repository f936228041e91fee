package assisted

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec/edit"
)

// restoreDropped puts back the items that the model dropped, struck through. A
// finished task and an item that was retired already come back as they were.
func (v *version) restoreDropped(before, after []item) error {
	f, err := v.feature()
	if err != nil {
		return err
	}
	p := pairing{before, after, pairUp(before, after, func(a, b item) bool { return a.id == b.id })}
	for _, doc := range f.Documents() {
		editor := edit.New(doc)
		for i, was := range before {
			lines := linesAt(v.writer.before, was.Place)
			if j := slices.Index(p.origin, i); j >= 0 {
				if after[j].File == doc.Path && was.retired && !after[j].retired && !v.writer.allowed.names(was.id) {
					editor.Replace(after[j].Place, strings.Join(lines, "\n"))
				}
				continue
			}
			switch {
			case was.File != doc.Path, v.mayBeDeleted(was):
				continue
			case was.done:
				v.note("%s is done, so it was kept although the model dropped it.", was.id)
			case !was.retired:
				lines = []string{edit.Strike(unwrappedFirstLine(lines))}
				v.note("%s was retired: it stays in the file, struck through, so that its id is not used again.", was.id)
			}
			v.reinsert(editor, p, i, lines)
		}
		v.Apply(editor)
	}
	return nil
}

// unwrappedFirstLine returns an item's first line, joined with the lines that it wraps onto.
func unwrappedFirstLine(lines []string) string {
	text := lines[0]
	if strings.ContainsAny(edit.LinePrefix(text), "#|") {
		return text
	}
	for _, line := range lines[1:] {
		if isBlank(line) || edit.LinePrefix(line) != indentOf(line) {
			break
		}
		text += " " + line
	}
	return text
}

// A pairing says which old item each new one is.
type pairing struct {
	before, after []item
	origin        []int // for each of after, its index in before, or -1
}

// besideNeighbour returns the line of the new text after which before[i] would
// stand beside its nearest neighbour that is still there. It looks back first,
// then ahead, and only as far as near accepts.
func (p pairing) besideNeighbour(i int, near func(item) bool) (line int, found bool) {
	for _, step := range []int{-1, 1} {
		for k := i + step; k >= 0 && k < len(p.before) && p.before[k].File == p.before[i].File && near(p.before[k]); k += step {
			switch j := slices.Index(p.origin, k); {
			case j >= 0 && step < 0:
				return p.after[j].EndLine, true
			case j >= 0:
				return p.after[j].Line - 1, true
			}
		}
	}
	return 0, false
}

// reinsert inserts lines where p.before[i], which is gone, belongs in the new
// text: beside a neighbour from its own section, else under its heading, else
// beside any neighbour, else at the end.
func (v *version) reinsert(editor *edit.Editor, p pairing, i int, lines []string) {
	was, text := p.before[i], strings.Join(lines, "\n")
	old, now := strings.Split(v.OriginalText(was.File), "\n"), strings.Split(v.Text(was.File), "\n")
	oldHeading := headingAbove(old, was.Line)
	insertBeside := editor.InsertBlock
	if strings.Trim(edit.LinePrefix(lines[0]), "# \t") != "" { // a list item or a table row
		insertBeside = editor.Insert
	}
	isSection := heading.MatchString(lines[0])
	if at, found := p.besideNeighbour(i, func(it item) bool { return isSection || headingAbove(old, it.Line) == oldHeading }); found {
		insertBeside(at, text)
	} else if at := slices.Index(now, old[max(oldHeading, 0)]); oldHeading >= 0 && at >= 0 {
		editor.InsertBlock(at+1, text)
	} else if at, found := p.besideNeighbour(i, func(item) bool { return true }); found {
		insertBeside(at, text)
	} else {
		editor.Append(text)
	}
}

// headingAbove returns the index of the last heading before a line, or -1.
func headingAbove(lines []string, line int) int {
	for i, text := range slices.Backward(lines[:line-1]) {
		if heading.MatchString(text) {
			return i
		}
	}
	return -1
}
