package check

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var storyWithoutTaskRule = rule{
	name:     "story-without-task",
	severity: Warning,
	summary:  "Other stories have tasks, and this one has none.",
	find:     findStoriesWithoutTask,
}

// findStoriesWithoutTask reports a story with no task if most stories have tasks, or
// the open work is arranged by story. It applies only to Spec Kit: in Kiro, a story is
// its requirements.
func findStoriesWithoutTask(in *input) []Finding {
	if in.Format != spec.SpecKit || len(in.Problems) > 0 {
		return nil
	}
	var findings []Finding
	served := 0
	for i, s := range in.coverage.Stories {
		if len(s.Tasks) > 0 {
			served++
		} else if !in.Stories[i].Retired {
			findings = append(findings, finding(firstLine(in.Stories[i].Place), s.ID, "No task is labelled "+s.ID+" or stands in a phase for it.",
				"Add tasks for it, or put ["+s.ID+"] on the ones that serve it."))
		}
	}
	if unserved := len(findings); served == 0 || served < 2*unserved && unserved > 1 && !plannedByStory(in) {
		return nil
	}
	return findings
}

// plannedByStory reports whether an open task is in a story's phase, or has a story's
// label in a list without phases.
func plannedByStory(in *input) bool {
	return slices.ContainsFunc(in.Tasks, func(t spec.Task) bool {
		return !t.Done && len(t.Stories) > 0 && (t.Phase == "" || strs.ContainsAny(t.Phase, "Story", t.Stories[0]))
	})
}
