package draft

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

// FindSection returns the first section below the title whose heading contains
// one of names, in any letter case.
func FindSection(doc *spec.Document, names ...string) (spec.Section, bool) {
	for _, section := range doc.Sections() {
		title := strings.ToLower(section.Title)
		if section.Level > 1 && slices.ContainsFunc(names, func(name string) bool { return strings.Contains(title, strings.ToLower(name)) }) {
			return section, true
		}
	}
	return spec.Section{}, false
}

// Editor gathers changes to a document, all by its original line numbers, and
// leaves every other byte as it was.
type Editor struct {
	doc   *spec.Document
	lines []string
	added []string // by the number of the line that it follows
}

// Edit starts editing doc.
func Edit(doc *spec.Document) *Editor {
	lines := slices.Collect(strings.Lines(doc.Text))
	return &Editor{doc: doc, lines: lines, added: make([]string, len(lines)+1)}
}

// Insert puts lines straight after the given line; 0 is the top.
func (e *Editor) Insert(after int, lines string) {
	e.added[min(after, len(e.lines))] += lines + "\n"
}

// InsertBlock is Insert with a blank line on either side.
func (e *Editor) InsertBlock(after int, block string) {
	after = min(after, len(e.lines))
	if after < len(e.lines) && strings.TrimSpace(e.lines[after]) != "" {
		block += "\n"
	}
	if after > 0 && !strings.HasSuffix("\n"+e.lines[after-1]+e.added[after], "\n\n") {
		block = "\n" + block
	}
	e.Insert(after, block)
}

// Append adds a block at the end of the document.
func (e *Editor) Append(block string) { e.InsertBlock(len(e.lines), block) }

// AppendTo adds a block at the end of the section called heading, which is
// added at the end of the document if there is none.
func (e *Editor) AppendTo(heading, block string) {
	if section, ok := FindSection(e.doc, heading); ok {
		e.InsertBlock(section.EndLine, block)
	} else {
		e.Append("## " + heading + "\n\n" + block)
	}
}

// Replace puts lines in the stead of those at p; none removes them.
func (e *Editor) Replace(p spec.Place, lines string) {
	clear(e.lines[p.Line-1 : p.EndLine])
	if lines != "" {
		e.lines[p.Line-1] = lines + "\n"
	}
}

// Files returns the edited file in its own encoding, or none if nothing changed.
func (e *Editor) Files() []File {
	var b strings.Builder
	b.WriteString(e.added[0])
	for i, line := range e.lines {
		b.WriteString(line)
		if added := e.added[i+1]; added != "" {
			if line != "" && !strings.HasSuffix(line, "\n") {
				b.WriteByte('\n')
			}
			b.WriteString(added)
		}
	}
	if b.String() == e.doc.Text {
		return nil
	}
	return []File{{Path: e.doc.Path, Content: e.doc.Encode(b.String())}}
}
