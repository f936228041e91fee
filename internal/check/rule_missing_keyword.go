package check

import "github.com/specbot-dev/specbot/internal/text/strs"

var missingKeywordRule = rule{
	name:     "missing-keyword",
	severity: Warning,
	summary:  "An OpenSpec requirement says neither SHALL nor MUST.",
	find:     findMissingKeywords,
}

func findMissingKeywords(in *input) []Finding {
	var findings []Finding
	for _, req := range fullRequirements(in) {
		if isEnglish(in) && req.Text != "" && !strs.ContainsAny(req.Text, "SHALL", "MUST") {
			findings = append(findings, finding(firstLine(req.Place), req.ID, quote(req.ID)+" says neither SHALL nor MUST.", "State it with SHALL or MUST."))
		}
	}
	return findings
}
