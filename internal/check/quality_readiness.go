package check

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const readiness = "Feature Readiness"

var readinessPoints = []qualityPoint{
	{readiness, "Each requirement has a way to be accepted", assessment.acceptance},
	{readiness, "The scenarios cover the main flows", assessment.mainFlows},
	{readiness, "Meeting the requirements would meet the success criteria", assessment.outcomes},
	{readiness, "Design is left to the plan", assessment.noDesign},
}

func (a assessment) acceptance() (Verdict, string) {
	live := lists.Filter(a.Requirements, func(req spec.Requirement) bool { return !req.Retired })
	uncovered := lists.Filter(live, func(req spec.Requirement) bool { return len(req.Scenarios) == 0 && req.Story == "" })
	name := func(req spec.Requirement) string { return a.displayID(req.ID) }
	switch {
	case len(live) == 0:
		return NeedsReader, "There is no requirement to judge."
	case len(uncovered) == 0 && a.Format == spec.Kiro:
		return Pass, "Each requirement is itself an acceptance criterion."
	case len(uncovered) == 0:
		return Pass, "A scenario stands under each of " + strs.Count(len(live), "requirement") + "."
	case a.Format == spec.OpenSpec:
		return Fail, "No scenario under " + enumerate(uncovered, name) + "."
	}
	named := map[string]bool{}
	for _, s := range a.Stories {
		for _, scenario := range s.Scenarios {
			for _, id := range spec.FindIDs(scenario) {
				named[id.Text] = true
			}
		}
	}
	uncovered = lists.Filter(uncovered, func(req spec.Requirement) bool { return !named[req.ID] })
	if len(uncovered) > 0 {
		return NeedsReader, "No scenario names " + enumerate(uncovered, name) + ", so a reader must match them."
	}
	return Pass, "A scenario names each of " + strs.Count(len(live), "requirement") + "."
}

func (a assessment) mainFlows() (Verdict, string) {
	if verdict, evidence := a.scenarios(); verdict == Fail {
		return Fail, evidence
	}
	if len(a.Stories) == 0 {
		return NeedsReader, "Only a reader can tell whether a flow is missing."
	}
	return NeedsReader, "Only a reader can tell whether a flow is missing beside " + storyIDs(a.Stories) + "."
}

func (a assessment) outcomes() (Verdict, string) {
	if len(statementsOf(a.input).criteria) == 0 {
		return a.measurable()
	}
	return NeedsReader, "Compare " + statementIDs(statementsOf(a.input).criteria) + " with the requirements."
}

var designWords = []string{"architecture", "technical design", "implementation", "database schema", "tech stack", "technical approach", "class diagram", "api design"}

func (a assessment) noDesign() (Verdict, string) {
	if a.Template == "rfc" || a.Template == "product" {
		return NeedsReader, "The " + a.Template + " template holds some design on purpose."
	}
	for _, s := range outlineOf(a.input) {
		if strs.HasAnyPrefix(strings.TrimLeft(s.title, "0123456789. "), designWords...) && s.filled() {
			if a.Format != spec.SpecKit {
				return NeedsReader, "The section at " + fileAndLine(s.Place) + " may be design."
			}
			return Fail, "The section " + quote(s.title) + " (" + fileAndLine(s.Place) + ") belongs in the plan."
		}
	}
	for _, d := range a.Specs {
		if code := d.Code(); len(code) > 0 {
			return NeedsReader, "The code block at " + fileAndLine(code[0]) + " may be design."
		}
	}
	if verdict, evidence := a.requirementsNameNoTechnology(); verdict != Pass {
		return NeedsReader, evidence
	}
	return Pass, "No design section, code block or technology in the spec's requirements."
}
