package spec

import (
	"strings"
	"unicode"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// shape is how an id opens its block, from the least like a definition to the most.
type shape int

const (
	bareShape shape = iota
	rowShape
	punctuatedShape
	boldShape
	headingShape
)

// candidate is a block that opens with an id, and so may define it.
type candidate struct {
	lead
	block        int
	shape        shape
	inOwnSection bool // in a section meant for such definitions
	inRecap      bool // in a section that discusses definitions made elsewhere
}

// rank orders the candidates for one id: the highest is its definition.
func (c candidate) rank() int {
	rank := int(c.shape)
	if c.inOwnSection {
		rank += 10
	}
	if !c.inRecap {
		rank += 20
	}
	if !c.struck {
		rank += 5
	}
	return rank
}

// leadOf reads the id that opens a block.
func (d *Document) leadOf(i int) (candidate, bool) {
	b := &d.Blocks[i]
	if b.Quoted || b.Kind == HeaderRow {
		return candidate{}, false
	}
	text := b.Text
	switch b.Kind {
	case Row:
		text = strings.TrimLeft(text, "| ")
		if number, rest := cutNumber(text); number != "" { // a column of row numbers
			text = strings.TrimLeft(rest, "| ")
		}
	case Heading:
		if number, rest := cutNumber(text); number != "" {
			text = strings.TrimLeft(rest, ". ")
		}
		text = strings.TrimLeft(strings.TrimPrefix(strings.TrimPrefix(text, "Requirement"), "Task"), ": ")
	}
	l, ok := cutLead(text)
	if !ok || l.plural {
		return candidate{}, false
	}
	c := candidate{lead: l, block: i}
	switch {
	case b.Kind == Row:
		c.shape = rowShape
	case b.Kind == Heading:
		c.shape = headingShape
	case l.bold:
		c.shape = boldShape
	case l.punctuated:
		c.shape = punctuatedShape
	}
	return c, true
}

// notRequirements are families that turn up beside requirements and are something else.
var notRequirements = strs.SetOf("AC AS EC US UC SC T TC Q OQ CHK P ADR RFC ISO UTF SHA V D A")

// readDefinitions reads a spec's requirements and success criteria.
func (f *Feature) readDefinitions(d *Document) {
	var requirements, criteria []candidate
	for i := range d.Blocks {
		c, ok := d.leadOf(i)
		b := &d.Blocks[i]
		if !ok || !b.Authored() || !c.Numbered() && (c.shape < boldShape || !IsRequirementFamily(c.Family) || strings.Contains(c.Text, "XX")) {
			continue
		}
		switch {
		case c.Family == "SC":
			c.classifySection(d, aboutCriteria)
			criteria = append(criteria, c)
		case IsRequirementFamily(c.Family):
			c.classifySection(d, aboutRequirements)
			requirements = append(requirements, c)
		case !notRequirements[c.Family] && (c.shape >= boldShape || c.shape == rowShape || len(c.Text) > len(c.Family)+2 && c.punctuated):
			c.classifySection(d, aboutRequirements)
			if c.inOwnSection && !c.inRecap && (len(c.Text) > len(c.Family)+1 || c.Family == "R") && !d.onlyMaps(c) && !d.isSample(c) {
				requirements = append(requirements, c)
			}
		}
	}
	requirements, criteria = f.chooseDefinitions(d, requirements), f.chooseDefinitions(d, criteria)
	for n, c := range requirements {
		place, text := d.definition(c, requirements[n+1:])
		f.Requirements = append(f.Requirements, Requirement{Place: place, ID: c.Text, Text: text, Retired: d.retired(c)})
	}
	for n, c := range criteria {
		place, text := d.definition(c, criteria[n+1:])
		f.Criteria = append(f.Criteria, Criterion{Place: place, ID: c.Text, Text: text, Retired: d.retired(c)})
	}
}

// onlyMaps reports whether a line says no more than which requirements go with something,
// as "User Story 1 maps to FR-001 and FR-002" does.
func (d *Document) onlyMaps(c candidate) bool {
	if statesObligation(c.rest) || d.Blocks[c.block].end > c.block+1 {
		return false
	}
	cites := false
	rest := ReplaceIDs(head(c.rest, 400), func(id ID) string {
		cites = cites || isDefinitionFamily(id.Family)
		return ""
	})
	const mostWords = 8
	return cites && len(strings.FieldsFunc(rest, func(r rune) bool { return !unicode.IsLetter(r) })) <= mostWords && len(rest) < 100
}

// isSample reports whether a line is data that happens to open with an id, such as an
// order's number: it is under "Examples", or in a table of something else.
func (d *Document) isSample(c candidate) bool {
	b := &d.Blocks[c.block]
	if statesObligation(c.rest) {
		return false
	}
	if b.Kind == Row && d.Blocks[b.table].Kind == HeaderRow && !d.isStatementTable(b) && len(strings.Fields(rowText(c.rest))) < 5 {
		return true
	}
	return b.about(aboutExamples)
}

// classifySection records whether the candidate is in a section about the given topic, or
// in a recap.
func (c *candidate) classifySection(d *Document, own topic) {
	b := &d.Blocks[c.block]
	var topics topic
	if b.heading >= 0 {
		topics = d.Blocks[b.heading].topics
	}
	c.inOwnSection = topics&own != 0
	// Under "Requirements", "Status display" is a group of them and no recap.
	c.inRecap = !c.inOwnSection && topics&(aboutRecap|aboutCoverage|aboutDependencies) != 0 || topics&aboutCoverage != 0 && c.shape < boldShape
}

// chooseDefinitions returns the candidate that defines each id, in file order, and records
// second definitions as duplicates.
func (f *Feature) chooseDefinitions(d *Document, candidates []candidate) []candidate {
	best := make(map[string]candidate, len(candidates))
	top := map[string]int{} // by family: the rank of its best definition
	for _, c := range candidates {
		if other, seen := best[c.Text]; !seen || c.rank() > other.rank() {
			best[c.Text] = c
		}
		top[c.Family] = max(top[c.Family], c.rank())
	}
	revisits := map[int]int{} // by chapter: the lines that open with an id defined elsewhere
	for _, c := range candidates {
		if best[c.Text].block != c.block {
			revisits[d.chapter(c.block)]++
		}
	}
	var defined []candidate
	for _, c := range candidates {
		switch first := best[c.Text]; {
		case first.block != c.block:
			if d.repeats(first, c, revisits[d.chapter(c.block)] == 1) {
				f.Duplicates = append(f.Duplicates, Duplicate{d.at(d.Blocks[c.block].Line), c.Text, d.at(d.Blocks[first.block].Line)})
			}
		case d.defines(c, top[c.Family]):
			defined = append(defined, c)
		}
	}
	return defined
}

// defines reports whether an id's best candidate is a definition at all. top is the best
// rank in its family.
func (d *Document) defines(c candidate, top int) bool {
	b := &d.Blocks[c.block]
	switch {
	case c.struck:
		return c.inOwnSection || !c.inRecap
	case c.rest == "" && b.end == c.block+1 && c.shape < boldShape:
		return false
	case c.shape == bareShape: // "FR-003 covers this" is a sentence
		return c.inOwnSection && !c.inRecap && (c.rank() == top || b.Kind == Paragraph) && (c.rest == "" || !isLower(c.rest[0]))
	case c.shape == boldShape && !c.punctuated && c.rest != "" && isLower(c.rest[0]):
		return c.inOwnSection && b.parent < 0
	case c.inRecap && c.inOwnSection && (c.shape == punctuatedShape || statesObligation(c.rest)): // a group such as "Field mapping"
		return true
	case c.inRecap:
		return c.rank() == top && c.shape > rowShape || c.shape >= boldShape && c.punctuated && !b.about(aboutDependencies|aboutCoverage)
	}
	return c.inOwnSection || c.shape >= boldShape || c.rank() == top || b.parent < 0
}

// definition returns a definition's lines and text, which run until the next one.
func (d *Document) definition(c candidate, following []candidate) (Place, string) {
	b := &d.Blocks[c.block]
	if b.Kind == Row {
		return d.place(c.block), rowText(c.rest)
	}
	end := b.end
	if b.Kind == Paragraph { // it owns the list under it
		for end < len(d.Blocks) && d.Blocks[end].Kind == Item && d.Blocks[end].parent == b.parent {
			end = d.Blocks[end].end
		}
	}
	place := d.place(c.block)
	place.EndLine = max(place.EndLine, d.Blocks[end-1].Last)
	if len(following) > 0 && following[0].block < end {
		end = following[0].block
		place.EndLine = max(b.Line, min(d.Blocks[end-1].Last, d.Blocks[end].Line-1))
	}
	return place, d.join(c.rest, c.block+1, end)
}

// rowText joins the cells of a row that hold prose, leaving out short ones such as "Must"
// or "Open".
func rowText(row string) string {
	var kept []string
	cells := (&Block{Text: row}).Cells()
	for _, cell := range cells {
		if strings.Contains(cell, " ") || len(cell) > 12 {
			kept = append(kept, cell)
		}
	}
	if len(kept) == 0 {
		return cells[0]
	}
	return strings.Join(kept, ": ")
}
