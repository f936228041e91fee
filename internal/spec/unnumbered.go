package spec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// listKind is what the entries under a heading or a label are.
type listKind int

const (
	otherList listKind = iota
	functionalList
	qualityList // non-functional requirements and constraints
	acceptanceList
	featureList // what the product will do, in a spec that has nothing more exact
	successList
	excludedList // what is not wanted, and what only explains the rest
)

// kindOfList says what a heading or a label announces by its own words.
func kindOfList(title string) listKind {
	topics := topicsOf(title)
	switch {
	case topics&(aboutExcluded|aboutExamples|aboutCoverage|aboutGuidance|aboutRetired) != 0:
		return excludedList
	case len(strings.Fields(title)) > 7: // a sentence that happens to hold the word
		return otherList
	case topics&(aboutRecap|aboutDependencies) != 0 && topics&(aboutRequirements|aboutAcceptance) != 0:
		return excludedList
	case strings.Contains(strings.ToLower(title), "prerequisit"): // no "requisito"
		return otherList
	case topics&aboutQuality != 0:
		return qualityList
	case topics&aboutAcceptance != 0:
		return acceptanceList
	case topics&(aboutRequirements|aboutScenarios) == aboutRequirements:
		return functionalList
	case topics&(aboutCriteria|aboutStories|aboutScenarios) == aboutCriteria && strs.ContainsAny(strings.ToLower(title), measureWords...):
		return successList
	case topics&aboutFeatures != 0:
		return featureList
	}
	return otherList
}

// within returns the kind of a list that stands in one of the outer kind. "Security
// requirements" may be non-functional, and "Search features" may group requirements.
func (k listKind) within(outer listKind) listKind {
	if k == functionalList && outer == qualityList || k == featureList && outer != otherList {
		return outer
	}
	return k
}

// measureWords tell "Success Criteria" from "Successful login".
var measureWords = []string{"criteri", "critér", "critèr", "kriteri", "metri", "métri", "measur", "outcome", "基準", "基准", "标准", "標準", "指标", "指標", "기준", "критери", "tiêu chí"}

// listEntry is a list item, table row or subsection that states one thing.
type listEntry struct {
	block int
	title int // the heading or label that gives it its kind
	kind  listKind
}

// listReader finds the entries of a spec's lists, whether or not they have ids.
type listReader struct {
	*Document
	fields  map[string]int // how many items each label opens
	entries []listEntry
}

func (d *Document) listEntries() []listEntry {
	r := listReader{Document: d, fields: map[string]int{}}
	for i := range d.Blocks {
		if label, _, ok := cutLabel(d.Blocks[i].Text); ok && d.Blocks[i].Kind == Item {
			r.fields[label]++
		}
	}
	r.read(0, len(d.Blocks), listEntry{})
	return r.entries
}

// read adds the entries among the blocks from index from up to index to, which stand under
// the title of section.
func (r *listReader) read(from, to int, section listEntry) {
	list := section // a label changes the kind of the one list that follows it
	for i := from; i < to; i = r.Blocks[i].end {
		b := &r.Blocks[i]
		switch {
		case !b.Authored():
		case b.Kind == Heading:
			r.readSection(i, section)
		case b.Kind == Paragraph:
			list = r.labelled(i, section)
		case b.Kind == Item && b.end > i+1 && isLabel(b.Text):
			r.read(i+1, b.end, r.labelled(i, list))
		case b.Kind == HeaderRow || list.kind == otherList || list.kind == excludedList || !statesSomething(b.Text):
		case b.Kind == Item || r.isStatementTable(b):
			r.entries = append(r.entries, listEntry{i, list.title, list.kind})
		}
	}
}

func (r *listReader) readSection(i int, outer listEntry) {
	b := &r.Blocks[i]
	kind := kindOfList(b.Text).within(outer.kind)
	_, _, isStory := storyHeading(b)
	switch {
	case i == 0 && b.Level == 1, isStory:
		r.read(i+1, b.end, listEntry{})
	case kind == excludedList:
	case kind != otherList && (outer.kind == otherList || len(strings.Fields(b.Text)) <= 3 || !r.isEntry(i) || r.hasList(i)):
		r.read(i+1, b.end, listEntry{title: i, kind: kind})
	case outer.kind != otherList && r.isEntry(i):
		r.entries = append(r.entries, listEntry{i, outer.title, outer.kind})
	default:
		r.read(i+1, b.end, outer)
	}
}

