package check

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var parallelConflictRule = rule{
	name:     "parallel-conflict",
	severity: Warning,
	summary:  "Tasks marked [P] to run together change the same file.",
	find:     findParallelConflicts,
}

// findParallelConflicts compares the main file of each task in an unbroken run of [P]
// tasks, and reports each file once in a run. Additions to a test file or a document seldom
// clash, and tasks that were passed over while later ones were done are not about to run.
func findParallelConflicts(in *input) []Finding {
	lastDone := 0
	for i := range in.Tasks {
		if in.Tasks[i].Done {
			lastDone = in.Tasks[i].Line
		}
	}
	var findings []Finding
	for _, shared := range sharedFiles(in.Tasks) {
		second := shared.tasks[1]
		names := enumerate(shared.tasks, func(t *spec.Task) string { return coverage.Name(*t) })
		findings = append(findings, finding(firstLine(second.Place), coverage.Name(*second),
			fmt.Sprintf("%s are marked [P], but each changes %s.", names, clipTo(shared.file, 160)),
			"Keep [P] on only one of them, or merge them.").noticeIf(repo.IsTest(shared.file) || isDocument(shared.file) || second.Line < lastDone || isBareName(in, shared.file)))
	}
	return findings
}

// isBareName reports whether a file is named without its folder, so that two tasks may mean
// two files.
func isBareName(in *input, file string) bool {
	if strings.Contains(file, "/") {
		return false
	}
	_, err := fs.Stat(in.fsys, file)
	in.failUnlessBadFile(err)
	return err != nil
}

// sharedFile is a file that several open tasks of one run change.
type sharedFile struct {
	file  string
	tasks []*spec.Task
}

func sharedFiles(tasks []spec.Task) []*sharedFile {
	var all []*sharedFile
	inRun := map[string]*sharedFile{}
	for i := range tasks {
		t := &tasks[i]
		if len(inRun) > 0 && (!t.Parallel || t.Heading != tasks[i-1].Heading) {
			inRun = map[string]*sharedFile{}
		}
		if !t.Parallel || t.Retired || t.Done {
			continue
		}
		file := changedFile(t)
		switch shared := inRun[file]; {
		case file == "":
		case shared == nil:
			inRun[file] = &sharedFile{file, []*spec.Task{t}}
			all = append(all, inRun[file])
		case !slices.Contains(t.DependsOn, shared.tasks[0].ID):
			shared.tasks = append(shared.tasks, t)
		}
	}
	return lists.Filter(all, func(s *sharedFile) bool { return len(s.tasks) > 1 })
}

// changedFile returns the first file that a task's title names, skipping those that
// the task only reads.
func changedFile(t *spec.Task) string {
	if strs.HasAnyPrefix(t.Title, "Verify", "Run", "Review", "Check", "Confirm", "Validate", "Read", "Audit", "Ensure") {
		return ""
	}
	folder := ""
	for _, file := range t.Paths {
		if strings.HasSuffix(file, "/") {
			folder = file
		}
		before, _, named := strings.Cut(t.Title, file)
		before = strings.TrimRight(before, " `(")
		consulted := strings.HasSuffix(before, " per") || strings.HasSuffix(before, " from") || strings.HasSuffix(before, "see")
		if named && path.Ext(file) != "" && !consulted && !strings.HasPrefix(file, "contracts/") && !referenceFiles[file] {
			if !strings.Contains(file, "/") {
				return folder + file // as in "Create src/loans/ with an index.ts"
			}
			return file
		}
	}
	return ""
}

// referenceFiles are a feature's own documents, which a task names in order to read them.
var referenceFiles = strs.SetOf("spec.md plan.md research.md data-model.md quickstart.md design.md requirements.md")
