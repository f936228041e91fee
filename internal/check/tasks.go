package check

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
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

func lowCoverage(r *review) []Finding {
	live := len(r.coverage.Requirements) - r.coverage.Count(coverage.Retired)
	cited := r.coverage.Count(coverage.Cited)
	if len(r.Tasks) == 0 || cited*100 >= live*r.opts.MinCited {
		return nil
	}
	return []Finding{finding(top(r.TaskList), "",
		fmt.Sprintf("Tasks cite %d of %s (%d%%), and the policy asks for %d%%.", cited, count(live, "requirement"), cited*100/live, r.opts.MinCited),
		"Name the requirements on their tasks, or run /link to record the likely links.")}
}

// habitual reports whether so many of a kind are named by tasks that the
// silence on the rest means something.
func habitual(named, silent, total int) bool {
	return 3*named >= 2*total || 2*named >= total && silent == 1
}

// requirementsWithoutTask speaks only where the tasks make a habit of citing.
// Elsewhere the coverage table shows what was not found, as the guess it is.
func requirementsWithoutTask(r *review) []Finding {
	c := r.coverage
	if len(r.Problems) > 0 || c.Translated || !habitual(c.Count(coverage.Cited), c.Count(coverage.None), len(c.Requirements)-c.Count(coverage.Retired)) {
		return nil
	}
	var findings []Finding
	for i, c := range r.coverage.Requirements {
		heads := i+1 < len(r.Requirements) && strings.HasPrefix(r.Requirements[i+1].ID, c.ID+".")
		if c.State == coverage.None && !heads {
			findings = append(findings, finding(opening(r.Requirements[i].Place), c.ID, "No task was found for "+r.name(c.ID)+".",
				"Add a task for it, or name it on the task that serves it."))
		}
	}
	return findings
}

// storiesWithoutTask leaves Kiro out, where a story is its requirements.
func storiesWithoutTask(r *review) []Finding {
	if r.Format != spec.SpecKit || len(r.Problems) > 0 {
		return nil
	}
	var findings []Finding
	served := 0
	for i, s := range r.coverage.Stories {
		if len(s.Tasks) > 0 {
			served++
		} else if !r.Stories[i].Retired {
			findings = append(findings, finding(opening(r.Stories[i].Place), s.ID, "No task is labelled "+s.ID+" or stands in a phase for it.",
				"Add tasks for it, or put ["+s.ID+"] on the ones that serve it."))
		}
	}
	if !habitual(served, len(findings), served+len(findings)) {
		return nil
	}
	return findings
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
	if hasAnyPrefix(t.Title, "Verify", "Run", "Review", "Check", "Confirm", "Validate", "Read", "Audit", "Ensure") {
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

var designFiles = setOf("spec.md plan.md research.md data-model.md quickstart.md design.md requirements.md")

func blockingChecklistItems(r *review) []Finding { return r.openItems(true) }
func openChecklistItems(r *review) []Finding     { return r.openItems(false) }

func (r *review) openItems(blocking bool) []Finding {
	var findings []Finding
	for _, list := range r.Checklists {
		for _, item := range list.Items {
			if item.Done || (item.Priority == "P0" || item.Priority == "P1") != blocking || isQualityPoint(item.Text) {
				continue
			}
			message := "This checklist item is open: " + quote(item.Text) + "."
			if blocking {
				message = "This " + item.Priority + " checklist item is open: " + quote(item.Text) + "."
			}
			findings = append(findings, finding(opening(item.Place), or(item.ID, `"`+clipTo(item.Text, 24)+`"`), message, "Settle it and tick the box."))
		}
	}
	return findings
}
