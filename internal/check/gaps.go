package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

func lowCoverage(r *review) []Finding {
	live := r.coverage.Live()
	cited := r.coverage.Count(coverage.Cited)
	if len(r.Tasks) == 0 || cited*100 >= live*r.opts.MinCited {
		return nil
	}
	return []Finding{finding(top(r.TaskList), "",
		fmt.Sprintf("Tasks cite %d of %s (%d%%), and the policy asks for %d%%.", cited, strs.Count(live, "requirement"), cited*100/live, r.opts.MinCited),
		"Name the requirements on their tasks, or run /link to record the likely links.")}
}

// citesByHabit reports whether the tasks name so many requirements that their
// silence on the rest means something.
func (r *review) citesByHabit() bool {
	c := r.coverage
	cited, silent, live := c.Count(coverage.Cited), c.Count(coverage.None), c.Live()
	return cited > 0 && (3*cited >= 2*live || 2*cited >= live && silent == 1 || cited+silent == live)
}

// requirementsWithoutTask speaks where the tasks make a habit of citing, or echo
// nothing of a requirement. Elsewhere the coverage table shows what was not
// found, as the guess it is.
func requirementsWithoutTask(r *review) []Finding {
	if len(r.Problems) > 0 || r.coverage.Translated {
		return nil
	}
	var findings []Finding
	habit := r.citesByHabit()
	for i, c := range r.coverage.Requirements {
		heads := i+1 < len(r.Requirements) && strings.HasPrefix(r.Requirements[i+1].ID, c.ID+".")
		// A quality or an option often has no task of its own.
		plain := c.Unechoed && r.english && !strings.HasPrefix(c.ID, "NFR") && !strings.Contains(r.Requirements[i].Text, " MAY ")
		if c.State == coverage.None && !heads && (habit || plain) {
			findings = append(findings, finding(opening(r.Requirements[i].Place), c.ID, "No task was found for "+r.name(c.ID)+".",
				"Add a task for it, or name it on the task that serves it."))
		}
	}
	return findings
}

// storiesWithoutTask speaks where most stories have tasks, or the work to do is
// arranged by story. It leaves Kiro out, where a story is its requirements.
func storiesWithoutTask(r *review) []Finding {
	if r.Format != spec.SpecKit || len(r.Problems) > 0 {
		return nil
	}
	var findings []Finding
	served := 0
	for i, s := range r.coverage.Stories {
		if len(s.Tasks) > 0 {
			served++
		} else if !r.Stories[i].Retired {
			findings = append(findings, finding(opening(r.Stories[i].Place), s.ID, "No task is labelled "+s.ID+" or stands in a phase for it.",
				"Add tasks for it, or put ["+s.ID+"] on the ones that serve it."))
		}
	}
	if silent := len(findings); served == 0 || served < 2*silent && silent > 1 && !r.plannedByStory() {
		return nil
	}
	return findings
}

// plannedByStory reports whether open work stands in a story's phase, or carries
// a story's label in a list without phases.
func (r *review) plannedByStory() bool {
	return slices.ContainsFunc(r.Tasks, func(t spec.Task) bool {
		return !t.Done && len(t.Stories) > 0 && (t.Phase == "" || strs.ContainsAny(t.Phase, "Story", t.Stories[0]))
	})
}

// unknownStories is no error, because people also make up a number, such as US0,
// for work that serves every story.
func unknownStories(r *review) []Finding {
	if r.Format != spec.SpecKit || len(r.Problems) > 0 || len(r.Stories) == 0 || r.predatesCriteria() {
		return nil
	}
	seen := map[string]bool{"US0": true}
	for _, s := range r.Stories {
		seen[s.ID] = true
	}
	var findings []Finding
	for i := range r.Tasks {
		t := &r.Tasks[i]
		for _, id := range t.Stories {
			if !seen[id] && !t.Retired {
				seen[id] = true
				findings = append(findings, finding(opening(t.Place), id, coverage.Name(*t)+" belongs to "+id+", which the spec does not define.",
					"Name a story that exists, or add this one to the spec."))
			}
		}
	}
	return findings
}
