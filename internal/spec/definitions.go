package spec

import (
	"strings"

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
	block int
	shape shape
	// home is true in a section meant for such definitions, aside in one that
	// talks about definitions made elsewhere.
	home, aside bool
}

func (c candidate) rank() int {
	rank := int(c.shape)
	if c.home {
		rank += 10
	}
	if !c.aside {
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
			c.situate(d, aboutCriteria)
			criteria = append(criteria, c)
		case IsRequirementFamily(c.Family):
			c.situate(d, aboutRequirements)
			requirements = append(requirements, c)
		case !notRequirements[c.Family] && (c.shape >= boldShape || c.shape == rowShape || len(c.Text) > len(c.Family)+2 && c.punctuated):
			if c.situate(d, aboutRequirements); c.home && !c.aside && (len(c.Text) > len(c.Family)+1 || c.Family == "R") {
				requirements = append(requirements, c)
			}
		}
	}
	requirements, criteria = f.settle(d, requirements), f.settle(d, criteria)
	for n, c := range requirements {
		place, text := d.definition(c, requirements[n+1:])
		f.Requirements = append(f.Requirements, Requirement{Place: place, ID: c.Text, Text: text, Retired: d.retired(c)})
	}
	for n, c := range criteria {
		place, text := d.definition(c, criteria[n+1:])
		f.Criteria = append(f.Criteria, Criterion{place, c.Text, text, d.retired(c)})
	}
}

func (c *candidate) situate(d *Document, home topic) {
	b := &d.Blocks[c.block]
	var topics topic
	if b.heading >= 0 {
		topics = d.Blocks[b.heading].topics
	}
	c.home = topics&home != 0
	// Under "Requirements", "Status display" is a group of them and no recap.
	c.aside = !c.home && topics&(aboutRecap|aboutCoverage|aboutDependencies) != 0 || topics&aboutCoverage != 0 && c.shape < boldShape
}

// settle picks each id's definition, in file order, and records true repeats.
func (f *Feature) settle(d *Document, candidates []candidate) []candidate {
	best := make(map[string]candidate, len(candidates))
	top := map[string]int{} // by family: the rank of its surest definition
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

// defines reports whether an id's best candidate is a definition at all, given
// how the rest of its family is defined.
func (d *Document) defines(c candidate, top int) bool {
	b := &d.Blocks[c.block]
	switch {
	case c.struck:
		return c.home || !c.aside
	case c.rest == "" && b.end == c.block+1 && c.shape < boldShape:
		return false
	case c.shape == bareShape: // "FR-003 covers this" is a sentence
		return c.home && !c.aside && (c.rank() == top || b.Kind == Paragraph) && (c.rest == "" || !isLower(c.rest[0]))
	case c.shape == boldShape && !c.punctuated && c.rest != "" && isLower(c.rest[0]):
		return c.home && b.parent < 0
	case c.aside && c.home && (c.shape == punctuatedShape || obliges(c.rest)): // a group such as "Field mapping"
		return true
	case c.aside:
		return c.rank() == top && c.shape > rowShape || c.shape >= boldShape && c.punctuated && !b.about(aboutDependencies|aboutCoverage)
	}
	return c.home || c.shape >= boldShape || c.rank() == top || b.parent < 0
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

// rowText joins the cells that say something, leaving out "Must" or "Open".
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
