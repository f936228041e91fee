package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/check/openspec"
)

var unknownDeltaTargetRule = rule{
	name:       "unknown-delta-target",
	severity:   Warning,
	summary:    "A change modifies, renames or removes a requirement that the main spec lacks.",
	find:       findUnknownDeltaTargets,
	opensFiles: true,
}

func findUnknownDeltaTargets(in *input) []Finding {
	var findings []Finding
	for _, o := range obstaclesOf(in) {
		switch {
		case o.Kind == openspec.NoMain:
			findings = append(findings, o.finding(fmt.Sprintf("There is no %s to change, so archiving would stop.", o.main),
				`Name the folder as the main spec's is named, or put a new capability's requirements under "## ADDED Requirements".`))
		case o.Kind == openspec.NoTarget && o.Other != "":
			findings = append(findings, o.finding(fmt.Sprintf("The main spec of %s spells %s as %s, so archiving would stop.", o.file.capability, quote(o.Name), quote(o.Other)),
				writeAs(openspec.Misspelling{Want: "### Requirement: " + o.Other})))
		case o.Kind == openspec.NoTarget:
			findings = append(findings, o.finding(fmt.Sprintf("The main spec of %s has no requirement named %s, so archiving would stop.", o.file.capability, quote(o.Name)),
				`Spell the name as the main spec does, or move the requirement under "## ADDED Requirements".`))
		}
	}
	return findings
}
