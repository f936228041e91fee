package check

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var wrongTaskTotalRule = rule{
	name:     "wrong-task-total",
	severity: Notice,
	summary:  "The task list states a total that is not its number of tasks.",
	find:     findWrongTaskTotal,
}

// statedTotal matches "**Total Tasks**: 45", "| Total task count | 45 |" and "Total: 45 tasks".
var statedTotal = lazy.MustCompile(`(?im)^[|* ]*total(?: (?:number of )?tasks?(?: count)?[*:| ]+(\d+)(?:$|[^\d\-–+])|[*:| ]+(\d+) tasks)`)

// findWrongTaskTotal passes a list if any total that it states fits any fair way to count,
// since the others may be those of its phases.
func findWrongTaskTotal(in *input) []Finding {
	if len(in.Tasks) == 0 || len(in.Problems) > 0 {
		return nil
	}
	count := func(counts func(spec.Task) bool) int { return lists.Count(in.Tasks, counts) }
	fair := []int{len(in.Tasks), count(func(t spec.Task) bool { return !t.Retired }), count(func(t spec.Task) bool { return !t.Optional }),
		count(func(t spec.Task) bool { return t.Parent == "" }), count(func(t spec.Task) bool { return t.ID != "" })}
	var findings []Finding
	for i := range in.TaskList.Blocks {
		b := &in.TaskList.Blocks[i]
		if !b.Authored() || !strs.ContainsAny(b.Text, "Total", "total", "TOTAL") {
			continue
		}
		match := statedTotal.FindStringSubmatch(b.Text)
		if match == nil {
			continue
		}
		stated, err := strconv.Atoi(match[1] + match[2])
		if err != nil || slices.Contains(fair, stated) {
			return nil
		}
		findings = append(findings, finding(line(in.TaskList.Path, b.LineAt(strings.Index(b.Text, match[0]))), "",
			fmt.Sprintf("The total is given as %d, but the list has %s.", stated, strs.Count(len(in.Tasks), "task")),
			"Correct the total or remove it, unless tasks have been lost."))
	}
	if len(findings) > 1 {
		return nil // each is probably the total of a part
	}
	return findings
}
