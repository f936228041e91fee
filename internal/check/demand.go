package check

import (
	"slices"
	"strings"
	"unicode"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// A demand is the part of a sentence that asks for something: what follows its MUST or
// SHALL, up to where the sentence turns to giving a reason.
type demand struct {
	subject []token // what stands before the MUST
	tokens  []token
}

// token is a word or a punctuation mark.
type token struct {
	typed, lower string
}

func (t token) isWord() bool {
	return strings.ContainsFunc(t.lower, func(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) })
}

// isName reports whether a word inside a sentence is written as a proper name is.
func (t token) isName() bool { return t.typed != t.lower && t.typed != strings.ToUpper(t.typed) }

var (
	sentenceEnd  = lazy.MustCompile(`[.!?][*_]*\s+`)
	tokenPattern = lazy.MustCompile(`e\.g\.|i\.e\.|[\pL\pN]+(?:[-_'’][\pL\pN]+)*|[,;:()—]`)

	modals = strs.SetOf("must shall should may will cannot")
	// purposeVerbs follow a "to" that starts a reason, as in "to keep the suite fast".
	purposeVerbs = strs.SetOf("keep ensure allow enable make avoid prevent help give maintain facilitate achieve guarantee")
	reasonWords  = strs.SetOf("because since so thereby ensuring making allowing enabling keeping rationale")
)

// maxStatement is how many characters of a statement are read for its demands.
const maxStatement = 2000

// demandsIn returns the demands of a statement. If some of its sentences have a MUST, the
// others only explain. If none has, the first one is the demand.
func demandsIn(prose string) []demand {
	var demands []demand
	var first []token
	for i, sentence := range sentenceEnd.Split(strs.Head(prose, maxStatement), -1) {
		tokens := lists.Map(tokenPattern.FindAllString(sentence, -1), func(s string) token { return token{s, strings.ToLower(s)} })
		if i == 0 {
			first = tokens
		}
		if at := slices.IndexFunc(tokens, func(t token) bool { return modals[t.lower] }); at >= 0 {
			demands = append(demands, demand{tokens[:at], withoutReasons(tokens[at:])})
		}
	}
	if len(demands) == 0 {
		return []demand{{tokens: withoutReasons(first)}}
	}
	return demands
}

// withoutReasons drops each reason, which runs to the next MUST or semicolon.
func withoutReasons(tokens []token) []token {
	var kept []token
	inReason := false
	for i, t := range tokens {
		isPurpose := t.lower == "to" && i > 0 && i+1 < len(tokens) && purposeVerbs[tokens[i+1].lower] && tokens[i-1].lower != "able"
		switch {
		case reasonWords[t.lower] || isPurpose:
			inReason = true
		case t.lower == ";" || t.lower == "must" || t.lower == "shall":
			inReason = false
		}
		if !inReason {
			kept = append(kept, t)
		}
	}
	return kept
}

// word returns the token at i in lower case, or "" past either end.
func (d demand) word(i int) string {
	if i < 0 || i >= len(d.tokens) {
		return ""
	}
	return d.tokens[i].lower
}

// anyOf reports whether one of the tokens is in the set.
func anyOf(tokens []token, set map[string]bool) bool {
	return slices.ContainsFunc(tokens, func(t token) bool { return set[t.lower] })
}

// inBrackets reports whether the token at i is in an aside.
func (d demand) inBrackets(i int) bool {
	count := func(mark string) int { return lists.Count(d.tokens[:i], func(t token) bool { return t.lower == mark }) }
	return count("(") > count(")")
}

var (
	// standingVerbs ask for something to stay as it is, or not to happen.
	standingVerbs = strs.SetOf("not never only remain continue stay keep preserve retain still")
	universals    = strs.SetOf("all each every any no existing")
)

// asksForWork reports whether a requirement asks for something to be built. A prohibition,
// an option, or a rule that all the work must keep has no task of its own.
func asksForWork(text string) bool {
	d := demandsIn(text)[0]
	switch {
	case d.word(0) == "may" || d.word(0) == "should" || d.word(0) == "cannot" || standingVerbs[d.word(1)] || d.word(2) == "no":
		return false
	case len(d.subject) > 0 && universals[d.subject[0].lower]:
		return false
	}
	return true
}
