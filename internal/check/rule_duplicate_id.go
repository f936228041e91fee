package check

import (
	"fmt"
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var duplicateIDRule = rule{
	name:     "duplicate-id",
	severity: Error,
	summary:  "An id is defined twice.",
	find:     findDuplicateIDs,
}

func findDuplicateIDs(in *input) []Finding {
	if in.Format == spec.OpenSpec {
		return findDuplicateNames(in)
	}
	var findings []Finding
	duplicates := in.Duplicates
	// Two lists in one file are one fault, and the authors may well know which of them counts.
	if shared := lists.Filter(duplicates, in.spansTaskLists); len(shared) >= minGroupSize {
		findings = append(findings, secondListWarning(in.SecondList, shared))
		duplicates = slices.DeleteFunc(slices.Clone(duplicates), in.spansTaskLists)
	}
	for _, d := range duplicates {
		findings = append(findings, finding(firstLine(d.Place), d.ID, fmt.Sprintf("%s is already defined on line %d.", in.displayID(d.ID), d.First.Line),
			"Give this one an id that is not in use, or merge the two."))
	}
	return findings
}

// spansTaskLists reports whether d is a task of a second list with an id of the first.
func (in *input) spansTaskLists(d spec.Duplicate) bool {
	start := in.SecondList
	return d.File == start.File && d.First.Line < start.Line && start.Line <= d.Line
}

func secondListWarning(start spec.Place, shared []spec.Duplicate) Finding {
	f := finding(start, "second task list",
		fmt.Sprintf("A second task list starts here and uses %d ids of the first again, beginning with %s. The tasks of both count.", len(shared), shared[0].ID),
		"Delete the list that no longer applies, or give this one's tasks ids that are not in use.")
	f.Severity = Warning
	return f
}
