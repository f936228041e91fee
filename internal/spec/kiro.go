package spec

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// kiroNames holds the second names that some authors give to requirements, as
// in "Requirement 4 (FR-SEC)", whose criteria are then cited as FR-SEC-002.
type kiroNames struct {
	numbers  map[string]string // by the name's key
	families map[string]bool
	// translated says that the headings call a requirement by a word that is not known.
	translated bool
}

var kiroHeading = regexp.MustCompile(`^(?:\d[\d.]* +)?([^\d(]{2,40}?)[ #-]*((?:\b[A-Z])?\d+(?:\.\d+)*[A-Za-z]?)\b`)

func isRequirementWord(word string) bool {
	return topicsOf(word)&(aboutRequirements|aboutScenarios) == aboutRequirements && !strings.HasSuffix(word, "FR")
}

// unknownRequirementWord is for a file in a language whose word for a requirement is not
// known. It returns the word that most numbered headings above criteria have, or "".
func (d *Document) unknownRequirementWord() string {
	counts, usual := map[string]int{}, ""
	for i := range d.Blocks {
		b := &d.Blocks[i]
		if b.Kind != Heading || b.Level == 1 {
			continue
		}
		m := kiroHeading.FindStringSubmatch(trimDecoration(b.Text))
		switch {
		case m == nil:
		case isRequirementWord(m[1]):
			return ""
		case topicsOf(m[1]) == 0 && span(m[1], 0, isUpper) < len(m[1]) && !opensWithDefinitionID(b.Text) && d.holdsCriteria(i):
			counts[m[1]]++
			if counts[m[1]] > counts[usual] {
				usual = m[1]
			}
		}
	}
	return usual
}

// holdsCriteria reports whether a section has a numbered list in Kiro's manner: under a
// heading of its own, or with the keywords that often stay in English.
func (d *Document) holdsCriteria(heading int) bool {
	return slices.ContainsFunc(d.Blocks[heading:d.Blocks[heading].end], func(b Block) bool {
		return b.number > 0 && (b.heading != heading || strs.ContainsAny(b.Text, "WHEN ", "THEN ", "SHALL "))
	})
}

func (f *Feature) readKiro(d *Document) *kiroNames {
	first, word := map[string]Place{}, d.unknownRequirementWord()
	names := &kiroNames{map[string]string{}, map[string]bool{}, word != ""}
	for i := range d.Blocks {
		b := &d.Blocks[i]
		if b.Kind != Heading || b.Level == 1 {
			continue
		}
		text := trimDecoration(b.Text)
		m := kiroHeading.FindStringSubmatch(text)
		if m == nil || !isRequirementWord(m[1]) && m[1] != word {
			continue
		}
		// "R2" is requirement 2, whereas A01 and B01 are two requirements.
		number, title := strings.TrimPrefix(m[2], "R"), text[len(m[0]):]
		if strings.HasPrefix(strings.ToLower(m[1]), "non") { // numbered apart from the others
			continue
		}
		if _, id, ok := nextID(title, 0); ok && strings.Contains(title, "("+id.Text) {
			names.numbers[Key(id.Text)], names.families[id.Family] = number, true
		}
		place, repeated := first[number]
		if repeated && !restatement.MatchString(title) {
			f.Duplicates = append(f.Duplicates, Duplicate{d.at(b.Line), "Requirement " + number, place})
		}
		first[number] = d.at(b.Line)
		f.readKiroRequirement(d, i, number, title, repeated)
	}
	if len(f.Requirements) == 0 {
		f.readNumberedClauses(d)
	}
	if len(f.Requirements) == 0 {
		f.readDefinitions(d)
	}
	if len(f.Stories) == 0 {
		f.readStories(d)
	}
	f.dropRepeatedRequirements()
	return names
}

func (f *Feature) dropRepeatedRequirements() {
	seen, kept := map[string]bool{}, f.Requirements[:0]
	for _, r := range f.Requirements {
		if !seen[r.ID] {
			seen[r.ID], kept = true, append(kept, r)
		}
	}
	f.Requirements = kept
}

// criteriaOf returns the range of blocks that holds the criteria under a requirement's heading.
func (d *Document) criteriaOf(heading int) (from, end int) {
	from, end = heading+1, d.Blocks[heading].end
	if end < len(d.Blocks) { // their heading may be of the requirement's own level
		next := &d.Blocks[end]
		if next.Level > 2 && next.Level == d.Blocks[heading].Level && topicsOf(next.Text)&aboutAcceptance != 0 && !strings.ContainsAny(next.Text, digitChars) {
			end = next.end
		}
	}
	for i := from; i < end; i++ {
		b := &d.Blocks[i]
		if b.Kind == Heading && kiroHeading.MatchString(b.Text) && topicsOf(b.Text)&(aboutRequirements|aboutScenarios) == aboutRequirements {
			end = i
		} else if b.Kind != Item && len(b.Text) < 60 && from == heading+1 && topicsOf(b.Text)&aboutScenarios != 0 {
			from = i + 1
		}
	}
	return from, end
}

