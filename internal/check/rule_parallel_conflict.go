package check

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var parallelConflictRule = rule{
	name:     "parallel-conflict",
	severity: Warning,
	summary:  "Tasks marked [P] to run together change the same file.",
	find:     findParallelConflicts,
}

// findParallelConflicts compares the main file of each task in an unbroken run of [P]
// tasks.
func findParallelConflicts(in *input) []Finding {
	var findings []Finding
	owners := map[string]*spec.Task{}
	for i := range in.Tasks {
		t := &in.Tasks[i]
		if len(owners) > 0 && (!t.Parallel || t.Heading != in.Tasks[i-1].Heading) {
			owners = map[string]*spec.Task{}
		}
		if !t.Parallel || t.Retired || t.Done {
			continue
		}
		file := changedFile(t)
		switch first := owners[file]; {
		case file == "":
		case first == nil:
			owners[file] = t
		case !slices.Contains(t.DependsOn, first.ID):
			findings = append(findings, finding(firstLine(t.Place), coverage.Name(*t),
				fmt.Sprintf("%s and %s are marked [P], but both change %s.", coverage.Name(*first), coverage.Name(*t), clip(file)),
				"Remove [P] from one of them, or merge them."))
		}
	}
	return findings
}

// changedFile returns the first file that a task's title names, skipping those that
// the task only reads.
func changedFile(t *spec.Task) string {
	if strs.HasAnyPrefix(t.Title, "Verify", "Run", "Review", "Check", "Confirm", "Validate", "Read", "Audit", "Ensure") {
		return ""
	}
	for _, file := range t.Paths {
		before, _, named := strings.Cut(t.Title, file)
		before = strings.TrimRight(before, " `(")
		consulted := strings.HasSuffix(before, " per") || strings.HasSuffix(before, " from") || strings.HasSuffix(before, "see")
		if named && path.Ext(file) != "" && !consulted && !strings.HasPrefix(file, "contracts/") && !referenceFiles[file] {
			return file
		}
	}
	return ""
}

// referenceFiles are a feature's own documents, which a task names in order to read them.
var referenceFiles = strs.SetOf("spec.md plan.md research.md data-model.md quickstart.md design.md requirements.md")
