package check

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

// dependencyCycles reports each knot of tasks once, with one of its circles.
func dependencyCycles(r *review) []Finding {
	edges := map[string][]spec.Dependency{}
	for _, d := range r.Dependencies {
		if d.Stated {
			edges[d.Task] = append(edges[d.Task], d)
		}
	}
	var findings []Finding
	for _, knot := range knots(r.Tasks, edges) {
		circle := circleIn(knot, edges)
		if circle == nil {
			continue
		}
		names := []string{circle[0].Task}
		for _, d := range circle {
			names = append(names, d.On)
		}
		findings = append(findings, finding(circle[0].Place, strings.Join(knot, " "),
			"These tasks wait for one another, so none can start: "+clipTo(strings.Join(names, " → "), 200)+".",
			"Remove one of the dependencies."))
	}
	return findings
}

// knots returns the graph's strongly connected components, by Tarjan's method.
func knots(tasks []spec.Task, edges map[string][]spec.Dependency) [][]string {
	var all [][]string
	var stack []string
	order, placed := map[string]int{}, map[string]bool{}
	var visit func(id string) int
	visit = func(id string) int {
		order[id] = len(order) + 1
		low, base := order[id], len(stack)
		stack = append(stack, id)
		for _, d := range edges[id] {
			if order[d.On] == 0 {
				low = min(low, visit(d.On))
			} else if !placed[d.On] {
				low = min(low, order[d.On])
			}
		}
		if low == order[id] {
			for _, member := range stack[base:] {
				placed[member] = true
			}
			all, stack = append(all, slices.Sorted(slices.Values(stack[base:]))), stack[:base]
		}
		return low
	}
	for _, t := range tasks {
		if order[t.ID] == 0 && len(edges[t.ID]) > 0 {
			visit(t.ID)
		}
	}
	return all
}

// circleIn follows dependencies inside a sorted knot until it meets a task again.
func circleIn(knot []string, edges map[string][]spec.Dependency) []spec.Dependency {
	var walk []spec.Dependency
	step := map[string]int{}
	for id := knot[0]; ; id = walk[len(walk)-1].On {
		if start, met := step[id]; met {
			return walk[start:]
		}
		i := slices.IndexFunc(edges[id], func(d spec.Dependency) bool {
			_, inside := slices.BinarySearch(knot, d.On)
			return inside
		})
		if i < 0 {
			return nil
		}
		step[id], walk = len(walk), append(walk, edges[id][i])
	}
}
