package check

import (
	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
)

var unknownStoryRule = rule{
	name:     "unknown-story",
	severity: Warning,
	summary:  "A task belongs to a story that the spec does not define.",
	find:     findUnknownStories,
}

// findUnknownStories reports the first task that names each undefined story. That is
// not an error, because people also make up a number, such as US0, for work that
// serves every story.
func findUnknownStories(in *input) []Finding {
	if in.Format != spec.SpecKit || len(in.Problems) > 0 || len(in.Stories) == 0 || predatesSuccessCriteria(in) {
		return nil
	}
	seen := map[string]bool{"US0": true}
	for _, s := range in.Stories {
		seen[s.ID] = true
	}
	var findings []Finding
	for i := range in.Tasks {
		t := &in.Tasks[i]
		for _, id := range t.Stories {
			if !seen[id] && !t.Retired {
				seen[id] = true
				findings = append(findings, finding(firstLine(t.Place), id, coverage.Name(*t)+" belongs to "+id+", which the spec does not define.",
					"Name a story that exists, or add this one to the spec."))
			}
		}
	}
	return findings
}
