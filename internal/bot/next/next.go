// Package next decides what a feature's files need next. Replies, the report,
// /analyze and the check's buttons all ask it, and differ only in their words.
package next

import "github.com/specbot-dev/specbot/internal/spec"

// Step is something to do. One that a command does is named after the command.
type Step string

// The steps, in order.
const (
	Plan       Step = "plan"
	Tasks      Step = "tasks"
	UpdateFile Step = "update by hand" // a stale file that specbot cannot draft
	WriteTasks Step = "write by hand"  // a task list that specbot cannot draft
	Issues     Step = "taskstoissues"
)

// State is what is known of a feature.
type State struct {
	Feature               *spec.Feature
	StalePlan, StaleTasks bool // written before the spec last changed
	ReadOnly              bool // specbot cannot commit to its branch
	SkipIssues            bool // its tasks have issues, or are not to get any
}

// Steps lists what is left to do, first things first.
func Steps(s State) []Step {
	f := s.Feature
	if f.Current {
		return nil // a main spec has no plan or tasks
	}
	var steps []Step
	add := func(step Step, needed bool) {
		if needed {
			steps = append(steps, step)
		}
	}
	switch {
	case len(f.Specs) == 0:
	case Draftable(f) && !s.ReadOnly:
		// A small change has tasks and no plan, and needs none.
		add(Plan, s.StalePlan || f.Plan == nil && f.TaskList == nil)
		add(Tasks, s.StaleTasks || f.TaskList == nil)
	default:
		add(UpdateFile, s.StalePlan || s.StaleTasks)
		add(WriteTasks, f.TaskList == nil)
	}
	done, total := f.Progress()
	add(Issues, done < total && !s.SkipIssues)
	return steps
}

// First is the step to take now, or empty if there is none.
func First(s State) Step {
	if steps := Steps(s); len(steps) > 0 {
		return steps[0]
	}
	return ""
}

// Draftable reports whether /plan and /tasks can write a feature's files, which is so in Spec Kit's format only.
func Draftable(f *spec.Feature) bool { return f.Format == spec.SpecKit }
