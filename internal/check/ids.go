package check

import (
	"cmp"
	"fmt"

	"github.com/specbot-dev/specbot/internal/spec"
)

func duplicateIDs(r *review) []Finding {
	var findings []Finding
	report := func(id string, at, first spec.Place) {
		fix := "Give this one an id that is not in use, or merge the two."
		if r.Format == spec.OpenSpec {
			fix = "Rename this one, or merge the two."
		}
		findings = append(findings, finding(opening(at), id, fmt.Sprintf("%s is already defined on line %d.", r.name(id), first.Line), fix))
	}
	if r.Format != spec.OpenSpec {
		for _, d := range r.Duplicates {
			report(d.ID, d.Place, d.First)
		}
		return findings
	}
	type key struct {
		file, name string
		operation  spec.Operation
	}
	first := map[key]spec.Place{}
	deltas := r.Deltas
	if r.Current {
		deltas = []spec.Delta{{Requirements: r.Requirements}}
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

// name is a requirement's id as a sentence can hold it.
func (r *review) name(id string) string {
	if r.Format == spec.OpenSpec {
		return quote(id)
	}
	return id
}

func unknownIDs(r *review) []Finding {
	if len(r.Problems) > 0 { // it may be in the part that could not be read
		return nil
	}
	var findings []Finding
	for _, ref := range r.Unknown {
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
