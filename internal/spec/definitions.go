package spec

import (
	"regexp"
	"strings"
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
var notRequirements = map[string]bool{
	"AC": true, "AS": true, "EC": true, "US": true, "UC": true, "SC": true, "T": true, "TC": true, "Q": true, "OQ": true,
	"CHK": true, "P": true, "ADR": true, "RFC": true, "ISO": true, "UTF": true, "SHA": true, "V": true, "D": true, "A": true,
}

func isRequirementFamily(family string) bool {
	return family == "FR" || family == "NFR" || family == "REQ" || family == "RF" || family == "RNF"
}

// readDefinitions reads a spec's requirements and success criteria.
func (f *Feature) readDefinitions(d *Document) {
	var requirements, criteria []candidate
	for i := range d.Blocks {
		c, ok := d.leadOf(i)
		b := &d.Blocks[i]
		if !ok || !b.Authored() || !c.numbered() && (c.shape < boldShape || !isRequirementFamily(c.family) || strings.Contains(c.text, "XX")) {
			continue
		}
		switch {
		case c.family == "SC":
			c.situate(d, aboutCriteria)
			criteria = append(criteria, c)
		case isRequirementFamily(c.family):
			c.situate(d, aboutRequirements)
			requirements = append(requirements, c)
		case !notRequirements[c.family] && (c.shape >= boldShape || c.shape == rowShape || len(c.text) > len(c.family)+2 && c.punctuated):
			if c.situate(d, aboutRequirements); c.home && !c.aside && (len(c.text) > len(c.family)+1 || c.family == "R") {
				requirements = append(requirements, c)
			}
		}
	}
	requirements, criteria = f.settle(d, requirements), f.settle(d, criteria)
	for n, c := range requirements {
		place, text := d.definition(c, requirements[n+1:])
		f.Requirements = append(f.Requirements, Requirement{Place: place, ID: c.text, Text: text, Retired: d.retired(c)})
	}
	for n, c := range criteria {
		place, text := d.definition(c, criteria[n+1:])
		f.Criteria = append(f.Criteria, Criterion{place, c.text, text, d.retired(c)})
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
		if other, seen := best[c.text]; !seen || c.rank() > other.rank() {
			best[c.text] = c
		}
		top[c.family] = max(top[c.family], c.rank())
	}
	var defined []candidate
	for _, c := range candidates {
		switch first := best[c.text]; {
		case first.block != c.block:
			if d.repeats(first, c) {
				f.Duplicates = append(f.Duplicates, Duplicate{d.at(d.Blocks[c.block].Line), c.text, d.at(d.Blocks[first.block].Line)})
			}
		case d.defines(c, top[c.family]):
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

var restatement = regexp.MustCompile(`(?i)^[*_ ]*[(\[][^)\]]*\b(?:cont|amend|revis|updat|clarif|modif|extend|addend|EN\b|DE\b|part|detail)`)

// commentary marks the sections that go through the requirements a second time.
const commentary = aboutRecap | aboutCoverage | aboutScenarios | aboutDependencies

// repeats reports whether c defines again what first defines.
func (d *Document) repeats(first, c candidate) bool {
	a, b := &d.Blocks[first.block], &d.Blocks[c.block]
	standard := isRequirementFamily(c.family) || c.family == "SC"
	switch {
	case c.shape == bareShape || c.shape != first.shape || a.Kind != b.Kind || a.Boxed != b.Boxed || (a.parent < 0) != (b.parent < 0):
		return false
	case first.block < c.block && c.block < a.end || d.retired(first) || d.retired(c) || restatement.MatchString(c.rest):
		return false
	case c.shape == rowShape:
		return a.table == b.table && c.home && !c.aside
	case a.heading == b.heading:
		return !c.aside
	case !standard || first.aside:
		return false
	case c.home && first.home && (a.topics^b.topics)&commentary == 0:
		return c.shape >= boldShape && c.family != "SC" || d.chapter(c.block) == d.chapter(first.block)
	}
	// Anywhere else, it takes two obligations in different words to be sure.
	return !b.about(aboutHistory|aboutCoverage) && obliges(first.rest) && obliges(c.rest) && !paraphrases(first.rest, c.rest)
}

func obliges(text string) bool { return containsAny(head(text, 400), "MUST", "SHALL") }

// paraphrases reports whether half of the shorter text's longer words are in the other.
func paraphrases(a, b string) bool {
	a, b = strings.ToLower(head(a, 400)), strings.ToLower(head(b, 400))
	if len(a) > len(b) {
		a, b = b, a
	}
	words, shared := 0, 0
	for word := range strings.FieldsSeq(a) {
		if word = strings.Trim(word, "*`.,:;()[]"); len(word) > 3 && word != "must" && word != "shall" && word != "system" {
			if words++; strings.Contains(b, head(word, 6)) {
				shared++
			}
		}
	}
	return 2*shared >= words
}

// chapter returns the second-level heading above a block, or -1.
func (d *Document) chapter(i int) int {
	for i >= 0 && (d.Blocks[i].Kind != Heading || d.Blocks[i].Level > 2) {
		i = d.Blocks[i].heading
	}
	return i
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

var retiredWords = []string{
	"removed", "retired", "withdrawn", "deprecated", "superseded", "dropped", "deleted", "obsolete", "descoped",
	"cancelled", "canceled", "merged into", "reserved", "削除", "廃止", "已删除", "已移除", "已废弃", "삭제",
}

// retired reports whether a definition is struck through or says that it is withdrawn.
func (d *Document) retired(c candidate) bool {
	return c.struck || d.Blocks[c.block].about(aboutRetired) || saysRetired(c.rest)
}

func saysRetired(text string) bool {
	text = head(text, 4000)
	if rest, ok := strings.CutPrefix(text, "~~"); ok {
		_, after, _ := strings.Cut(rest, "~~")
		after = strings.ToLower(strings.Trim(after, " \n.|"))
		// Other words after the stroke are the amended requirement.
		return after == "" || containsAny(head(after, 40), retiredWords...)
	}
	bare := strings.TrimLeft(text, "*_([ ")
	lower := strings.ToLower(head(bare, 40))
	for _, word := range retiredWords {
		if rest, ok := strings.CutPrefix(lower, word); ok {
			// "Deleted items MUST stay in the bin" is alive.
			rest = strings.TrimLeft(rest, "*_")
			return rest == "" || strings.ContainsAny(rest[:1], ".,:;)]") ||
				hasAnyPrefix(rest, " -", " –", " —", " (", " |", " by fr", " in v", " in favo", " per ", " 20", " fr-", "済")
		}
	}
	return false
}
