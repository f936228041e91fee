package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

func unreadableFiles(r *review) []Finding {
	var findings []Finding
	for _, p := range r.Problems {
		findings = append(findings, finding(p.Place, "", "This file cannot be read: "+p.Cause+".", p.Fix))
	}
	return findings
}

func duplicateIDs(r *review) []Finding {
	var findings []Finding
	report := func(id string, at, first spec.Place) {
		fix := "Give this one an id that is not in use, or merge the two."
		if r.Format == spec.OpenSpec {
			fix = "Rename this one, or merge the two."
		}
		findings = append(findings, finding(opening(at), id, fmt.Sprintf("%s is already defined on line %d.", r.name(id), first.Line), fix))
	}
	if r.Format != spec.OpenSpec {
		for _, d := range r.Duplicates {
			report(d.ID, d.Place, d.First)
		}
		return findings
	}
	type key struct {
		file, name string
		operation  spec.Operation
	}
	first := map[key]spec.Place{}
	deltas := r.Deltas
	if r.Current {
		deltas = []spec.Delta{{Requirements: r.Requirements}}
	}
	for _, delta := range deltas {
		for _, req := range delta.Requirements {
			k := key{req.File, req.ID, delta.Operation}
			if place, seen := first[k]; seen {
				report(req.ID, req.Place, place)
			} else {
				first[k] = req.Place
			}
		}
	}
	return findings
}

// name is a requirement's id as a sentence can hold it.
func (r *review) name(id string) string {
	if r.Format == spec.OpenSpec {
		return quote(id)
	}
	return id
}

func unknownIDs(r *review) []Finding {
	if len(r.Problems) > 0 { // it may be in the part that could not be read
		return nil
	}
	var findings []Finding
	for _, ref := range r.Unknown {
		message := fmt.Sprintf("%s cites %s, which the spec does not define.", or(ref.By, "This line"), ref.ID)
		fix := "Cite a requirement that exists. For another feature's, put its number first: 012/" + ref.ID + "."
		if ref.IsTask {
			message = fmt.Sprintf("A dependency of %s names %s, which is not in the task list.", or(ref.By, "this task"), ref.ID)
			fix = "Name a task that exists, or remove the dependency."
		}
		findings = append(findings, finding(ref.Place, ref.ID, message, fix))
	}
	return findings
}

func or(s, otherwise string) string {
	if s == "" {
		return otherwise
	}
	return s
}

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
