package check

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/check/coverage"
)

var requirementWithoutTaskRule = rule{
	name:     "requirement-without-task",
	severity: Warning,
	summary:  "No task was found for a requirement.",
	find:     findRequirementsWithoutTask,
}

// findRequirementsWithoutTask reports a requirement with no task if the tasks usually
// cite requirements, or if none of them shares its words. In other cases the lack is
// only a guess, which the coverage table shows.
func findRequirementsWithoutTask(in *input) []Finding {
	if len(in.Problems) > 0 || in.coverage.Translated {
		return nil
	}
	var findings []Finding
	usuallyCite := tasksUsuallyCite(in)
	for i, c := range in.coverage.Requirements {
		isParent := i+1 < len(in.Requirements) && strings.HasPrefix(in.Requirements[i+1].ID, c.ID+".")
		// A non-functional or optional requirement often has no task of its own.
		unmentioned := c.Unechoed && isEnglish(in) && !strings.HasPrefix(c.ID, "NFR") && !strings.Contains(in.Requirements[i].Text, " MAY ")
		if c.State == coverage.None && !isParent && (usuallyCite || unmentioned) {
			findings = append(findings, finding(firstLine(in.Requirements[i].Place), c.ID, "No task was found for "+in.displayID(c.ID)+".",
				"Add a task for it, or name it on the task that serves it."))
		}
	}
	return findings
}

// tasksUsuallyCite reports whether the tasks cite so many of the requirements that an
// uncited one was probably forgotten.
func tasksUsuallyCite(in *input) bool {
	c := in.coverage
	cited, noTask, live := c.Count(coverage.Cited), c.Count(coverage.None), c.Live()
	return cited > 0 && (3*cited >= 2*live || 2*cited >= live && noTask == 1 || cited+noTask == live)
}
