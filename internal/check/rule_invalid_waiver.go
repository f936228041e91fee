package check

var invalidWaiverRule = rule{
	name:        "invalid-waiver",
	severity:    Warning,
	summary:     "A specbot:ignore comment names no rule or gives no reason.",
	find:        findInvalidWaivers,
	neverWaived: true,
}

func findInvalidWaivers(in *input) []Finding {
	var findings []Finding
	for _, w := range in.waivers {
		switch {
		case !w.known:
			findings = append(findings, finding(w.Place, w.rule, "This waiver has no effect: "+quote(w.rule)+" is not a rule.",
				"Write <!-- specbot:ignore RULE reason -->, with the rule's name as its finding gives it."))
		case w.reason == "":
			findings = append(findings, finding(w.Place, w.rule, "This waiver has no effect: it gives no reason.", "Say why after the rule's name."))
		}
	}
	return findings
}
