package check

var missingKeywordRule = rule{
	name:     "missing-keyword",
	severity: Warning,
	summary:  "An OpenSpec requirement says neither SHALL nor MUST.",
	find:     findMissingKeywords,
}

func findMissingKeywords(in *input) []Finding {
	var findings []Finding
	for _, r := range fullRequirements(in) {
		if !r.file.Translated && r.Text() != "" && !r.HasKeyword() {
			findings = append(findings, finding(r.file.at(r.Line), r.Name, quote(r.Name)+" says neither SHALL nor MUST.",
				"Use one of them, in capitals, in the text between the heading and the first scenario."))
		}
	}
	return findings
}
