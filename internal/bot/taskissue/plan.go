package taskissue

import (
	"cmp"
	"maps"
	"slices"

	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// OpenPulls says which of the pull requests that issues name are open.
type OpenPulls map[int]bool

// Moves are the issues that are out of date, by what brings each up to date.
type Moves struct {
	// Follow holds those that follow the default branch's list: see [Follow].
	Follow []*Issue
	// OnPull holds those that people closed or reopened while the pull request with
	// their task list is open, by its number. Their boxes are set there.
	OnPull map[int][]*Issue
}

// OutOfDate returns the issues that have moved since they were last seen, or whose boxes have.
func (f Issues) OutOfDate(merged *List) []*Issue {
	return lists.Filter(f.Tasks, func(issue *Issue) bool { return issue.OutOfDate(merged) })
}

// PlanMoves decides what to do about issues that are out of date.
func PlanMoves(outOfDate []*Issue, open OpenPulls) Moves {
	moves := Moves{OnPull: map[int][]*Issue{}}
	for _, issue := range outOfDate {
		if pull := issue.Sync.Pull; open[pull] && issue.State() != issue.Sync.Seen.State {
			moves.OnPull[pull] = append(moves.OnPull[pull], issue)
		} else {
			moves.Follow = append(moves.Follow, issue)
		}
	}
	return moves
}

// Ticks are the boxes of one task list that a pull request to the default branch should set.
type Ticks struct {
	Dir, File string
	// Changed are the boxes that must change on the default branch. Boxes adds
	// those that must not, in case the pull request has changed them.
	Changed, Boxes map[string]bool
}

// PlanTicks decides which boxes of the default branch's list must follow their
// issues. ok is false if the pull request that sets boxes need not be looked at.
func PlanTicks(issues []*Issue, merged *List, open OpenPulls) (ticks Ticks, ok bool) {
	if merged == nil {
		// The list may have been deleted from under the pull request.
		return ticks, slices.ContainsFunc(issues, func(issue *Issue) bool { return !issue.Sync.Seen.Agree() })
	}
	ticks = Ticks{Dir: merged.Feature.Dir, File: merged.Feature.TaskList.Path, Changed: map[string]bool{}, Boxes: map[string]bool{}}
	for _, issue := range issues {
		if issue.State() == Untouched {
			continue
		}
		for _, task := range issue.TasksIn(merged) {
			ticks.Boxes[task.ID] = task.Done
		}
		if !open[issue.Sync.Pull] {
			maps.Copy(ticks.Changed, Boxes(issue.TasksIn(merged), issue.State()))
		}
	}
	// A task with no checkbox has nothing to set.
	if _, changed := merged.Tick(ticks.Changed); !changed {
		clear(ticks.Changed)
	}
	maps.Copy(ticks.Boxes, ticks.Changed)
	return ticks, len(ticks.Boxes) > 0
}

// Elsewhere describes the other copies of a task list, which may have a task that this one lacks.
type Elsewhere struct {
	Open         OpenPulls // other than the one that holds the copy
	Merged, Base *List     // the default branch's list, now and where the copy's branch left it
}

// Has reports whether an issue's task is only missing from the copy, so that the
// issue must stay open: it came with a pull request that is still open, or
// reached the default branch after the copy's branch left it.
func (e Elsewhere) Has(issue *Issue) bool {
	return e.Open[issue.Sync.Pull] || len(issue.TasksIn(e.Merged)) > 0 && len(issue.TasksIn(e.Base)) == 0
}

// ChooseUnit returns the unit of a feature's new issues. asked, if not empty,
// must be that of its open issues, so that no task has two.
func (f Issues) ChooseUnit(asked Unit) (Unit, error) {
	unit := asked
	for _, issue := range f.Tasks {
		if !issue.Open {
			continue
		}
		unit = cmp.Or(unit, issue.Unit())
		if unit != issue.Unit() {
			return "", &usererr.Error{Reason: usererr.OtherUnit, Name: issue.Task.Dir, Number: issue.Number, Unit: string(issue.Unit()), Asked: string(unit)}
		}
	}
	if unit == "" && len(f.Tasks) > 0 {
		unit = f.Tasks[len(f.Tasks)-1].Unit()
	}
	return cmp.Or(unit, ByTask), nil
}
