package check

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

var missingDeltaRule = rule{
	name:      "missing-delta",
	severity:  Error,
	summary:   "An OpenSpec change, or one of its delta specs, changes no requirement.",
	find:      findMissingDeltas,
	wholeFile: true,
}

func findMissingDeltas(in *input) []Finding {
	unread := slices.ContainsFunc(in.Problems, func(p spec.Problem) bool { return strings.HasPrefix(p.File, path.Join(in.Dir, "specs")) })
	if !isOpenSpecChange(in) || unread {
		return nil
	}
	var findings []Finding
	for _, f := range deltaSpecs(in) {
		if f.Empty() && len(f.Renames) == 0 { // conflicting-delta reports half a rename
			findings = append(findings, emptyDeltaSpec(f))
		}
	}
	if len(deltaSpecs(in))+len(misplacedDeltaSpecs(in)) == 0 && !settingsOf(in).SkipSpecs {
		findings = append(findings, noDeltaSpec(in)...)
	}
	return warningsIf(Finished(in.Feature), findings...)
}

func emptyDeltaSpec(f openSpecFile) Finding {
	switch {
	case len(f.Misspellings) > 0:
		m := f.Misspellings[0]
		return finding(f.at(m.Line), "", fmt.Sprintf("OpenSpec does not read %s, and finds no delta in this file.", quote(m.Text)), writeAs(m))
	case len(f.Sections) == 0:
		return finding(topOf(f.doc), "", "This delta spec has no ADDED, MODIFIED, REMOVED or RENAMED section.",
			`Put its requirements under a heading such as "## ADDED Requirements".`)
	}
	s := f.Sections[0]
	fix := `Add a "### Requirement: Name" block to it, or remove the file.`
	if s.Operation == spec.Renamed {
		fix = writeRename
	}
	return finding(f.at(s.Line), "", fmt.Sprintf("The %s section holds no requirement, and nor does any other.", s.Operation), fix)
}

func noDeltaSpec(in *input) []Finding {
	const fix = `Add specs/CAPABILITY/spec.md to the change, or put "schema: spec-driven" and "skip_specs: true" in its .openspec.yaml.`
	if docs := in.Documents(); len(docs) > 0 {
		return []Finding{finding(topOf(docs[0]), "", "This change has no delta spec.", fix)}
	}
	if len(nestedChanges(in)) > 0 {
		return nil
	}
	// The folder holds notes, or a change that is only begun.
	files := filesUnder(in, in.Dir)
	if settings := path.Join(in.Dir, settingsFile); !isMissing(in.fsys, settings) {
		files = []string{settings}
	}
	if len(files) == 0 {
		return nil
	}
	return warningsIf(true, finding(line(files[0], 1), "", "OpenSpec takes "+quote(path.Base(in.Dir))+" for a change, and it has no delta spec.", fix))
}
