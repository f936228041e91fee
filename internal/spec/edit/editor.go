// Package edit changes a feature's files and leaves every other byte as it was.
//
// An [Editor] changes the lines of one document. A [Buffer] holds the changes to
// a whole feature, and reads the feature as they would leave it. [IDs] hands out
// unused ids. [AppendPhase] and [AddLinks] add to a task list in its own notation,
// and [Verify] checks that an edited list is read as it was meant.
package edit

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// File is a file's whole new content, in the encoding that it should have on disk.
type File struct {
	Path    string `json:"path"`
	Content []byte `json:"content"`
}

// Editor gathers changes to a document, all by its original line numbers.
type Editor struct {
	doc   *spec.Document
	lines []string
	added []string // by the number of the line that it follows
}

// New starts editing doc.
func New(doc *spec.Document) *Editor {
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

// Append adds a block at the end of the document, after a blank line.
func (e *Editor) Append(block string) { e.InsertBlock(len(e.lines), block) }

// AppendTo adds a block at the end of the section called heading, which is
// added at the end of the document if there is none.
func (e *Editor) AppendTo(heading, block string) {
	if section, ok := e.doc.FindSection(heading); ok {
		e.InsertBlock(section.EndLine, block)
	} else {
		e.Append("## " + heading + "\n\n" + block)
	}
}

// Replace replaces the lines at p with lines, or removes them if lines is empty.
func (e *Editor) Replace(p spec.Place, lines string) {
	clear(e.lines[p.Line-1 : p.EndLine])
	if lines != "" {
		e.lines[p.Line-1] = lines + "\n"
	}
}

// Text returns the edited text.
func (e *Editor) Text() string {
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
	return b.String()
}

// Files returns the edited file in its own encoding, or none if nothing changed.
func (e *Editor) Files() []File {
	text := e.Text()
	if text == e.doc.Text {
		return nil
	}
	return []File{{Path: e.doc.Path, Content: e.doc.Encode(text)}}
}

var linePrefix = lazy.MustCompile(`^\s*(?:#+\s+|(?:[-*+]|\d+[.)])\s+(?:\[.\]\*?\s+)?|\|\s*)?`)

// LinePrefix returns the markup that opens a line: its indentation and then a
// heading's marks, a list marker with any checkbox, or a table row's first bar.
func LinePrefix(line string) string { return linePrefix.FindString(line) }

// Strike returns the line of a requirement, story or task struck through, so
// that it is read as retired and its id stays taken.
func Strike(line string) string {
	prefix := LinePrefix(line)
	text := strings.ReplaceAll(line[len(prefix):], "~~", "")
	if strings.Contains(prefix, "|") {
		id, cells, _ := strings.Cut(text, "|")
		return prefix + "~~" + strings.TrimSpace(id) + "~~ | (Removed) " + strings.TrimSpace(cells)
	}
	return prefix + "~~" + strs.OneLine(text) + "~~ (Removed)"
}
