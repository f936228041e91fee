package check

import (
	"cmp"
	"fmt"
)

var unknownIDRule = rule{
	name:     "unknown-id",
	severity: Error,
	summary:  "A task cites, or depends on, an id that exists nowhere.",
	find:     findUnknownIDs,
}

func findUnknownIDs(in *input) []Finding {
	if len(in.Problems) > 0 { // the id may be defined in a file that could not be read
		return nil
	}
	var findings []Finding
	for _, ref := range in.Unknown {
		message := fmt.Sprintf("%s cites %s, which the spec does not define.", cmp.Or(ref.By, "This line"), ref.ID)
		fix := "Cite a requirement that exists. For another feature's, put its number first: 012/" + ref.ID + "."
		if ref.IsTask {
			subject := "This line"
			if ref.By != "" {
				subject = "A dependency of " + ref.By
			}
			message = fmt.Sprintf("%s names %s, which is not in the task list.", subject, ref.ID)
			fix = "Name a task that exists, or remove the reference."
		}
		findings = append(findings, finding(ref.Place, ref.ID, message, fix))
	}
	return findings
}
