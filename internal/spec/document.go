package spec

import (
	"fmt"
	"sort"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/charset"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Document is one decoded Markdown file.
type Document struct {
	Path string // relative to the repository's root
	Text string // UTF-8 with LF line ends, line for line as on disk

	// Blocks are the document's prose in order. Code, HTML comments and front
	// matter are not among them.
	Blocks   []Block
	Comments []Comment

	file   charset.File
	source string // Text as parsed: folded, respelled, and without front matter
	code   []codeBlock
}

// Kind is what a Block is.
type Kind uint8

// The kinds of Block.
const (
	Paragraph Kind = iota
	Heading
	Item
	HeaderRow
	Row
)

// Block is a heading, a paragraph, a table row, or a list item's first paragraph.
type Block struct {
	// Text has one line for each line of the file, from Line on, without list
	// marker, checkbox or comments.
	Text   string
	Line   int
	Last   int // the last line of the block and of all that is under it
	Level  int // of a heading
	Kind   Kind
	Boxed  bool // has a checkbox
	Ticked bool
	Quoted bool

	number  int // of an item in an ordered list, otherwise 0
	heading int // index of the heading above, or -1
	parent  int // index of the item around it, or -1
	end     int // index of the first block that is not under it
	table   int // of a row: index of its table's first row
	topics  topic
}

// LineAt returns the file's line for an offset into Text.
func (b *Block) LineAt(offset int) int {
	return b.Line + strings.Count(b.Text[:offset], "\n")
}

// OwnLines returns the lines of the block's own text, without what is nested under it.
func (b *Block) OwnLines() Place {
	return Place{Line: b.Line, EndLine: b.Line + strings.Count(strings.TrimRight(b.Text, "\n"), "\n")}
}

// Comment is an HTML comment outside code.
type Comment struct {
	Place
	Text     string
	Alone    bool // on lines of its own
	Indented bool // inside a list item
}

// codeBlock is text that a reader of the rendered file does not see as prose.
type codeBlock struct {
	line  int
	text  string
	fence string // "" for an indented block or a comment
	open  bool   // runs to the end of the file
}

// Section is a heading and everything up to the next of its level or above.
type Section struct {
	Place
	Level int
	Title string
}

// Parse decodes and reads any Markdown file. Its error is an *UnreadableError.
func Parse(path string, raw []byte) (*Document, error) {
	if len(raw) > MaxFileSize {
		return nil, tooLarge(path)
	}
	file, err := charset.Decode(raw)
	text := file.Text
	switch {
	case err != nil:
		return nil, unreadable(path, 1, err.Error(), "Save it as UTF-8.")
	case strings.HasPrefix(text, "version https://git-lfs."):
		return nil, unreadable(path, 1, "it is a Git LFS pointer", "Commit the file itself, outside Git LFS.")
	case strings.Count(text, "\n") > maxLines:
		return nil, unreadable(path, 1, fmt.Sprintf("it is over the limit of %d lines", maxLines), "Split the feature.")
	}
	d := &Document{Path: path, Text: text, file: file, source: blankFrontMatter(Respell(fold(text)))}
	if err := d.parse(); err != nil {
		return nil, err
	}
	if line := d.conflictLine(); line > 0 {
		return nil, unreadable(path, line, "it holds an unresolved merge conflict", "Keep one side, and delete the marker lines.")
	}
	return d, nil
}

// Encode returns text, which is UTF-8 with LF line ends, in the document's own
// encoding and line ends. Lines that the document already has keep their bytes.
func (d *Document) Encode(text string) []byte { return d.file.Encode(text) }

// GuessedEncoding names the encoding that the file was read in if that is a guess, with the
// first line that depends on it.
func (d *Document) GuessedEncoding() (name string, line int) { return d.file.Guess, d.file.GuessLine }

// conflictLine returns the line of git's first conflict marker outside code, or 0.
func (d *Document) conflictLine() int {
	if !strings.Contains(d.Text, "\n>>>>>>> ") {
		return 0
	}
	for i := range d.Blocks {
		if at := strings.Index("\n"+d.Blocks[i].Text, "\n<<<<<<< "); at >= 0 {
			return d.Blocks[i].LineAt(at)
		}
	}
	return 0
}

func tooLarge(path string) error {
	return unreadable(path, 1, fmt.Sprintf("it is over the limit of %d MiB", MaxFileSize>>20),
		"Split the feature, or move bulky data to a file of its own.")
}

// blankFrontMatter replaces YAML front matter with empty lines.
func blankFrontMatter(text string) string {
	first, rest, _ := strings.Cut(text, "\n")
	if strings.TrimSpace(first) != "---" {
		return text
	}
	size, keyed := len(first)+1, false
	for line := range strings.Lines(rest) {
		size += len(line)
		line = strings.TrimSpace(line)
		switch {
		case line == "---" || line == "...":
			return strings.Repeat("\n", strings.Count(text[:size], "\n")) + text[size:]
		case line == "" || keyed:
		case isLetter(line[0]) && strings.Contains(line, ":"):
			keyed = true
		default: // the file opens with a rule, not with YAML
			return text
		}
	}
	return text
}

// Sections lists the document's headings outside quotes, in order.
func (d *Document) Sections() []Section {
	var sections []Section
	for i := range d.Blocks {
		if b := &d.Blocks[i]; b.Kind == Heading {
			sections = append(sections, Section{d.place(i), b.Level, plain(b.Text)})
		}
	}
	return sections
}

// FindSection returns the first section below the title whose heading contains
// name, in any letter case.
func (d *Document) FindSection(name string) (Section, bool) {
	return lists.Find(d.Sections(), func(s Section) bool {
		return s.Level > 1 && strings.Contains(strings.ToLower(s.Title), strings.ToLower(name))
	})
}

// Within returns the blocks that start on the lines of p.
func (d *Document) Within(p Place) []Block {
	from := sort.Search(len(d.Blocks), func(i int) bool { return d.Blocks[i].Line >= p.Line })
	rest := d.Blocks[from:]
	return rest[:sort.Search(len(rest), func(i int) bool { return rest[i].Line > p.EndLine })]
}

// Field returns the value of a header field such as "**Status**: Draft".
func (d *Document) Field(name string) string {
	for i := range d.Blocks {
		b := &d.Blocks[i]
		if b.Kind == Heading && b.Level > 1 {
			break
		}
		if label, value, ok := cutLabel(b.Text); ok && !b.Quoted && strings.EqualFold(label, name) {
			value, _, _ = strings.Cut(value, "\n")
			value, _, _ = strings.Cut(value, "|")
			return plain(value)
		}
	}
	return ""
}

func (d *Document) place(i int) Place {
	return Place{d.Path, d.Blocks[i].Line, d.Blocks[i].Last}
}

func (d *Document) at(line int) Place { return Place{d.Path, line, line} }

// title returns the first heading if it is of level 1, and otherwise "".
func (d *Document) title() string {
	for i := range d.Blocks {
		if b := &d.Blocks[i]; b.Kind == Heading {
			if b.Level == 1 {
				return plain(b.Text)
			}
			break
		}
	}
	return ""
}

// join returns first and then the text of the blocks from index from up to index to, each
// on one line.
func (d *Document) join(first string, from, to int) string {
	first = unwrap(first)
	if from >= to {
		return first
	}
	var out strings.Builder
	out.WriteString(first)
	for i := from; i < to; i++ {
		if b := &d.Blocks[i]; b.Text != "" {
			if out.Len() > 0 {
				out.WriteByte('\n')
			}
			if b.Kind == Item {
				out.WriteString("- ")
			}
			out.WriteString(unwrap(b.Text))
		}
	}
	return out.String()
}

func (d *Document) codeWithin(p Place) []codeBlock {
	rest := d.code[sort.Search(len(d.code), func(i int) bool { return d.code[i].line >= p.Line }):]
	return rest[:sort.Search(len(rest), func(i int) bool { return rest[i].line > p.EndLine })]
}

// Code returns where each code block starts.
func (d *Document) Code() []Place {
	places := make([]Place, len(d.code))
	for i, c := range d.code {
		places[i] = d.at(c.line)
	}
	return places
}
