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
	var findings []Finding
	report := func(id string, at, first spec.Place) {
		fix := "Give this one an id that is not in use, or merge the two."
		if in.Format == spec.OpenSpec {
			fix = "Rename this one, or merge the two."
		}
		findings = append(findings, finding(firstLine(at), id, fmt.Sprintf("%s is already defined on line %d.", in.displayID(id), first.Line), fix))
	}
	if in.Format != spec.OpenSpec {
		for _, d := range in.Duplicates {
			report(d.ID, d.Place, d.First)
		}
		return findings
	}
	type key struct {
		file, name string
		operation  spec.Operation
	}
	first := map[key]spec.Place{}
	deltas := in.Deltas
	if in.Current {
		deltas = []spec.Delta{{Requirements: in.Requirements}}
	}
	for _, delta := range deltas {
		for _, req := range delta.Requirements {
			k := key{req.File, req.ID, delta.Operation}
			if place, seen := first[k]; seen {
				report(req.ID, req.Place, place)
			} else {
				first[k] = req.Place
			}
		}
	}
	return findings
}
