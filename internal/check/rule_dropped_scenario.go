package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/check/openspec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var droppedScenarioRule = rule{
	name:       "dropped-scenario",
	severity:   Error,
	summary:    "A MODIFIED requirement leaves out a scenario that the main spec has.",
	find:       findDroppedScenarios,
	opensFiles: true,
}

func findDroppedScenarios(in *input) []Finding {
	dropped := lists.Filter(obstaclesOf(in), func(o obstacle) bool { return o.Kind == openspec.DroppedScenario })
	var findings []Finding
	for len(dropped) > 0 {
		o, n := dropped[0], 1
		for n < len(dropped) && dropped[n].main == o.main && dropped[n].Line == o.Line {
			n++
		}
		findings = append(findings, o.finding(
			fmt.Sprintf("%s leaves out %s that the main spec has, so OpenSpec refuses it: %s.", quote(o.Name), strs.Count(n, "scenario"),
				enumerate(dropped[:n], func(o obstacle) string { return quote(o.Other) })),
			"Copy what is left out, under the same names: MODIFIED replaces the whole requirement."))
		dropped = dropped[n:]
	}
	// Once the work is done, it is as likely that the main spec has moved on since.
	return warningsIf(Finished(in.Feature), findings...)
}
