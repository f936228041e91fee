package check

import (
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

var misnumberedTaskRule = rule{
	name:     "misnumbered-task",
	severity: Warning,
	summary:  "An OpenSpec task's number is repeated, or belongs to another group.",
	find:     findMisnumberedTasks,
}

func findMisnumberedTasks(in *input) []Finding {
	if in.Format != spec.OpenSpec {
		return nil
	}
	var findings []Finding
	for _, d := range in.Duplicates {
		findings = append(findings, finding(d.Place, d.ID, fmt.Sprintf("Task number %s is already used on line %d.", d.ID, d.First.Line), "Give it the next free number."))
	}
	for _, t := range in.Tasks {
		group, _, grouped := strings.Cut(t.Phase, ". ")
		own, _, dotted := strings.Cut(t.ID, ".")
		if grouped && dotted && strings.Trim(group+own, "0123456789") == "" && own != group {
			findings = append(findings, finding(firstLine(t.Place), t.ID, fmt.Sprintf("Task %s stands in group %s.", t.ID, group), "Renumber it, or move it to its own group."))
		}
	}
	return findings
}
