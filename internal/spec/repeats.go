package spec

import (
	"regexp"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// restatement matches a note such as "(continued)" or "[revised]", by the start of its word.
var restatement = regexp.MustCompile(`(?i)^[*_ ]*[(\[][^)\]]*\b(?:cont|amend|revis|updat|clarif|modif|extend|addend|EN\b|DE\b|part|detail)`)

// commentary marks the sections that go through the requirements a second time.
const commentary = aboutRecap | aboutCoverage | aboutScenarios | aboutDependencies

// repeats reports whether c is a second definition of the id that first defines. alone
// says that no other line of c's chapter opens with an id that is defined elsewhere.
func (d *Document) repeats(first, c candidate, alone bool) bool {
	a, b := &d.Blocks[first.block], &d.Blocks[c.block]
	standard := isDefinitionFamily(c.Family)
	switch {
	case c.shape == bareShape || c.shape != first.shape || a.Kind != b.Kind || a.Boxed != b.Boxed || (a.parent < 0) != (b.parent < 0):
		return false
	case first.block < c.block && c.block < a.end || d.retired(first) || d.retired(c) || restatement.MatchString(c.rest):
		return false
	case b.about(aboutExamples) && !a.about(aboutExamples) && !statesObligation(c.rest):
		return false
	case c.shape == rowShape:
		return a.table == b.table && c.inOwnSection && !c.inRecap
	case a.heading == b.heading:
		return !c.inRecap
	case !standard || first.inRecap:
		return false
	case c.inOwnSection && first.inOwnSection && (a.topics^b.topics)&commentary == 0:
		return c.shape >= boldShape && c.Family != "SC" || d.chapter(c.block) == d.chapter(first.block)
	case b.about(aboutHistory | aboutCoverage):
		return false
	case alone && !b.about(aboutNotes|aboutStories|aboutScenarios) && !isCommentary(c.rest):
		return first.rest == c.rest || !paraphrases(first.rest, c.rest)
	}
	// Among notes, it takes two obligations in different words to be sure.
	return statesObligation(first.rest) && statesObligation(c.rest) && !paraphrases(first.rest, c.rest)
}

// isCommentary reports whether text is a note about its id, such as "see" or "assumes",
// and not a requirement.
func isCommentary(text string) bool {
	return strings.HasSuffix(text, "?") || strs.HasAnyPrefix(strings.ToLower(head(text, 16)),
		"assum", "see ", "depend", "requires ", "relies ", "covered ", "deferred", "moved ", "verified ", "tested ", "implemented ")
}

func statesObligation(text string) bool { return strs.ContainsAny(head(text, 400), "MUST", "SHALL") }

// paraphrases reports whether half of the shorter text's longer words are in the other.
func paraphrases(a, b string) bool {
	a, b = strings.ToLower(head(a, 400)), strings.ToLower(head(b, 400))
	if len(a) > len(b) {
		a, b = b, a
	}
	words, shared := 0, 0
	for word := range strings.FieldsSeq(a) {
		word = strings.Trim(word, "*`.,:;()[]")
		if len(word) > 3 && word != "must" && word != "shall" && word != "system" {
			words++
			if strings.Contains(b, head(word, 6)) {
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
