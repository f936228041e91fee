package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/spec"
)

var vagueWordingRule = rule{
	name:     "vague-wording",
	severity: Warning,
	summary:  "A requirement rests on a vague word and gives no measure.",
	find:     findVagueRequirements,
}

// findVagueRequirements warns where the vague word is what the requirement asks for. An
// OpenSpec requirement's scenarios usually say what it means.
func findVagueRequirements(in *input) []Finding {
	var findings []Finding
	for _, s := range statementsOf(in).requirements {
		if !s.judging || s.measured || s.unfinished || !isEnglish(in) {
			continue
		}
		if j := findJudgement(s.prose, func(word string) bool { return vagueWords[word] }); j.word != "" {
			findings = append(findings, finding(s.Place, s.id, fmt.Sprintf("%s says %q and gives no measure.", in.displayID(s.id), j.word),
				"Put a number or an observable result in place of the word.").noticeIf(j.incidental || in.Format == spec.OpenSpec && !j.predicate))
		}
	}
	return findings
}
