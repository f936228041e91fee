package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/check/openspec"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var incompleteRequirementRule = rule{
	name:     "incomplete-requirement",
	severity: Error,
	summary:  "An OpenSpec requirement has no text or no scenario.",
	find:     findIncompleteRequirements,
}

func findIncompleteRequirements(in *input) []Finding {
	var findings []Finding
	for _, r := range fullRequirements(in) {
		if r.Text() == "" {
			findings = append(findings, finding(r.file.at(r.Line), r.Name+": text", quote(r.Name)+" has no text.",
				"Say what the system SHALL do, between the heading and the first scenario."))
		}
		if !in.Current && !r.HasScenario() {
			findings = append(findings, noScenario(r.file, r.Requirement))
		}
	}
	if f, ok := mainSpecFile(in); ok {
		for _, e := range f.Entries() {
			switch r := f.RequirementAt(e.Line); {
			case e.HasScenario:
			case r != nil && r.Line == e.Line:
				findings = append(findings, noScenario(f, *r))
			default:
				findings = append(findings, finding(f.at(e.Line), e.Title,
					fmt.Sprintf(`OpenSpec takes each heading directly under "Requirements" for a requirement, and %s has no scenario.`, quote(e.Title)),
					`Move it out of that section, or write it as "### Requirement: Name" with a "#### Scenario: Name" under it.`))
			}
		}
	}
	return warningsIf(spec.Archived(in.Dir), findings...)
}

func noScenario(f openSpecFile, r openspec.Requirement) Finding {
	if m, ok := r.MisspelledScenario(); ok {
		return finding(f.at(m.Line), r.Name, fmt.Sprintf("OpenSpec does not read %s, so %s has no scenario.", quote(m.Text), quote(r.Name)), writeAs(m))
	}
	if s, ok := lists.Find(r.Scenarios(), func(s openspec.Scenario) bool { return !s.HasSteps }); ok {
		return finding(f.at(s.Line), r.Name, fmt.Sprintf("The scenario %s has no steps, so %s has no scenario.", quote(s.Name), quote(r.Name)),
			`Add "- **WHEN** …" and "- **THEN** …" lines under it.`)
	}
	return finding(f.at(r.Line), r.Name, quote(r.Name)+" has no scenario.", `Add a "#### Scenario: Name" heading under it, with WHEN and THEN lines.`)
}
