package check

import "fmt"

var vagueWordingRule = rule{
	name:     "vague-wording",
	severity: Warning,
	summary:  "A requirement rests on a vague word and gives no measure.",
	find:     findVagueRequirements,
}

func findVagueRequirements(in *input) []Finding {
	var findings []Finding
	for _, s := range statementsOf(in).requirements {
		if isEnglish(in) && s.vague != "" && !s.measured && !s.unfinished {
			findings = append(findings, finding(s.Place, s.id, fmt.Sprintf("%s says %q and gives no measure.", in.displayID(s.id), s.vague),
				"Put a number or an observable result in place of the word."))
		}
	}
	return findings
}
