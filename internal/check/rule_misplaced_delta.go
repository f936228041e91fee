package check

import (
	"fmt"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var misplacedDeltaRule = rule{
	name:      "misplaced-delta",
	severity:  Error,
	summary:   "A delta spec is in a file that OpenSpec does not open.",
	find:      findMisplacedDeltas,
	wholeFile: true,
}

func findMisplacedDeltas(in *input) []Finding {
	done, _ := in.Progress() // a team that builds from such a file has chosen its layout
	return warningsIf(done > 0 || spec.Archived(in.Dir), lists.Map(misplacedDeltaSpecs(in), func(f openSpecFile) Finding {
		name := strings.TrimPrefix(f.doc.Path, in.Dir+"/")
		return finding(topOf(f.doc), "", fmt.Sprintf("OpenSpec reads deltas only from specs/CAPABILITY/spec.md, so it refuses %s.", name),
			"Move its requirements to "+rightPlace(name)+".")
	})...)
}

// misplacedDeltaSpecs returns the files that make OpenSpec refuse a change by where they are.
func misplacedDeltaSpecs(in *input) []openSpecFile {
	return lists.Filter(openSpecFilesOf(in), func(f openSpecFile) bool {
		return !in.Current && f.capability == "" && (len(f.Sections) > 0 || f.doc.Path == path.Join(in.Dir, "specs/spec.md"))
	})
}

// rightPlace returns where a misplaced file belongs. Both paths are relative to the change.
func rightPlace(name string) string {
	_, below, _ := strings.Cut(name, "/")
	capability := path.Dir(below)
	if capability == "." {
		capability = strings.TrimSuffix(below, path.Ext(below))
	}
	if strings.EqualFold(capability, "spec") {
		capability = "CAPABILITY"
	}
	return path.Join("specs", capability, "spec.md")
}
