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

func emptyTaskList(r *review) []Finding {
	if r.TaskList == nil || len(r.Tasks) > 0 || r.unreadable(r.TaskList.Path) {
		return nil
	}
	example := "- [ ] 1.1 Do something"
	if r.Format == spec.SpecKit {
		example = "- [ ] T001 Do something in path/to/file"
	}
	return []Finding{finding(top(r.TaskList), "", "No task could be read from this file, so coverage and progress are unknown.",
		`Write each task as a checkbox: "`+example+`".`)}
}

func (r *review) unreadable(file string) bool {
	return slices.ContainsFunc(r.Problems, func(p spec.Problem) bool { return p.File == file })
}

func tasksOutOfOrder(r *review) []Finding {
	position := make(map[string]int, len(r.Tasks))
	for i, t := range slices.Backward(r.Tasks) {
		position[t.ID] = i
	}
	var findings []Finding
	reported := map[string]bool{}
	for _, d := range r.Dependencies {
		task, on := &r.Tasks[position[d.Task]], &r.Tasks[position[d.On]]
		if on.Line > task.Line && on.Parent != task.ID && !reported[d.Task] {
			reported[d.Task] = true
			findings = append(findings, finding(d.Place, d.Task,
				fmt.Sprintf("%s depends on %s, which comes later (line %d).", d.Task, d.On, on.Line),
				"Move one of them, so that the list can be worked from the top."))
		}
	}
	return findings
}

// parallelConflicts looks within each unbroken run of [P] tasks, at the one
// file that each task is about.
func parallelConflicts(r *review) []Finding {
	var findings []Finding
	owners := map[string]*spec.Task{}
	for i := range r.Tasks {
		t := &r.Tasks[i]
		if len(owners) > 0 && (!t.Parallel || t.Heading != r.Tasks[i-1].Heading) {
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
			findings = append(findings, finding(opening(t.Place), coverage.Name(*t),
				fmt.Sprintf("%s and %s are marked [P], but both change %s.", coverage.Name(*first), coverage.Name(*t), clip(file)),
				"Remove [P] from one of them, or merge them."))
		}
	}
	return findings
}

// changedFile is the first file in a task's own sentence, unless the task only reads it.
func changedFile(t *spec.Task) string {
	if strs.HasAnyPrefix(t.Title, "Verify", "Run", "Review", "Check", "Confirm", "Validate", "Read", "Audit", "Ensure") {
		return ""
	}
	for _, file := range t.Paths {
		before, _, named := strings.Cut(t.Title, file)
		before = strings.TrimRight(before, " `(")
		consulted := strings.HasSuffix(before, " per") || strings.HasSuffix(before, " from") || strings.HasSuffix(before, "see")
		if named && path.Ext(file) != "" && !consulted && !strings.HasPrefix(file, "contracts/") && !designFiles[file] {
			return file
		}
	}
	return ""
}

var designFiles = strs.SetOf("spec.md plan.md research.md data-model.md quickstart.md design.md requirements.md")
