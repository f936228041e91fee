package check

import (
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

var placeholderRule = rule{
	name:     "placeholder",
	severity: Warning,
	summary:  "A template's placeholder, or a TBD, is left in.",
	find:     findPlaceholders,
}

func findPlaceholders(in *input) []Finding {
	var findings []Finding
	for _, d := range in.Documents() {
		if isUnfilledTemplate(in, d) {
			continue
		}
		if isMostlyTemplate(in, d) {
			findings = append(findings, finding(topOf(d), "template", path.Base(d.Path)+" is still the template, though the work has begun.", "Fill it in, or remove it."))
			continue
		}
		for _, b := range placeholdersOf(in)[d] {
			if in.Current && isPurpose(d, b.line) {
				continue // short-purpose reports it
			}
			// The plan's template has instructions and sample rows that plans keep with no harm.
			boilerplate := d == in.Plan && b.text[0] == '[' && !b.field && !b.title
			findings = append(findings, finding(line(d.Path, b.line), b.text, "The placeholder "+clip(b.text)+" is left in.",
				"Replace it with the real content, or remove it.").noticeIf(boilerplate || b.aside))
		}
	}
	return findings
}

// isPurpose reports whether a line of a main spec is a TBD that stands for its whole purpose.
func isPurpose(d *spec.Document, n int) bool {
	upTo := d.Within(spec.Place{Line: 1, EndLine: n})
	last := len(upTo) - 1
	return last > 0 && upTo[last-1].Text == "Purpose" && strings.HasPrefix(upTo[last].Text, "TBD")
}
