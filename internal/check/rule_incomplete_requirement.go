package check

var incompleteRequirementRule = rule{
	name:     "incomplete-requirement",
	severity: Error,
	summary:  "An OpenSpec requirement has no text or no scenario.",
	find:     findIncompleteRequirements,
}

func findIncompleteRequirements(in *input) []Finding {
	var findings []Finding
	for _, req := range fullRequirements(in) {
		if req.Text == "" {
			findings = append(findings, finding(firstLine(req.Place), req.ID+": text", quote(req.ID)+" has no text.",
				"Say what the system SHALL do, between the heading and the first scenario."))
		}
		if len(req.Scenarios) == 0 {
			findings = append(findings, finding(firstLine(req.Place), req.ID, quote(req.ID)+" has no scenario.",
				`Add a "#### Scenario: Name" heading under it, with WHEN and THEN lines.`))
		}
	}
	return findings
}