// isEntry reports whether a subsection states one thing, in prose, in a scenario or in
// fields such as "Owner:". Otherwise its heading only groups a list.
func (r *listReader) isEntry(heading int) bool {
	if r.Blocks[heading].end == heading+1 {
		return false
	}
	first := &r.Blocks[heading+1]
	label, _, labelled := cutLabel(first.Text)
	switch first.Kind {
	case Heading:
		return topicsOf(first.Text)&aboutScenarios != 0
	case Item:
		return labelled && r.fields[label] > 2 || isFirstStep(first.Text)
	}
	return first.Kind == Paragraph && !isLabel(first.Text) && statesSomething(first.Text)
}

// isFirstStep reports whether an item opens a scenario that has an item for each step.
func isFirstStep(text string) bool {
	text = strings.ToLower(plain(head(text, 400)))
	return strings.HasPrefix(text, "given ") && !strings.Contains(text, "then ")
}

func (r *listReader) hasList(heading int) bool {
	for i := heading + 1; i < r.Blocks[heading].end; i++ {
		if kind := r.Blocks[i].Kind; kind == Item || kind == Row {
			return true
		}
	}
	return false
}

// labelled returns the title and kind of the list under block i.
func (r *listReader) labelled(i int, outer listEntry) listEntry {
	text := r.Blocks[i].Text
	if !isLabel(text) || len(strings.Fields(text)) > 4 {
		return outer
	}
	if kind := kindOfList(text).within(outer.kind); kind != otherList {
		return listEntry{title: i, kind: kind}
	}
	return outer
}

// isLabel reports whether text only introduces what follows it.
func isLabel(text string) bool {
	bold := strings.HasPrefix(text, "**") && strings.Index(text[2:], "**") == len(text)-4
	return len(text) < 100 && (bold || strings.HasSuffix(strings.TrimRight(text, "*_"), ":"))
}

// statesSomething reports whether an item is more than "None", a placeholder or a question.
func statesSomething(text string) bool {
	text = strings.Trim(text, "*_(). |")
	if strings.HasPrefix(text, "[") && closingBracket(text[1:]) >= len(text)-2 {
		return false
	}
	return len(text) > len("TBD") && !strs.HasAnyPrefix(strings.ToLower(head(text, 16)), "not stated", "none stated", "none yet") && !strings.EqualFold(text, "none")
}

// isStatementTable reports whether a row's table has a column of requirements or criteria,
// as a table of data has not.
func (d *Document) isStatementTable(row *Block) bool {
	header := d.Blocks[row.table].Text
	return topicsOf(header)&(aboutRequirements|aboutAcceptance) != 0 || strs.ContainsAny(strings.ToLower(header), measureWords...) || statesObligation(row.Text)
}

// readUnnumbered reads the requirements, or the success criteria, of a spec that gives
// none of them an id. Acceptance criteria stand in for requirements where there are no
// others; failing those, a list of features; and then the list items that say MUST or SHALL.
func (f *Feature) readUnnumbered(d *Document) {
	byKind := map[listKind][]int{}
	entries := slices.DeleteFunc(d.listEntries(), func(e listEntry) bool {
		return len(f.Requirements) == 0 && opensWithDefinitionID(d.Blocks[e.block].Text)
	})
	for _, e := range entries {
		byKind[e.kind] = append(byKind[e.kind], e.block)
	}
	taken := map[string]int{}
	if len(f.Requirements) == 0 {
		main, _ := lists.Find([]listKind{functionalList, acceptanceList, featureList}, func(k listKind) bool { return len(byKind[k]) > 0 })
		var blocks []int
		for _, e := range entries {
			if e.kind == main || e.kind == qualityList {
				blocks = append(blocks, e.block)
			}
		}
		if len(blocks) == 0 {
			blocks = d.obligations()
		}
		for _, i := range blocks {
			f.Requirements = append(f.Requirements, d.unnumbered(i, taken))
		}
	} else {
		f.reportUnreadLists(d, entries)
	}
	if len(f.Criteria) == 0 {
		for _, i := range byKind[successList] {
			r := d.unnumbered(i, taken)
			f.Criteria = append(f.Criteria, Criterion{r.Place, r.ID, r.Text, r.Retired, r.Unnumbered})
		}
	}
}

