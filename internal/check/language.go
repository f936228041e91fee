package check

import (
	"unicode"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

var (
	englishWords = strs.SetOf("the and of to with that for be is are when then from by it can not their or on each if all must shall should")
	otherWords   = strs.SetOf(`der die das und nicht mit ist werden wird muss ein eine für le la les des et est une dans pour doit être du
		el los las que por para con una debe del se em não uma deve ser di che il het een van moet och att som är się nie jest dan yang untuk ve bir için`)
)

// isEnglish reports whether the spec is written in English. It samples the
// requirements, because a template's headings and labels are English in every
// language.
var isEnglish = cached(func(in *input) bool {
	var sample []string
	for _, req := range lists.First(in.Requirements, 12) {
		sample = append(sample, req.Text)
	}
	if len(sample) < 3 && len(in.Specs) > 0 {
		for _, b := range lists.First(in.Specs[0].Blocks, 60) {
			if b.Kind != spec.Heading && b.Authored() {
				sample = append(sample, b.Text)
			}
		}
	}
	english, other := 0, 0
	for _, text := range sample {
		for word := range words.Compounds(markdown.BlankCodeSpans(strs.Head(text, 300))) {
			switch {
			case englishWords[word]:
				english++
			case otherWords[word]:
				other++
			default:
				other += foreignScriptWeight(word)
			}
		}
	}
	return english >= 2*other
})

// foreignScriptWeight counts every four letters of a non-Latin script as one word,
// since some scripts put no spaces between words.
func foreignScriptWeight(word string) int {
	n := 0
	for _, c := range word {
		if c >= 0x250 && unicode.IsLetter(c) { // past the Latin blocks
			n++
		}
	}
	return (n + 3) / 4
}
