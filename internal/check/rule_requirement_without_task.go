package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
)

var requirementWithoutTaskRule = rule{
	name:     "requirement-without-task",
	severity: Warning,
	summary:  "No task was found for a requirement.",
	find:     findRequirementsWithoutTask,
}

// findRequirementsWithoutTask reports a requirement with no task if the tasks usually
// cite requirements, or if none of them shares its words. In other cases the lack is
// only a guess, which the coverage table shows.
func findRequirementsWithoutTask(in *input) []Finding {
	if len(in.Problems) > 0 || in.coverage.Translated {
		return nil
	}
	var findings []Finding
	usuallyCite, finished := tasksUsuallyCite(in), Finished(in.Feature)
	for i, c := range in.coverage.Requirements {
		req := &in.Requirements[i]
		isParent := i+1 < len(in.Requirements) && strings.HasPrefix(in.Requirements[i+1].ID, c.ID+".")
		if c.State != coverage.None || isParent {
			continue
		}
		needsTask := needsOwnTask(req)
		message := "No task was found for " + in.displayID(c.ID) + "."
		switch {
		case usuallyCite:
			message += fmt.Sprintf(" Tasks cite %d of the %d requirements.", in.coverage.Count(coverage.Cited), in.coverage.Live())
			isOnlyOne := in.coverage.Count(coverage.Cited) == in.coverage.Live()-1
			forgotten := needsTask && (c.Unechoed || isOnlyOne && !finished)
			findings = append(findings, finding(firstLine(req.Place), c.ID, message, addTask).noticeIf(!forgotten))
		case c.Unechoed && isEnglish(in) && needsTask:
			// Only words were compared, which is too little for a loose bullet or for work that is over.
			isLoose := req.Unnumbered || !modals[demandsIn(req.Text)[0].word(0)]
			findings = append(findings, finding(firstLine(req.Place), c.ID, message, addTask).noticeIf(isLoose || finished))
		}
	}
	return append(findings, findCoveredByGroupAlone(in)...)
}

const addTask = "Add a task for it, or name it on the task that serves it."

// needsOwnTask reports whether a requirement is one that some task should carry out. A
// non-functional requirement or a constraint, such as NFR-001 or C-001, is not.
func needsOwnTask(req *spec.Requirement) bool {
	family := spec.Family(req.ID)
	return family != "NFR" && family != "C" && asksForWork(markdown.BlankCodeSpans(req.Text))
}

// findCoveredByGroupAlone reports a criterion that counts as cited because a task names its
// whole requirement, as "Requirements: 1" does for 1.3, while no task shares its words.
func findCoveredByGroupAlone(in *input) []Finding {
	if !slices.ContainsFunc(in.Tasks, func(t spec.Task) bool { return len(t.CitesByGroup) > 0 }) {
		return nil
	}
	narrowed := *in.Feature
	narrowed.Tasks = slices.Clone(in.Tasks)
	for i := range narrowed.Tasks {
		t := &narrowed.Tasks[i]
		t.Cites = lists.Filter(t.Cites, func(id string) bool { return !slices.Contains(t.CitesByGroup, id) || strings.Contains(t.Text, id) })
	}
	var findings []Finding
	for i, c := range coverage.Of(&narrowed).Requirements {
		if citedBy := in.coverage.Requirements[i].CitedBy; c.State == coverage.None && len(citedBy) > 0 && needsOwnTask(&in.Requirements[i]) {
			message := fmt.Sprintf("%s is covered only because %s cites its whole requirement, and no task speaks of it.", c.ID, citedBy[0])
			findings = append(findings, finding(firstLine(in.Requirements[i].Place), c.ID, message, addTask).noticeIf(true))
		}
	}
	return findings
}

// tasksUsuallyCite reports whether the tasks cite so many of the requirements that an
// uncited one was probably forgotten.
func tasksUsuallyCite(in *input) bool {
	c := in.coverage
	cited, noTask, live := c.Count(coverage.Cited), c.Count(coverage.None), c.Live()
	return cited > 0 && (3*cited >= 2*live || 2*cited >= live && noTask == 1 || cited+noTask == live)
}