// opensWithDefinitionID reports whether text is about a requirement that has an id, as
// "See FR-003" is.
func opensWithDefinitionID(text string) bool {
	for start, id := range AllIDs(head(text, 40)) {
		if start < 20 && isDefinitionFamily(id.Family) {
			return true
		}
	}
	return false
}

// obligations returns the outermost list items that say MUST or SHALL.
func (d *Document) obligations() []int {
	const elsewhere = aboutExcluded | aboutExamples | aboutRecap | aboutCoverage | aboutCriteria | aboutStories | aboutScenarios | aboutDependencies
	var blocks []int
	for i := 0; i < len(d.Blocks); i++ {
		if b := &d.Blocks[i]; b.Kind == Item && b.Authored() && !b.about(elsewhere) && statesObligation(b.Text) {
			blocks, i = append(blocks, i), b.end-1
		}
	}
	return blocks
}

// unnumbered reads block i as a requirement. It keeps an id of the author's own kind, such
// as AC-3, and is otherwise named by its words. taken counts the uses of each name so far.
func (d *Document) unnumbered(i int, taken map[string]int) Requirement {
	b := &d.Blocks[i]
	if c, ok := d.leadOf(i); ok && c.Numbered() && c.Hyphenated() && c.shape > bareShape && taken[c.Text] == 0 {
		taken[c.Text]++
		place, text := d.definition(c, nil)
		return Requirement{Place: place, ID: c.Text, Text: text, Retired: d.retired(c)}
	}
	text := b.Text
	if b.Kind == Row {
		text = rowText(text)
	} else if number, title := cutTaskNumber(text); number != "" && b.Kind == Heading {
		text = title
	}
	r := Requirement{Place: d.place(i), Text: d.join(text, i+1, b.end), Retired: strings.HasPrefix(text, "~~") && saysRetired(text), Unnumbered: true}
	r.ID = openingWords(text)
	taken[r.ID]++
	if n := taken[r.ID]; n > 1 {
		r.ID = fmt.Sprintf("%s, no. %d", r.ID, n)
	}
	return r
}

// markup would end a citation or a table's cell, or format it.
var markup = strings.NewReplacer("~~", "", "(", "", ")", "", "[", "", "]", "", "|", " ", "“", "", "”", "", `"`, "", `\`, "", "< ", "< ", "<", "")

// openingWords returns the start of text as a name: whole words on one line, without markup.
func openingWords(text string) string {
	const longest = 60
	text = strs.OneLine(markup.Replace(plain(strings.ToValidUTF8(head(text, 400), ""))))
	name := strs.Head(text, longest)
	if space := strings.LastIndexByte(name, ' '); name != text && text[len(name)] != ' ' && space > len(name)/2 {
		name = name[:space]
	}
	return strings.TrimRight(name, " .,;:-–—。")
}

var straightQuotes = strings.NewReplacer("“", `"`, "”", `"`)

// citedByWords returns the unnumbered requirements whose names stand in text as a citation:
// in brackets or in a list. Quoting the whole requirement cites it too.
func (l *linker) citedByWords(text string) []string {
	if len(l.unnumbered) == 0 {
		return nil
	}
	const namesPerLink = 64 // as in namedOnTask
	text = unwrap(head(text, 4000))
	l.budget -= len(l.unnumbered) / namesPerLink * (1 + len(text)/namesPerLink)
	var names []string
	for i, part := range strings.Split(straightQuotes.Replace(text), `"`) {
		if name, ok := l.byName[openingWords(part)]; ok && i%2 == 1 {
			names = append(names, name)
		}
	}
	for _, name := range l.unnumbered {
		for rest := text; ; {
			before, after, found := strings.Cut(rest, name)
			if !found {
				break
			}
			listed := strings.HasSuffix(before, "(") || strings.Contains(name, " ") && strs.HasAnySuffix(before, ", ", ": ")
			if listed && strs.HasAnyPrefix(after, ")", ",", "_") {
				names = append(names, name)
				break
			}
			rest = after
		}
	}
	return names
}

// numberedIDs returns the ids of the definitions that have one.
func numberedIDs(definitions []Requirement) []string {
	var ids []string
	for _, r := range definitions {
		if !r.Unnumbered {
			ids = append(ids, r.ID)
		}
	}
	return ids
}