// readKiroRequirement reads one story, whose numbered criteria are the requirements.
func (f *Feature) readKiroRequirement(d *Document, heading int, number, title string, repeated bool) {
	story := Story{Place: d.place(heading), ID: "US" + number, Title: strings.Trim(plain(title), " -–—:.")}
	from, end := d.criteriaOf(heading)
	story.EndLine = max(story.EndLine, d.Blocks[end-1].Last)
	if heading+1 < end && d.Blocks[heading+1].Kind == Paragraph {
		story.Text = unwrap(d.Blocks[heading+1].Text)
		if _, value, ok := cutLabel(story.Text); ok {
			story.Text = value
		}
	}
	if story.Title == "" {
		story.Title = plain(story.Text)
	}
	// Kiro knows a criterion by its position, which bullets have too.
	bulleted := from > heading+1 && !slices.ContainsFunc(d.Blocks[from:end], func(b Block) bool { return b.number > 0 && b.parent < 0 })
	for i := from; i < end; i++ {
		b := &d.Blocks[i]
		opensOtherList := b.Kind == Heading || b.Kind == Paragraph && b.parent < 0 && isLabel(b.Text)
		if bulleted && opensOtherList && len(story.Scenarios) > 0 {
			break
		}
		if b.parent >= 0 || b.Quoted || b.Kind == Heading {
			continue
		}
		id, text := number+"."+strconv.Itoa(b.number), b.Text
		if own, rest := cutTaskNumber(trimDecoration(text)); strings.HasPrefix(own, number+".") {
			id, text = own, rest
		} else if bulleted && b.Kind == Item {
			id = number + "." + strconv.Itoa(len(story.Scenarios)+1)
		} else if b.number == 0 {
			continue
		}
		r := Requirement{Place: d.place(i), ID: id, Text: d.join(text, i+1, b.end), Retired: saysRetired(text), Story: story.ID}
		f.Requirements, story.Scenarios = append(f.Requirements, r), append(story.Scenarios, r.Text)
	}
	if len(story.Scenarios) == 0 {
		story.Scenarios = d.story("", "", heading, end).Scenarios
	}
	if !repeated {
		f.Stories = append(f.Stories, story)
	}
}

// readNumberedClauses reads a bug spec's "2.1 WHEN ... THEN ..." lines.
func (f *Feature) readNumberedClauses(d *Document) {
	for i := range d.Blocks {
		b := &d.Blocks[i]
		id, text := cutTaskNumber(trimDecoration(b.Text))
		if b.Kind != Heading && !b.Quoted && strings.Contains(id, ".") && strs.ContainsAny(text, "WHEN", "SHALL", "THEN") {
			f.Requirements = append(f.Requirements, Requirement{Place: d.place(i), ID: id, Text: d.join(text, i+1, b.end)})
		}
	}
}

// readKiroCitations reads "_Requirements: 1.1, 3.2_" and "Validates: Requirements 2.3".
func (l *linker) readKiroCitations(e *entry, b *Block) {
	for _, g := range scanGroups(b.Text, l.kiro.families, "") {
		for _, m := range g.mentions {
			m.Text, m.last = l.kiro.translate(m.Text), l.kiro.translate(m.last)
			l.citeMention(e, m, l.requirements.resolve(m))
		}
	}
	// In a language whose word is not known, a citation is still an italic line of a label and numbers.
	if label, numbers, ok := cutLabel(b.Text); ok && b.Kind == Item && b.Text[0] == '_' && afterRequirementsWord(b.Text, 0) < 0 && l.kiro.translated && !endsWith(trailingWords(label), waitWords) {
		l.cite(e, l.resolveAll(l.requirements, []group{numberGroup(numbers)})...)
	}
	for from := 0; l.budget >= 0; {
		start := afterRequirementsWord(b.Text, from)
		if start < 0 {
			return
		}
		g := numberGroup(b.Text[start:])
		labelled := strings.Contains(tail(b.Text[from:start], 24), ":")
		// "R1.2" is as likely to be a name of the author's own.
		sure := labelled && !strings.Contains(b.Text[start-1:start+g.end], "R")
		for _, m := range g.mentions {
			m.offset += start
			ids := l.requirements.resolve(m)
			if labelled || strings.Contains(m.Text, ".") {
				l.citeMention(e, m, ids)
			}
			if len(ids) == 0 && sure && len(l.Requirements) > 0 && l.Requirements[0].Story != "" && !l.hasStoryWithoutCriteria(m.Text) {
				l.reportUnknown(b, m, e.ID, false)
			}
		}
		from = start + g.end
	}
}

// hasStoryWithoutCriteria reports whether id is under a requirement heading that has no
// numbered criteria to check it against.
func (l *linker) hasStoryWithoutCriteria(id string) bool {
	number, _, _ := strings.Cut(id, ".")
	_, exists := l.storyIndex.exact["US"+number]
	return exists && len(l.requirements.children[Key(number)]) == 0
}

// translate turns FR-SEC-002 into 4.2, and FR-SEC into 4.
func (n *kiroNames) translate(id string) string {
	if number, ok := n.numbers[Key(id)]; ok {
		return number
	}
	stem, digits, _ := SplitID(id)
	if number, ok := n.numbers[Key(stem)]; ok {
		return number + "." + digits
	}
	return ""
}

// afterRequirementsWord finds the next number that follows "Requirements" or a
// translation of it, and returns its offset or -1.
func afterRequirementsWord(text string, from int) int {
	for i := max(from, 1); i < len(text); i++ {
		if !isDigit(text[i]) {
			continue
		}
		before := tail(text[:i], 32)
		if strings.HasSuffix(before, " R") {
			before = before[:len(before)-1]
		}
		if last := before[len(before)-1]; isAlnum(last) || last == '.' || last == '-' {
			continue
		}
		word := strings.ToLower(strings.TrimRight(before, " :*_["))
		word = word[strings.LastIndexAny(word, " _*(")+1:]
		if word == "req" || word == "reqs" || len(word) > 5 && topicsOf(word)&aboutRequirements != 0 && !strs.HasAnyPrefix(word, "constraint", "functional") {
			return i
		}
	}
	return -1
}
