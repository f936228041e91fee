package trace

import (
	"cmp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Report is what a trace found.
type Report struct {
	Features []*Feature // sorted by folder
	Findings []check.Finding
	// Waived are the spec-first findings that a label set aside.
	Waived []check.Finding
	// Gaps say, in plain sentences, what the report leaves out.
	Gaps []string
	// Bases are to be passed to the next trace of the same change, as Change.Bases.
	Bases []Basis
}

// Feature is one feature's part of a report. Only Rows is set in a matrix.
type Feature struct {
	*spec.Feature
	Rows    []Row
	Because []string // why the change concerns it
	Touched bool     // the change is to its own files too
	Work    []Work
	Edits   []Edit
	Stale   []Stale
}

// State is how far a requirement can be followed.
type State string

// The states of a requirement.
const (
	Tested        State = "tested"
	Untested      State = "untested"      // code, and no test was found
	Unimplemented State = "unimplemented" // neither was found
	Retired       State = "retired"
)

// Row is a requirement and what serves it.
type Row struct {
	spec.Requirement
	State       State
	Tasks       []Task
	Code, Tests []Link
	// Likely are guesses, made only where there is neither code nor test. They never change the state.
	Likely []Likely
}

// Task is a task and its issue's number, where that is known.
type Task struct {
	spec.Task
	Issue int
}

// Link is a line that cites a requirement, or a whole file that a task names.
type Link struct {
	File string
	Line int    // 0 for a whole file
	Task string // the task that names the file
}

// Likely is a file that probably serves a requirement, by way of a task that is done.
type Likely struct {
	File, Task string
	Commit     string // that ticked the task; empty if that is not known
}

// Work is a task that a change ticks, closes or changes the files of.
type Work struct {
	Task
	Ticked bool
	// The files that the task names, by what the change does to them.
	Changed, Unchanged, Missing []string
}

// Count returns how many of the feature's rows are in the given state.
func (f *Feature) Count(state State) int {
	return lists.Count(f.Rows, func(row Row) bool { return row.State == state })
}

func newRow(f *spec.Feature, req spec.Requirement) Row {
	row := Row{Requirement: withoutMarks(req)}
	for _, task := range f.Tasks {
		if !task.Retired && slices.Contains(task.Cites, req.ID) {
			row.Tasks = append(row.Tasks, Task{Task: task})
		}
	}
	return row
}

// withoutMarks removes bold and strikethrough marks, which a table would show as typed. In code they are no marks.
func withoutMarks(req spec.Requirement) spec.Requirement {
	prose := markdown.BlankCodeSpans(req.Text)
	var text strings.Builder
	for i := 0; i < len(prose); i++ {
		if strs.HasAnyPrefix(prose[i:], "**", "~~") {
			i++
			continue
		}
		text.WriteByte(req.Text[i])
	}
	req.Text = text.String()
	return req
}

// add puts a link under code or tests. A link to a whole file is dropped if the row has that file already.
func (r *Row) add(link Link, kind repo.Kind) {
	links := &r.Code
	if kind == repo.Test {
		links = &r.Tests
	}
	if link.Line > 0 || !slices.ContainsFunc(*links, func(old Link) bool { return old.File == link.File }) {
		*links = append(*links, link)
	}
}

// finish sorts the links and sets the state.
func (r *Row) finish() {
	for _, links := range []*[]Link{&r.Code, &r.Tests} {
		slices.SortFunc(*links, func(a, b Link) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line)) })
		*links = slices.Compact(*links)
	}
	switch {
	case r.Retired:
		r.State = Retired
	case len(r.Tests) > 0:
		r.State = Tested
	case len(r.Code) > 0:
		r.State = Untested
	default:
		r.State = Unimplemented
	}
}
