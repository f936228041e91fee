package check

import (
	"fmt"
)

var unmeasurableCriterionRule = rule{
	name:     "unmeasurable-criterion",
	severity: Warning,
	summary:  "A success criterion rests on a judgement and gives no measure.",
	find:     findUnmeasurableCriteria,
}

func findUnmeasurableCriteria(in *input) []Finding {
	var findings []Finding
	for _, s := range statementsOf(in).criteria {
		if !isEnglish(in) || s.measured || s.unfinished {
			continue
		}
		j := judgement{word: opinionPhrases.first(s.lower)}
		if j.word == "" && s.judging {
			j = findJudgement(s.prose, func(word string) bool { return vagueWords[word] || opinionWords[word] })
		}
		if j.word != "" {
			findings = append(findings, finding(s.Place, s.id, fmt.Sprintf("%s rests on %q and gives nothing to count or time.", in.displayID(s.id), j.word),
				"State a number, a share or a time that shows whether it is met.").noticeIf(j.incidental))
		}
	}
	return findings
}

var opinionPhrases = phrasesOf("works well", "work well", "performs well", "users like the", "high quality")
