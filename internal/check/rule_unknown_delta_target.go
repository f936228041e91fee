package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/spec"
)

var unknownDeltaTargetRule = rule{
	name:       "unknown-delta-target",
	severity:   Warning,
	summary:    "A change modifies or renames a requirement that the main spec lacks.",
	find:       findUnknownDeltaTargets,
	opensFiles: true,
}

func findUnknownDeltaTargets(in *input) []Finding {
	var findings []Finding
	former := formerNames(in)
	require := func(d spec.Delta, at spec.Place, name, otherName string) {
		main := mainSpecOf(in, d.Capability)
		_, has := main[name]
		if _, hasOther := main[otherName]; main != nil && name != "" && !has && !hasOther {
			findings = append(findings, finding(firstLine(at), name,
				fmt.Sprintf("The main spec of %s has no requirement named %s, so archiving would stop.", d.Capability, quote(name)),
				"Spell the name as the main spec does, or move the requirement under ADDED."))
		}
	}
	for _, d := range in.Deltas {
		for _, pair := range d.Renames {
			require(d, pair.Place, pair.From, pair.To)
		}
		for _, req := range d.Requirements {
			if d.Operation == spec.Modified {
				require(d, req.Place, req.ID, former[[2]string{d.Capability, req.ID}])
			}
		}
	}
	return findings
}
