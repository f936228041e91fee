package check

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var storyWithoutScenarioRule = rule{
	name:     "story-without-scenario",
	severity: Warning,
	summary:  "A user story has no acceptance scenario.",
	find:     findStoriesWithoutScenario,
}

func findStoriesWithoutScenario(in *input) []Finding {
	hasOwn := func(s spec.Story) bool { return len(s.Scenarios) > 0 }
	// Some specs keep every story's scenarios in one section of their own.
	if _, shared := sharedScenarioSection(in); shared || !isEnglish(in) && !slices.ContainsFunc(in.Stories, hasOwn) {
		return nil
	}
	ownOutline := len(in.Stories) > 1 && !slices.ContainsFunc(in.Stories, hasOwn)
	var findings []Finding
	for _, s := range in.Stories {
		if !hasOwn(s) && !s.Retired {
			findings = append(findings, finding(firstLine(s.Place), s.ID, s.ID+" has no acceptance scenario.",
				"Add at least one: Given a situation, When someone acts, Then what they observe.").noticeIf(ownOutline || strs.ContainsAny(s.Text, "Independent Test", "Test:")))
		}
	}
	return findings
}

// sharedScenarioSection finds a section that holds the scenarios of all stories, in a
// spec whose stories have none of their own.
func sharedScenarioSection(in *input) (section, bool) {
	if slices.ContainsFunc(in.Stories, func(s spec.Story) bool { return len(s.Scenarios) > 0 }) {
		return section{}, false
	}
	for _, s := range outlineOf(in) {
		if strs.ContainsAny(s.title, "acceptance", "test scenario") && s.filled() {
			return s, true
		}
	}
	return section{}, false
}
