package check

import (
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

var conflictingDeltaRule = rule{
	name:     "conflicting-delta",
	severity: Error,
	summary:  "An OpenSpec change does two things to one requirement.",
	find:     findConflictingDeltas,
}

func findConflictingDeltas(in *input) []Finding {
	type use struct {
		verb string
		line int
	}
	var findings []Finding
	uses := map[[2]string][]use{}
	// A change may modify a requirement under its new name, and may reuse its old name.
	compatible := map[[2]string]bool{{"renamed to", "modified"}: true, {"renamed", "added"}: true, {"renamed", "renamed to"}: true}
	record := func(at spec.Place, name, verb string) {
		key := [2]string{at.File, name}
		for _, u := range uses[key] {
			if u.verb == verb && !strings.HasPrefix(verb, "renamed") { // duplicate-id reports it
				return
			}
			if !compatible[[2]string{u.verb, verb}] && !compatible[[2]string{verb, u.verb}] {
				findings = append(findings, finding(firstLine(at), name, fmt.Sprintf("%s is %s here and %s on line %d.", quote(name), verb, u.verb, u.line),
					"Keep one operation for it. To rename and modify it, modify it under its new name."))
				return
			}
		}
		uses[key] = append(uses[key], use{verb, at.Line})
	}
	for _, d := range in.Deltas {
		for _, req := range d.Requirements {
			record(req.Place, req.ID, strings.ToLower(string(d.Operation)))
		}
		for _, pair := range d.Renames {
			if pair.From == "" || pair.To == "" {
				findings = append(findings, finding(pair.Place, pair.From+pair.To, "This rename lacks its FROM or its TO line.", "Write both lines."))
				continue
			}
			record(pair.Place, pair.From, "renamed")
			record(pair.Place, pair.To, "renamed to")
		}
	}
	return findings
}
