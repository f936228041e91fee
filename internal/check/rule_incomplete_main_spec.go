package check

var incompleteMainSpecRule = rule{
	name:      "incomplete-main-spec",
	severity:  Error,
	summary:   "An OpenSpec main spec has no purpose or no requirement.",
	find:      findIncompleteMainSpec,
	wholeFile: true,
}

func findIncompleteMainSpec(in *input) []Finding {
	if !in.Current || len(in.Specs) == 0 {
		return nil
	}
	var findings []Finding
	if _, text := purposeOf(in); text == "" {
		findings = append(findings, finding(topOf(in.Specs[0]), "Purpose", "This main spec has no purpose.", `Say what the capability is for under "## Purpose".`))
	}
	if len(in.Requirements) == 0 {
		findings = append(findings, finding(topOf(in.Specs[0]), "Requirements", "This main spec has no requirement.",
			`Add a "### Requirement: Name" block under "## Requirements".`))
	}
	return findings
}
