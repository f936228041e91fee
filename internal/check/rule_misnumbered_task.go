package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/check/openspec"
	"github.com/specbot-dev/specbot/internal/spec"
)

var misnumberedTaskRule = rule{
	name:     "misnumbered-task",
	severity: Warning,
	summary:  "An OpenSpec task's number is repeated, or belongs to another group.",
	find:     findMisnumberedTasks,
}

func findMisnumberedTasks(in *input) []Finding {
	if in.Format != spec.OpenSpec || in.TaskList == nil {
		return nil
	}
	var findings []Finding
	repeats := map[int]bool{} // by line
	repeat := func(number string, at, first int) {
		if !repeats[at] {
			repeats[at] = true
			findings = append(findings, finding(line(in.TaskList.Path, at), number, fmt.Sprintf("Task number %s is already used on line %d.", number, first), "Give it the next free number."))
		}
	}
	first := map[string]int{}
	for _, t := range openspec.ParseTasks(in.TaskList.Text) {
		switch {
		case t.Number == "" || t.Group == "":
		case first[t.Number] > 0:
			repeat(t.Number, t.Line, first[t.Number])
		default:
			first[t.Number] = t.Line
		}
		if t.Misgrouped() {
			findings = append(findings, finding(line(in.TaskList.Path, t.Line), t.Number, fmt.Sprintf("Task %s stands in group %s.", t.Number, t.Group), "Renumber it, or move it to its own group."))
		}
	}
	// OpenSpec looks only in numbered groups, but a citation is ambiguous anywhere.
	for _, d := range in.Duplicates {
		repeat(d.ID, d.Line, d.First.Line)
	}
	return findings
}
