package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check/openspec"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var conflictingDeltaRule = rule{
	name:     "conflicting-delta",
	severity: Error,
	summary:  "An OpenSpec change does two things to one requirement.",
	find:     findConflictingDeltas,
}

const writeRename = "Write a line \"- FROM: `### Requirement: Old`\" and then a line \"- TO: `### Requirement: New`\"."

// compatibleUses are the two things that a change may do to one name. It may modify or
// remove a requirement under its new name, and may use its old name again.
var compatibleUses = map[[2]string]bool{
	{"renamed to", "modified"}: true, {"renamed to", "removed"}: true, {"renamed", "added"}: true, {"renamed", "renamed to"}: true,
}

func findConflictingDeltas(in *input) []Finding {
	var findings []Finding
	for _, f := range deltaSpecs(in) {
		findings = append(findings, conflictsIn(f)...)
	}
	return warningsIf(spec.Archived(in.Dir), findings...)
}

func conflictsIn(f openSpecFile) []Finding {
	type use struct {
		name, verb string
		line       int
	}
	var findings []Finding
	var uses []use
	for _, r := range append(f.Written(), f.Under(spec.Removed)...) {
		uses = append(uses, use{r.Name, strings.ToLower(string(r.Operation)), r.Line})
	}
	for _, pair := range f.Renames {
		if pair.Whole() {
			uses = append(uses, use{pair.From, "renamed", pair.Line}, use{pair.To, "renamed to", pair.Line})
		} else {
			findings = append(findings, finding(f.at(pair.Line), pair.From+pair.To, "This rename lacks its FROM or its TO line.", writeRename))
		}
	}
	conflict := func(a, b use) bool {
		if a.name != b.name { // only here does OpenSpec overlook case and spacing
			return a.verb == "removed" && b.verb == "renamed" || a.verb == "renamed" && b.verb == "removed"
		}
		repeated := a.verb == b.verb && !strings.HasPrefix(a.verb, "renamed") // duplicate-id reports it
		return !repeated && !compatibleUses[[2]string{a.verb, b.verb}] && !compatibleUses[[2]string{b.verb, a.verb}]
	}
	slices.SortStableFunc(uses, func(a, b use) int { return a.line - b.line })
	earlier := map[string][]use{}
	for _, u := range uses {
		key := openspec.Fold(u.name)
		if first, found := lists.Find(earlier[key], func(other use) bool { return conflict(u, other) }); found {
			findings = append(findings, finding(f.at(u.line), u.name, fmt.Sprintf("%s is %s here and %s on line %d.", quote(u.name), u.verb, first.verb, first.line),
				"Keep one operation for it. To rename and modify it, modify it under its new name."))
		} else if !slices.ContainsFunc(earlier[key], func(other use) bool { return other.name == u.name && other.verb == u.verb }) {
			earlier[key] = append(earlier[key], u)
		}
	}
	return findings
}

// findDuplicateNames is duplicate-id for OpenSpec, where a name is an id within one
// file and one operation.
func findDuplicateNames(in *input) []Finding {
	type key struct {
		name      string
		operation spec.Operation
	}
	var findings []Finding
	for _, f := range openSpecFilesOf(in) {
		first := map[key]int{}
		for _, r := range f.Requirements {
			counts := r.Current && in.Current || f.capability != "" && r.Operation != "" && r.Operation != spec.Renamed
			if n, seen := first[key{r.Name, r.Operation}]; counts && seen {
				findings = append(findings, finding(f.at(r.Line), r.Name, fmt.Sprintf("%s is already defined on line %d.", quote(r.Name), n), "Rename this one, or merge the two."))
			} else if counts {
				first[key{r.Name, r.Operation}] = r.Line
			}
		}
	}
	return warningsIf(spec.Archived(in.Dir), findings...)
}
