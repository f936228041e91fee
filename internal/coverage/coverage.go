// Package coverage says which tasks serve which requirements and stories:
// by citation where the task list has one, and by a guess from the words where
// it does not.
package coverage

import (
	"slices"
	"strconv"

	"github.com/specbot-dev/specbot/internal/similar"
	"github.com/specbot-dev/specbot/internal/spec"
)

// State is how well a requirement is served. Only Cited counts as covered.
type State string

// The states of a requirement.
const (
	Cited     State = "cited"     // a task or a coverage table names it
	Likely    State = "likely"    // a task's words suggest it
	None      State = "none"      // no task was found
	Retired   State = "retired"   // withdrawn in the spec
	Unplanned State = "unplanned" // there are no tasks yet
)

// Report is the coverage of one feature.
type Report struct {
	Requirements []Requirement // in the order of Feature.Requirements
	Stories      []Story       // in the order of Feature.Stories
	Idle         []string      // tasks that seem to serve nothing
}

// Requirement is one requirement and its tasks.
type Requirement struct {
	ID      string
	State   State
	CitedBy []string
	Likely  []Link // best first; only in the state Likely
}

// Link is a guess that a task serves a requirement. Score runs from 0 to 1.
type Link struct {
	Task  string
	Score float64
}

// Story is one user story and its tasks.
type Story struct {
	ID    string
	Tasks []string
}

// Count returns how many requirements are in the given state.
func (r Report) Count(state State) int {
	n := 0
	for _, req := range r.Requirements {
		if req.State == state {
			n++
		}
	}
	return n
}

// Of works out the coverage of f.
func Of(f *spec.Feature) Report {
	texts := make([]string, len(f.Tasks))
	citedBy := map[string][]string{}
	for i, task := range f.Tasks {
		texts[i] = task.Text
		for _, id := range task.Cites {
			citedBy[id] = append(citedBy[id], Name(task))
		}
	}
	index := similar.New(texts)

	var report Report
	for _, req := range f.Requirements {
		row := Requirement{ID: req.ID, State: None, CitedBy: citedBy[req.ID]}
		switch {
		case req.Retired:
			row.State = Retired
		case len(f.Tasks) == 0:
			row.State = Unplanned
		case len(row.CitedBy) > 0:
			row.State = Cited
		default:
			if m := index.Rank(req.Text); len(m) > 0 && m[0].Score >= 0.05 {
				row.State, row.Likely = Likely, []Link{{Name(f.Tasks[m[0].Doc]), m[0].Score}}
			}
		}
		report.Requirements = append(report.Requirements, row)
	}
	for _, story := range f.Stories {
		row := Story{ID: story.ID}
		for _, task := range f.Tasks {
			if slices.Contains(task.Stories, story.ID) {
				row.Tasks = append(row.Tasks, Name(task))
			}
		}
		report.Stories = append(report.Stories, row)
	}
	return report
}

// Name is what a Report calls a task: its id, or "line 12" if it has none.
func Name(task spec.Task) string {
	if task.ID == "" {
		return "line " + strconv.Itoa(task.Line)
	}
	return task.ID
}
