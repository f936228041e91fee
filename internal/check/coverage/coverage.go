// Package coverage says which tasks serve which requirements and stories:
// by citation where the task list has one, and by a guess from the words where
// it does not.
//
// For a guess, index.go indexes the words, cues.go gathers the other evidence, score.go
// scores each task against a requirement, and infer.go decides which scores are high enough.
//
// Requirements compete for tasks, and a link is likely when it scores about a quarter of
// what is usual in its feature, so editing one requirement can tip another. Across two
// languages weaker links are accepted, and gaps mostly go unseen.
package coverage

import (
	"strconv"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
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
	// Translated means that spec and task list are in different languages. Their
	// words can then say little, and None is no sign of missing work.
	Translated bool
}

// Requirement is one requirement and its tasks.
type Requirement struct {
	ID      string
	State   State
	CitedBy []string
	Likely  []Link // best first; only in the state Likely
	// Unechoed is the surest kind of None: the tasks share words with the rest of the
	// spec, and next to none with this requirement.
	Unechoed bool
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

// Live returns how many requirements are not retired.
func (r Report) Live() int { return len(r.Requirements) - r.Count(Retired) }

// Count returns how many requirements are in the given state.
func (r Report) Count(state State) int {
	return lists.Count(r.Requirements, func(req Requirement) bool { return req.State == state })
}

// Of works out the coverage of f.
func Of(f *spec.Feature) Report {
	citedBy, byStory := map[string][]string{}, map[string][]string{}
	for _, task := range f.Tasks {
		for _, id := range task.Cites {
			citedBy[id] = appendTask(citedBy[id], task)
		}
		for _, id := range task.Stories {
			byStory[id] = appendTask(byStory[id], task)
		}
	}
	report := Report{Requirements: make([]Requirement, len(f.Requirements)), Stories: make([]Story, len(f.Stories))}
	for i, story := range f.Stories {
		report.Stories[i] = Story{ID: story.ID, Tasks: byStory[story.ID]}
	}

	var guessed guesses
	if len(f.Tasks) > 0 && len(f.Requirements) > 0 {
		guessed = infer(f)
		report.Idle, report.Translated = idle(f, guessed), guessed.translated
	}
	for i, req := range f.Requirements {
		row := Requirement{ID: req.ID, State: None, CitedBy: citedBy[req.ID]}
		switch {
		case req.Retired:
			row.State = Retired
		case len(f.Tasks) == 0:
			row.State = Unplanned
		case len(row.CitedBy) > 0:
			row.State = Cited
		default:
			row.Likely = guessed.links(i, f.Tasks)
			if len(row.Likely) > 0 {
				row.State = Likely
			}
		}
		report.Requirements[i] = row
	}
	if none := report.Count(None); none > 0 && none <= report.Count(Cited)+report.Count(Likely) {
		for i := range report.Requirements {
			row := &report.Requirements[i]
			row.Unechoed = row.State == None && guessed.unechoed(i)
		}
	}
	return report
}

// appendTask adds a task's name, unless the task before it has the same id by mistake.
func appendTask(names []string, task spec.Task) []string {
	if name := Name(task); len(names) == 0 || names[len(names)-1] != name {
		return append(names, name)
	}
	return names
}

// Name is what a Report calls a task: its id, or "line 12" if it has none.
func Name(task spec.Task) string {
	if task.ID == "" {
		return "line " + strconv.Itoa(task.Line)
	}
	return task.ID
}
