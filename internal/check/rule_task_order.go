package check

import (
	"fmt"
	"slices"
)

var taskOrderRule = rule{
	name:     "task-order",
	severity: Notice,
	summary:  "A task depends on one further down the list.",
	find:     findTasksOutOfOrder,
}

func findTasksOutOfOrder(in *input) []Finding {
	position := make(map[string]int, len(in.Tasks))
	for i, t := range slices.Backward(in.Tasks) {
		position[t.ID] = i
	}
	var findings []Finding
	reported := map[string]bool{}
	for _, d := range in.Dependencies {
		task, on := &in.Tasks[position[d.Task]], &in.Tasks[position[d.On]]
		if on.Line > task.Line && on.Parent != task.ID && !reported[d.Task] {
			reported[d.Task] = true
			findings = append(findings, finding(d.Place, d.Task,
				fmt.Sprintf("%s depends on %s, which comes later (line %d).", d.Task, d.On, on.Line),
				"Move one of them, so that the list can be worked from the top."))
		}
	}
	return findings
}
