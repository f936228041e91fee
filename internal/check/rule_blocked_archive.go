package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/check/openspec"
)

var blockedArchiveRule = rule{
	name:         "blocked-archive",
	severity:     Warning,
	summary:      "OpenSpec could not merge a change into its main spec.",
	find:         findBlockedArchives,
	opensFiles:   true,
	neverGrouped: true,
}

func findBlockedArchives(in *input) []Finding {
	var findings []Finding
	for _, o := range obstaclesOf(in) {
		var cause, fix string
		switch o.Kind {
		case openspec.NameTaken:
			cause = fmt.Sprintf("The name %s clashes with %s in the main spec of %s", quote(o.Name), quote(o.Other), o.file.capability)
			fix = `Choose another name, or change that one under "## MODIFIED Requirements".`
		case openspec.LooseHeading:
			cause = fmt.Sprintf("In the main spec the heading %s would end %s and leave a requirement with no scenario", quote(o.Other), quote(o.Name))
			fix = `Remove the heading, or write it as "#### Scenario: Name" or "### Requirement: Name".`
		case openspec.InvalidMain:
			cause = fmt.Sprintf("OpenSpec rejects %s (line %d)", o.main, o.At)
			fix = "Mend the main spec first. Checking it lists what is wrong."
		case openspec.Emptied:
			cause = fmt.Sprintf("The main spec of %s would have no requirement left", o.file.capability)
			fix = `To delete it, put "schema: spec-driven" and "retire_capabilities: true" in the change's .openspec.yaml.`
		case openspec.HoldsMore:
			cause = fmt.Sprintf("Retiring %s would delete text that is in no requirement (line %d)", o.main, o.At)
			fix = `Remove that text, or move it under "## Purpose".`
		default:
			continue
		}
		findings = append(findings, o.finding(cause+", so archiving would stop.", fix))
	}
	return findings
}
