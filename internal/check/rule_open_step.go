package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var openStepRule = rule{
	name:     "open-step",
	severity: Warning,
	summary:  "A ticked task has open checkboxes under it.",
	find:     findOpenSteps,
}

func findOpenSteps(in *input) []Finding {
	var findings []Finding
	for _, t := range in.Tasks {
		open := lists.Filter(t.Steps, func(s spec.Step) bool { return !s.Done })
		if t.Done && !t.Retired && len(open) > 0 {
			name := coverage.Name(t)
			findings = append(findings, finding(line(t.File, open[0].Line), name,
				fmt.Sprintf("Task %s is done, but has %s.", name, strs.Count(len(open), "open step")), "Tick or strike through the steps, or clear the task's box."))
		}
	}
	return findings
}
