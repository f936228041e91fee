package assisted

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

var typography = strings.NewReplacer("‘", "'", "’", "'", "“", `"`, "”", `"`, "–", "-", "—", "-")

// normalize evens out quotes, dashes and spacing, which models change by accident when
// they copy text.
func normalize(text string) string { return strs.OneLine(typography.Replace(text)) }

func joinLines(lines []string) string { return strings.Join(lines, "\n") + "\n" }

// excerpt shortens text to one line that can be quoted in a message.
func excerpt(text string) string {
	return strs.Clip(strs.OneLine(text), 80)
}

// Thresholds for trigrams.similarity.
const (
	akin       = 0.3  // could be a rewording
	similar    = 0.5  // is probably a rewording
	nearlySame = 0.7  // is the same item, whatever ids the two carry
	copied     = 0.98 // has no words of its own
)

func withoutIDs(text string) string {
	return spec.ReplaceIDs(text, func(spec.ID) string { return " " })
}

var stopWords = words.NewStopList("system able needs clarification depends removed priority")

// trigrams is the set of three-character runs in a text's words, less ids and stop words.
// Unlike whole words, they can be compared in any script and inflection.
type trigrams map[[3]rune]bool

func trigramsOf(text string) trigrams {
	w := trigrams{}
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

// similarity returns a score from 0, nothing in common, to 1, the same words.
func (w trigrams) similarity(other trigrams) float64 {
	return 2 * w.shared(other) / float64(max(1, len(w)+len(other)))
}

// share returns how much of part is in w, from 0 to 1.
func (w trigrams) share(part trigrams) float64 { return w.shared(part) / float64(max(1, len(part))) }

func (w trigrams) shared(other trigrams) float64 {
	shared := 0.0
	for run := range other {
		if w[run] {
			shared++
		}
	}
	return shared
}
