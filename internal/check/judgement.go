package check

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// A judgement is a word such as "fast" or "better" that a demand rests on.
type judgement struct {
	word string
	// predicate means that the word is the demand itself: "MUST be fast".
	predicate bool
	// incidental means that the demand can be tested without it: "MUST show a user-friendly
	// message that names the field".
	incidental bool
}

var (
	// vagueWords describe a quality without saying how much of it is enough.
	vagueWords = strs.SetOf(`fast quickly rapidly promptly speedy snappy timely intuitive intuitively user-friendly easy easily easy-to-use
		efficient efficiently performant scalable robust seamless seamlessly adequate adequately reasonable reasonably acceptable
		smooth smoothly effortless effortlessly optimal sufficiently`)
	// opinionWords make a success criterion a matter of opinion.
	opinionWords = strs.SetOf(`better improved improves improve satisfied happy pleased delighted enjoy love feel feels significantly noticeably
		faster easier good great nice pleasant enjoyable satisfaction quick reliable responsive useful helpful convenient appreciate`)
	// termsOfArt hold one of those words but have a precise meaning.
	termsOfArt = phrasesOf("fail fast", "fails fast", "failing fast", "fast path", "fast test", "fast unit", "fast mode",
		"acceptable value", "acceptable range", "acceptable format", "acceptable use", "is acceptable", "are acceptable",
		"happy path", "known good", "quick start", "quick action", "smooth scroll", "responsive layout", "responsive design")

	copulas      = strs.SetOf("be is are feel feels remain remains stay stays")
	degreeWords  = strs.SetOf("very highly more")
	conjunctions = strs.SetOf("and or vs versus")
	// meansWords introduce how a quality is reached or measured, which defines it.
	meansWords = strs.SetOf("via using through without i.e. defined measured measurable verifiable verified")
	people     = strs.SetOf("user users customer customers member members people developers staff stakeholders")
)

const (
	// maxAroundAdjective is how many words may stand on each side of a vague adjective that the demand rests on.
	maxAroundAdjective = 4
	// maxDemandWords is the length past which a demand says enough without any one word.
	maxDemandWords = 25
)

// findJudgement returns the first of the words that a statement's demands rest on. One in
// a name, a reason, an aside or a contrast does not count, nor one that is then defined.
func findJudgement(prose string, isJudgement func(word string) bool) judgement {
	var found judgement
	for _, d := range demandsIn(prose) {
		for i, t := range d.tokens {
			if !isJudgement(t.lower) || d.isLabel(i) || d.inBrackets(i) || d.isDefined(i) {
				continue
			}
			j := judgement{word: t.lower, predicate: d.isPredicate(i)}
			j.incidental = !j.predicate && d.isIncidental(i)
			if !j.incidental {
				return j
			}
			if found.word == "" {
				found = j
			}
		}
	}
	return found
}

// isLabel reports whether the word at i picks something out and does not judge it: a name,
// a term of art, "the fast scanner", "for easy reading", "acceptable and unacceptable".
func (d demand) isLabel(i int) bool {
	word, before, after := d.word(i), d.word(i-1), d.word(i+1)
	switch {
	case i > 0 && d.tokens[i].isName() && before != ":", before == "the", before == "same", before == "for", after == "as":
		return true
	case termsOfArt.first(before+" "+word) != "" || termsOfArt.first(word+" "+after) != "":
		return true
	case word == "satisfied": // a condition is satisfied too
		return after != "with" && !anyOf(slices.Concat(d.subject, d.tokens[:i]), people) || after == "by"
	}
	return conjunctions[after] && isOpposite(d.word(i+2), word) || conjunctions[before] && isOpposite(d.word(i-2), word)
}

func isOpposite(other, word string) bool {
	prefix, negated := strings.CutSuffix(other, word)
	return negated && slices.Contains([]string{"un", "in", "non-"}, prefix) || other == "slow" || other == "bad" || other == "hard"
}

// isDefined reports whether the demand goes on to say what the word at i means.
func (d demand) isDefined(i int) bool {
	switch after := d.word(i + 1); {
	case after == "(" || after == ":" || after == "—" && !conjunctions[d.word(i+2)]:
		return true
	case after == "by" && strings.HasSuffix(d.word(i+2), "ing"):
		return true
	}
	return anyOf(d.tokens[i:], meansWords)
}

// isPredicate reports whether the word at i follows a verb such as "be", alone or in a list
// of qualities, early in the demand.
func (d demand) isPredicate(i int) bool {
	before := i - 1
	for before > 0 && !copulas[d.word(before)] && (degreeWords[d.word(before)] || d.joins(before) || d.joins(before+1)) {
		before--
	}
	return copulas[d.word(before)] && i < maxDemandWords/2
}

// joins reports whether the token at i stands between two items of a list.
func (d demand) joins(i int) bool { return d.word(i) == "," || conjunctions[d.word(i)] }

// isIncidental reports whether the demand asks for more than the word at i.
func (d demand) isIncidental(i int) bool {
	rest := lists.Filter(d.tokens[i+1:], token.isWord)
	switch {
	case len(d.tokens) > maxDemandWords:
		return true
	case slices.ContainsFunc(lists.First(rest, 2), func(t token) bool { return strings.HasPrefix(t.lower, "message") }), d.word(i) == "user-friendly" && strings.HasPrefix(d.word(i+1), "error"):
		return true // showing a message is the demand
	case !modals[d.word(0)]:
		return false // a criterion has nothing else to rest on
	case strings.HasSuffix(d.word(i), "ly") && d.word(i) != "user-friendly":
		return i == 1 || d.word(i-1) == "to" || slices.ContainsFunc(d.tokens[:i], func(t token) bool { return t.lower == "that" || t.lower == "which" })
	}
	return len(rest) > maxAroundAdjective || i > maxAroundAdjective
}
