package refine

import (
	"cmp"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// Copy is a feature being edited. It is read again after each edit, so its
// line numbers are always true.
type Copy struct {
	buffer  *edit.Buffer
	feature *spec.Feature // as buffer has it
}

// Open starts editing f, which was read from repo and has a spec.
func Open(repo fs.FS, f *spec.Feature) *Copy {
	return &Copy{buffer: edit.NewBuffer(repo, f), feature: f}
}

// Files returns the files that the edits have changed.
func (c *Copy) Files() []draft.File { return c.buffer.Files() }

func (c *Copy) spec() *spec.Document { return c.feature.Specs[0] }

// edit changes one document by its lines.
func (c *Copy) edit(doc *spec.Document, change func(*edit.Editor)) error {
	editor := edit.New(doc)
	change(editor)
	return c.rewrite(doc, editor.Text())
}

// rewrite gives one document a new text. It leaves the old buffer as it was, so
// that copying the Copy is enough to undo an edit.
func (c *Copy) rewrite(doc *spec.Document, text string) error {
	buffer := c.buffer.Clone()
	buffer.SetText(doc.Path, text)
	f, err := buffer.Feature()
	if err != nil {
		return err
	}
	if f.Document(doc.Path) == nil {
		return draft.Refusal(fmt.Sprintf("That would leave %s empty or too large to read. Edit it by hand.", doc.Path))
	}
	c.buffer, c.feature = buffer, f
	return nil
}

func definitionOf(f *spec.Feature, id string) (spec.Requirement, bool) {
	return lists.Find(f.Definitions(), func(d spec.Requirement) bool { return d.ID == id || !d.Unnumbered && spec.Key(d.ID) == spec.Key(id) })
}

func definitionAt(f *spec.Feature, file string, line int) (spec.Requirement, bool) {
	all := f.Definitions()
	slices.Reverse(all) // one may stand inside another
	return lists.Find(all, func(d spec.Requirement) bool { return d.File == file && d.Line <= line && line <= d.EndLine })
}

// sectionAt returns the innermost section that holds a line.
func sectionAt(doc *spec.Document, line int) spec.Section {
	var inner spec.Section
	for _, section := range doc.Sections() {
		if section.Line <= line && line <= section.EndLine {
			inner = section
		}
	}
	return inner
}

// sectionCalled returns the section whose heading starts with heading. It matches only the
// start, so that "Assumptions" is not found in a story about assumptions.
func sectionCalled(doc *spec.Document, heading string) (spec.Section, bool) {
	return lists.Find(doc.Sections(), func(s spec.Section) bool {
		title := strings.TrimLeft(strings.ToLower(s.Title), "0123456789. ")
		return s.Level > 1 && strings.HasPrefix(title, strings.ToLower(heading))
	})
}

// contents returns a section's blocks other than headings.
func contents(doc *spec.Document, section spec.Section) []spec.Block {
	return lists.Filter(doc.Within(section.Place), func(b spec.Block) bool { return b.Kind != spec.Heading })
}

func placeOf(b spec.Block) spec.Place { return spec.Place{Line: b.Line, EndLine: b.Last} }

// offsets returns where the lines of p start and end in text, without the last line end.
func offsets(text string, p spec.Place) (start, end int) {
	number := 0
	for line := range strings.Lines(text) {
		number++
		if number < p.Line {
			start += len(line)
		}
		end += len(line)
		if number == p.EndLine {
			break
		}
	}
	return start, start + len(strings.TrimSuffix(text[start:end], "\n"))
}

// Headings that entries are added under.
const (
	assumptions = "Assumptions"
	criteria    = "Success Criteria"
	edgeCases   = "Edge Cases"
	outOfScope  = "Out of Scope"
	functional  = "Functional Requirements"
)

// emptySectionText matches the line that stands in a section with no content.
var emptySectionText = lazy.MustCompile(`^(Not stated( in the request)?|None)\.?$`)

// addEntry adds a list item to the spec's section of that name, which is made if need be.
func (c *Copy) addEntry(heading, text string) error {
	doc := c.spec()
	return c.edit(doc, func(e *edit.Editor) {
		if section, ok := sectionCalled(doc, heading); ok {
			addItem(e, doc, section, text)
		} else if request, ok := sectionCalled(doc, "Original Request"); ok {
			e.InsertBlock(request.Line-1, "## "+heading+"\n\n- "+text)
		} else {
			e.Append("## " + heading + "\n\n- " + text)
		}
	})
}

func addItem(e *edit.Editor, doc *spec.Document, section spec.Section, text string) {
	blocks := contents(doc, section)
	if len(blocks) == 0 {
		e.InsertBlock(section.Line, "- "+text)
		return
	}
	switch last := blocks[len(blocks)-1]; {
	case len(blocks) == 1 && emptySectionText.MatchString(last.Text):
		e.Replace(placeOf(last), "- "+text)
	case last.Kind == spec.Item:
		e.Insert(last.Last, "- "+text)
	default:
		e.InsertBlock(last.Last, "- "+text)
	}
}

// nextID returns an id that the feature's files have never used.
func (c *Copy) nextID(prefix string) string {
	texts := lists.Map(c.feature.Documents(), func(doc *spec.Document) string { return doc.Text })
	return edit.NewIDs(texts...).Next(prefix)
}

// define adds a requirement or a criterion after the last of its kind.
func (c *Copy) define(prefix, heading, text string) error {
	entry := "**" + c.nextID(prefix) + "**: " + text
	ofKind := c.feature.Requirements
	if heading == criteria {
		ofKind = c.feature.Definitions()[len(ofKind):]
	}
	var last spec.Requirement
	for _, d := range ofKind {
		if (d.Unnumbered || strings.HasPrefix(d.ID, strings.TrimSuffix(prefix, "-"))) && (!d.Retired || last.ID == "" || d.Line == last.EndLine+1) {
			last = d
		}
	}
	if last.Unnumbered { // one with an id would leave the others unread
		entry = text
	}
	if last.ID == "" {
		return c.addEntry(heading, entry)
	}
	doc := c.feature.Document(last.File)
	return c.edit(doc, func(e *edit.Editor) {
		if blocks := doc.Within(last.Place); len(blocks) > 0 && blocks[0].Kind == spec.Item {
			e.Insert(last.EndLine, "- "+entry)
		} else {
			e.InsertBlock(cmp.Or(sectionAt(doc, last.Line).EndLine, last.EndLine), "- "+entry)
		}
	})
}
