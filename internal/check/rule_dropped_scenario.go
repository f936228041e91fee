package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/spec"
)

var droppedScenarioRule = rule{
	name:       "dropped-scenario",
	severity:   Error,
	summary:    "A MODIFIED requirement leaves out a scenario that the main spec has.",
	find:       findDroppedScenarios,
	opensFiles: true,
}

func findDroppedScenarios(in *input) []Finding {
	var findings []Finding
	former := formerNames(in)
	for _, d := range in.Deltas {
		if d.Operation != spec.Modified {
			continue
		}
		main := mainSpecOf(in, d.Capability)
		for _, req := range d.Requirements {
			current, ok := main[req.ID]
			if !ok {
				current = main[former[[2]string{d.Capability, req.ID}]]
			}
			kept := map[string]bool{}
			for _, s := range req.Scenarios {
				kept[s.Name] = true
			}
			for _, s := range current.Scenarios {
				if !kept[s.Name] {
					findings = append(findings, finding(firstLine(req.Place), req.ID+": "+s.Name,
						fmt.Sprintf("%s leaves out the scenario %s, which archiving would delete from the main spec.", quote(req.ID), quote(s.Name)),
						"Copy the scenario here: MODIFIED replaces the whole requirement."))
				}
			}
		}
	}
	return findings
}
