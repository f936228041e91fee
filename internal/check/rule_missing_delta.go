package check

import "fmt"

var missingDeltaRule = rule{
	name:      "missing-delta",
	severity:  Error,
	summary:   "An OpenSpec change has no delta, or an empty delta section.",
	find:      findMissingDeltas,
	wholeFile: true,
}

func findMissingDeltas(in *input) []Finding {
	if !isOpenSpecChange(in) || len(in.Problems) > 0 {
		return nil
	}
	var findings []Finding
	entries := map[string]int{} // by file
	for _, d := range in.Deltas {
		entries[d.File] += len(d.Requirements) + len(d.Renames)
	}
	for _, d := range in.Deltas {
		// A section that only says "None" is fine if the file has other deltas.
		if len(d.Requirements)+len(d.Renames) == 0 && (entries[d.File] == 0 || d.EndLine == d.Line) {
			findings = append(findings, finding(firstLine(d.Place), string(d.Operation), fmt.Sprintf("The %s section holds no requirement.", d.Operation),
				`Add a "### Requirement: Name" block (for RENAMED, a FROM and a TO line), or remove the section.`))
		}
	}
	for _, d := range deltaSpecs(in) {
		if _, has := entries[d.Path]; !has {
			findings = append(findings, finding(topOf(d), "", "This delta spec has no ADDED, MODIFIED, REMOVED or RENAMED section.",
				`Put its requirements under a heading such as "## ADDED Requirements".`))
		}
	}
	if docs := in.Documents(); len(docs) > 0 && !isFinished(in) && lacksDeltaSpecs(in) {
		findings = append(findings, finding(topOf(docs[0]), "", "This change has no delta spec.", addDeltaSpec))
	}
	return findings
}
