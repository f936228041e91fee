package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/check/openspec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var incompleteMainSpecRule = rule{
	name:      "incomplete-main-spec",
	severity:  Error,
	summary:   "An OpenSpec main spec has no purpose, or its requirements are absent or out of place.",
	find:      findIncompleteMainSpec,
	wholeFile: true,
}

func findIncompleteMainSpec(in *input) []Finding {
	f, ok := mainSpecFile(in)
	if !ok {
		return nil
	}
	var findings []Finding
	if f.Purpose().Text == "" {
		findings = append(findings, finding(topOf(f.doc), "Purpose", "This main spec has no purpose.", `Say what the capability is for under a heading that reads "## Purpose".`))
	}
	const moveThem = `Put all requirements under one heading that reads "## Requirements".`
	outside := lists.Filter(f.Requirements, func(r openspec.Requirement) bool { return !r.Current && r.Operation == "" })
	if len(f.Sections) > 0 {
		s := f.Sections[0]
		findings = append(findings, finding(f.at(s.Line), "delta",
			fmt.Sprintf(`"## %s Requirements" belongs in a change. OpenSpec archives nothing into a main spec that has it.`, s.Operation), moveThem))
	}
	if len(outside) > 0 {
		findings = append(findings, finding(f.at(outside[0].Line), "outside",
			fmt.Sprintf(`OpenSpec archives nothing into a main spec with requirements outside "## Requirements": %s.`,
				enumerate(outside, func(r openspec.Requirement) string { return quote(r.Name) })), moveThem))
	}
	if len(f.Entries())+len(f.Sections)+len(outside) == 0 {
		findings = append(findings, finding(topOf(f.doc), "Requirements", "This main spec has no requirement that OpenSpec reads.",
			`Add a "### Requirement: Name" block under a heading that reads "## Requirements".`))
	}
	return findings
}
