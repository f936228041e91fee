package check

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

var dependencyCycleRule = rule{
	name:     "dependency-cycle",
	severity: Error,
	summary:  "Tasks wait for one another in a circle.",
	find:     findDependencyCycles,
}

// findDependencyCycles reports each set of tasks that depend on one another once,
// showing one of its cycles.
func findDependencyCycles(in *input) []Finding {
	edges := map[string][]spec.Dependency{}
	for _, d := range in.Dependencies {
		if d.Stated {
			edges[d.Task] = append(edges[d.Task], d)
		}
	}
	var findings []Finding
	for _, component := range stronglyConnected(in.Tasks, edges) {
		cycle := cycleIn(component, edges)
		if cycle == nil {
			continue
		}
		names := []string{cycle[0].Task}
		for _, d := range cycle {
			names = append(names, d.On)
		}
		findings = append(findings, finding(cycle[0].Place, strings.Join(component, " "),
			"These tasks wait for one another, so none can start: "+clipTo(strings.Join(names, " → "), 200)+".",
			"Remove one of the dependencies."))
	}
	return findings
}

// stronglyConnected returns the graph's strongly connected components, each sorted, by
// Tarjan's algorithm.
func stronglyConnected(tasks []spec.Task, edges map[string][]spec.Dependency) [][]string {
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
			all = append(all, slices.Sorted(slices.Values(stack[base:])))
			stack = stack[:base]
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

// cycleIn returns a cycle of dependencies inside a sorted component, or nil if it has
// none.
func cycleIn(component []string, edges map[string][]spec.Dependency) []spec.Dependency {
	var walk []spec.Dependency
	step := map[string]int{}
	for id := component[0]; ; id = walk[len(walk)-1].On {
		if start, met := step[id]; met {
			return walk[start:]
		}
		i := slices.IndexFunc(edges[id], func(d spec.Dependency) bool {
			_, inside := slices.BinarySearch(component, d.On)
			return inside
		})
		if i < 0 {
			return nil
		}
		step[id] = len(walk)
		walk = append(walk, edges[id][i])
	}
}
