package assisted

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

var typography = strings.NewReplacer("‘", "'", "’", "'", "“", `"`, "”", `"`, "–", "-", "—", "-")

// plain evens out what models change without meaning to when they copy text.
func plain(text string) string { return strs.OneLine(typography.Replace(text)) }

func joinLines(lines []string) string { return strings.Join(lines, "\n") + "\n" }

// shorten makes text fit to quote in a message.
func shorten(text string) string {
	return strs.Clip(strs.OneLine(text), 80)
}

// How alike two wordings are. The scale is that of likeness.
const (
	related = 0.3  // could be a rewording
	alike   = 0.5  // probably is
	twins   = 0.7  // is, whatever ids they carry
	copied  = 0.98 // has no words of its own
)

func withoutIDs(text string) string {
	return spec.ReplaceIDs(text, func(spec.ID) string { return " " })
}

var stopWords = words.NewStopList("system able needs clarification depends removed priority")

// wording is the runs of three characters in a text's telling words. Unlike the
// words themselves, they compare alike in every script and inflection.
type wording map[[3]rune]bool

func wordingOf(text string) wording {
	w := wording{}
	for _, word := range words.Lower(withoutIDs(text)) {
		if stopWords[word] {
			continue
		}
		runes := []rune(" " + word + " ")
		for i := range len(runes) - 2 {
			w[[3]rune(runes[i:])] = true
		}
	}
	return w
}

// likeness runs from 0, nothing in common, to 1, the same words.
func (w wording) likeness(other wording) float64 {
	return 2 * w.shared(other) / float64(max(1, len(w)+len(other)))
}

// share is how much of part is in w, from 0 to 1.
func (w wording) share(part wording) float64 { return w.shared(part) / float64(max(1, len(part))) }

func (w wording) shared(other wording) float64 {
	shared := 0.0
	for run := range other {
		if w[run] {
			shared++
		}
	}
	return shared
}
