// Package traceformat prints the result of "specbot trace", with one file for each format.
package traceformat

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/cli/format"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/trace"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// View is a trace, with what the formats need to present it.
type View struct {
	*trace.Report
	Name    string                   // the repository's
	Base    string                   // the revision, for a pull request's view
	Display func(name string) string // a path as the user would type it
}

// Formats are the ways to print a view.
var Formats = format.Choices[View]{
	{Name: "text", Print: writeText},
	{Name: "json", Print: writeJSON},
	{Name: "csv", Print: writeCSV},
	{Name: "markdown", Print: writeMarkdown},
	{Name: "html", Print: writeHTML},
}

// likely is shown in place of [trace.Unimplemented] where there is a guess. The JSON and the CSV keep the state itself.
const likely trace.State = "likely"

func shownState(row trace.Row) trace.State {
	if len(row.Likely) > 0 {
		return likely
	}
	return row.State
}

// states are those that a requirement can be shown in unless it is retired, best first.
func (v View) states() []trace.State {
	if v.Base != "" {
		return []trace.State{trace.Tested, trace.Untested, trace.Unimplemented}
	}
	return []trace.State{trace.Tested, trace.Untested, likely, trace.Unimplemented}
}

// Label returns the words shown for a state. They say what was found, since a
// trace cannot know that no test or code exists.
func (v View) Label(state trace.State) string {
	switch {
	case state == trace.Untested && v.Base != "":
		return "no test changed"
	case state == trace.Untested:
		return "no test found"
	case state == trace.Unimplemented && v.Base != "":
		return "no code changed"
	case state == trace.Unimplemented:
		return "not linked"
	}
	return string(state)
}

// stateCount is how many requirements are in one state.
type stateCount struct {
	State trace.State
	Label string
	Count int
}

// progress counts the requirements and tasks of some features, leaving out retired ones.
type progress struct {
	ByState                   []stateCount
	Requirements, Done, Tasks int
	Edits                     int // requirements whose meaning a change alters
}

func (v View) progressOf(features ...*trace.Feature) progress {
	p := progress{ByState: lists.Map(v.states(), func(s trace.State) stateCount { return stateCount{State: s, Label: v.Label(s)} })}
	for _, f := range features {
		p.Edits += len(f.Edits)
		for i, s := range p.ByState {
			n := lists.Count(f.Rows, func(row trace.Row) bool { return shownState(row) == s.State })
			p.ByState[i].Count, p.Requirements = s.Count+n, p.Requirements+n
		}
		done, total := f.Progress()
		p.Done, p.Tasks = p.Done+done, p.Tasks+total
	}
	return p
}

// Linked says how many of the requirements have a link, and how many more a guess.
func (p progress) Linked() string {
	counts := map[trace.State]int{}
	for _, s := range p.ByState {
		counts[s.State] = s.Count
	}
	text := fmt.Sprintf("%d of %d linked", counts[trace.Tested]+counts[trace.Untested], p.Requirements)
	if counts[likely] > 0 {
		text += fmt.Sprintf(", %d likely", counts[likely])
	}
	return text
}

func (p progress) String() string {
	var parts []string
	for _, s := range p.ByState {
		if s.Count > 0 && !strings.HasPrefix(s.Label, "no ") {
			parts = append(parts, fmt.Sprintf("%d %s", s.Count, s.Label))
		} else if s.Count > 0 {
			parts = append(parts, fmt.Sprintf("%d with %s", s.Count, s.Label))
		}
	}
	text := strs.Count(p.Requirements, "requirement")
	if len(parts) > 0 {
		text += " (" + strings.Join(parts, ", ") + ")"
	}
	switch {
	case p.Edits > 0 && p.Requirements == 0:
		text = strs.Count(p.Edits, "requirement") + " changed in the spec"
	case p.Edits > 0:
		text += fmt.Sprintf(", %d changed in the spec", p.Edits)
	}
	if p.Tasks > 0 {
		text += fmt.Sprintf(", %d of %s done", p.Done, strs.Count(p.Tasks, "task"))
	}
	return text
}

// Summary says in a sentence or two what was traced and found.
func (v View) Summary() string {
	text := fmt.Sprintf("Traced %s: %s.", strs.Count(len(v.Features), "feature"), v.progressOf(v.Features...))
	switch {
	case len(v.Features) == 0 && v.Base != "":
		text = "The change since " + v.Base + " concerns no feature."
	case len(v.Features) == 0:
		text = "No features found: nothing here, apart from what git ignores, holds or cites a Spec Kit, Kiro or OpenSpec spec."
	case v.Base != "":
		text = fmt.Sprintf("The change since %s concerns %s: %s.", v.Base, strs.Count(len(v.Features), "feature"), v.progressOf(v.Features...))
	}
	if n := len(v.Problems()); n > 0 {
		text += " " + strs.Count(n, "finding") + "."
	}
	return text
}

// Problems returns the findings to list, without the notices that only repeat a row's state.
func (v View) Problems() []check.Finding {
	return slices.DeleteFunc(slices.Clone(v.Findings), func(f check.Finding) bool {
		return v.Base == "" && f.Severity == check.Notice && (f.Rule == rule.Unimplemented.Name || f.Rule == rule.Untested.Name)
	})
}

func position(file string, line int) string {
	if line == 0 {
		return file
	}
	return fmt.Sprintf("%s:%d", file, line)
}

func linkText(link trace.Link) string { return position(link.File, link.Line) }

// likelyOf returns a row's likely tests, or its other likely files.
func likelyOf(row trace.Row, tests bool) []trace.Likely {
	return lists.Filter(row.Likely, func(link trace.Likely) bool { return (repo.KindOf(link.File) == repo.Test) == tests })
}

// wayTo says how a likely file was found.
func wayTo(link trace.Likely) string {
	if link.Commit == "" {
		return "by " + link.Task
	}
	return fmt.Sprintf("by %s, ticked in %.7s", link.Task, link.Commit)
}

func taskName(task trace.Task) string { return coverage.Name(task.Task) }

// editText says what became of a requirement.
func editText(edit trace.Edit) string {
	if edit.Verb == trace.Renumbers {
		return "renumbered from " + edit.Before.ID
	}
	return string(edit.Verb)
}

// workText says what a change does for a task.
func workText(work trace.Work) string {
	var parts []string
	if work.Ticked {
		parts = append(parts, "ticked")
	}
	for _, files := range []struct {
		label string
		names []string
	}{{"changed", work.Changed}, {"not changed", work.Unchanged}, {"missing", work.Missing}} {
		if len(files.names) > 0 {
			parts = append(parts, files.label+": "+strings.Join(files.names, ", "))
		}
	}
	return strings.Join(parts, "; ")
}

// specFile returns the path of a feature's first document, or its folder if it has none.
func specFile(f *spec.Feature) string {
	if docs := f.Documents(); len(docs) > 0 {
		return docs[0].Path
	}
	return f.Dir
}
