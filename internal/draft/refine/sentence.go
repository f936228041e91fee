package refine

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const prepositions = `in|on|at|to|by|via|for|from|with|within|without|of|after|before|every|under|over|until|using|through|than|as`

var (
	yesOrNo = pattern(`^(yes|no)([,.!]|$)`)
	// unfinished is how a sentence ends when the marker stands for its next words.
	unfinished        = pattern(`(?:\b(?:` + prepositions + `|a|an|the|is|are|be|and|or|most|least)|\b(?:must|shall|should|may|can)(?: not)?(?: \w+)?|[:：(=|]\**)$`)
	continuesSentence = pattern(`^(?:` + prepositions + `|only|when|if|unless)\b`)
	hasVerb           = pattern(`\S\s+(must|shall|should|may|can|cannot|will|is|are|has|have|gets?|does|do)\b`)
	sentenceStop      = lazy.MustCompile(`[.!?。！？]$`)
	unspaced          = lazy.MustCompile(`[\p{Han}\p{Hiragana}\p{Katakana}]$`)
)

// insertAnswer joins the two halves of a statement with an answer in the marker's place.
// An answer that may not fit the grammar is put in brackets.
func insertAnswer(before, after, question, answer string) string {
	lead := strings.TrimRight(before, " \t\n")
	ended, last := sentenceStop.FindString(lead), strings.Trim(after, " .。") == ""
	whole := isSentence(answer)
	if yesOrNo.MatchString(answer) {
		answer, whole = prose.Capital(question)+" "+prose.Capital(answer), true
	}
	phrase := strs.TrimPunctuation(answer)
	if !whole {
		phrase = prose.Uncapital(phrase)
	}
	switch {
	case strings.HasSuffix(lead, "(") && strings.HasPrefix(after, ")"):
		return before + escape(phrase) + after
	case last && (whole && ended != "" || strings.HasSuffix(strings.TrimRight(lead, "*"), ":")):
		return lead + " " + escape(prose.Sentence(answer))
	case ended != "":
		if last {
			after = ""
		}
		return strings.TrimSuffix(lead, ended) + " (" + escape(phrase) + ")" + ended + after
	case whole && unfinished.MatchString(lead):
		return before + "(as clarified: " + escape(phrase) + ")" + after
	case whole && last:
		return lead + ". " + escape(prose.Sentence(answer))
	case !whole && fits(lead, after, phrase):
		return before + escape(withoutRepeatedWords(lead, after, phrase)) + after
	}
	return lead + " (" + escape(phrase) + ")" + after
}

func isSentence(answer string) bool {
	const fewestWords = 5
	first, _ := utf8.DecodeRuneInString(answer)
	punctuated := unicode.IsUpper(first) && sentenceStop.MatchString(answer) && len(strings.Fields(answer)) >= fewestWords
	return !continuesSentence.MatchString(answer) && (punctuated || hasVerb.MatchString(answer))
}

func fits(lead, after, phrase string) bool {
	next, _ := utf8.DecodeRuneInString(strings.TrimSpace(after))
	first, _ := utf8.DecodeRuneInString(phrase)
	return unfinished.MatchString(lead) || continuesSentence.MatchString(phrase) || unspaced.MatchString(lead) ||
		unicode.IsLetter(next) && unicode.IsDigit(first)
}

// withoutRepeatedWords drops from phrase a word that the sentence has already: "for [how
// long?]" answered "for a year", or "[how many?] days" answered "21 days".
func withoutRepeatedWords(lead, after, phrase string) string {
	words, preceding, following := strings.Fields(phrase), strings.Fields(lead), strings.Fields(after)
	if len(words) > 1 && len(preceding) > 0 && strings.EqualFold(words[0], preceding[len(preceding)-1]) {
		words = words[1:]
	}
	if len(words) > 1 && len(following) > 0 && strings.EqualFold(words[len(words)-1], strs.TrimPunctuation(following[0])) {
		words = words[:len(words)-1]
	}
	return strings.Join(words, " ")
}
