package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/spec"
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
	for _, d := range in.Duplicates {
		findings = append(findings, finding(firstLine(d.Place), d.ID, fmt.Sprintf("%s is already defined on line %d.", in.displayID(d.ID), d.First.Line),
			"Give this one an id that is not in use, or merge the two."))
	}
	return findings
}
