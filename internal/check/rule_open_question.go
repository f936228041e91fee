package check

var openQuestionRule = rule{
	name:         "open-question",
	severity:     Warning,
	summary:      "A NEEDS CLARIFICATION marker is unanswered.",
	find:         findOpenQuestions,
	neverGrouped: true,
}

func findOpenQuestions(in *input) []Finding {
	var findings []Finding
	for _, q := range in.OpenQuestions {
		findings = append(findings, finding(q.Place, clip(q.Text), "Open question: "+clipTo(q.Text, 200),
			"Answer it with /clarify, or write the answer in place of the marker."))
	}
	return findings
}
