package check

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const completeness = "Requirement Completeness"

var completenessPoints = []qualityPoint{
	{completeness, "No question is left open", assessment.noQuestion},
	{completeness, "Each requirement is worded so that it can be tested", assessment.testable},
	{completeness, "Each success criterion has a measure", assessment.measurable},
	{completeness, "Success criteria name no technology", assessment.criteriaNameNoTechnology},
	{completeness, "Each story has an acceptance scenario", assessment.scenarios},
	{completeness, "Edge cases are listed", assessment.edgeCases},
	{completeness, "The spec says what is out of scope", assessment.scope},
	{completeness, "Assumptions and dependencies are written down", assessment.assumptions},
}

func (a assessment) noQuestion() (Verdict, string) {
	if len(a.OpenQuestions) > 0 {
		return Fail, strs.Count(len(a.OpenQuestions), "open question") + ": " + enumerate(a.OpenQuestions, func(q spec.Question) string { return fileAndLine(q.Place) }) + "."
	}
	return Pass, "No NEEDS CLARIFICATION marker asks anything."
}

func (a assessment) testable() (Verdict, string) {
	all := statementsOf(a.input).requirements
	noObligation := lists.Filter(all, func(s statement) bool {
		return s.unfinished || !strs.ContainsAny(s.lower, "must", "shall", "should", "may ", "can ", "cannot")
	})
	vague := a.findingsOf(vagueWordingRule)
	switch {
	case len(all) == 0:
		return NeedsReader, "There is no numbered requirement to judge."
	case !isEnglish(a.input):
		return NeedsReader, notEnglish
	case len(vague) > 0:
		return Fail, "A vague word stands without a measure in " + listFindings(vague) + "."
	case len(noObligation) > 0:
		return NeedsReader, "An open question, or no MUST or SHALL, in " + statementIDs(noObligation) + "."
	}
	return Pass, "An obligation, and no vague word without a measure, in " + strs.Count(len(all), "requirement") + "."
}

func (a assessment) measurable() (Verdict, string) {
	all := statementsOf(a.input).criteria
	uncounted := lists.Filter(all, func(s statement) bool { return s.unfinished || !s.measured && !s.absolute })
	heading, hasSection := outlineOf(a.input).find(successWords)
	vague := a.findingsOf(unmeasurableCriterionRule)
	switch {
	case len(all) == 0 && hasSection && heading.entries() == 0:
		return failEmptySection(heading)
	case len(all) == 0 && hasSection:
		return NeedsReader, "There is a section for them, but no numbered criterion."
	case len(all) == 0:
		return a.notFound("success criterion")
	case len(vague) > 0:
		return Fail, "Nothing to count or time in " + listFindings(vague) + "."
	case !isEnglish(a.input):
		return NeedsReader, notEnglish
	case len(uncounted) > 0:
		return NeedsReader, "No number in " + statementIDs(uncounted) + "; a plain yes or no may be measure enough."
	}
	return Pass, `A number, an "all" or a "no" stands in ` + statementIDs(all) + "."
}

func (a assessment) criteriaNameNoTechnology() (Verdict, string) {
	return a.namesNoTechnology(statementsOf(a.input).criteria, "success criterion")
}

func (a assessment) scenarios() (Verdict, string) {
	if a.Format == spec.OpenSpec {
		return a.acceptance()
	}
	total := 0
	for _, s := range a.Stories {
		total += len(s.Scenarios)
	}
	uncovered := lists.Filter(a.Stories, func(s spec.Story) bool { return len(s.Scenarios) == 0 && !s.Retired })
	shared, hasShared := sharedScenarioSection(a.input)
	missing := a.findingsOf(storyWithoutScenarioRule)
	switch {
	case len(missing) > 0:
		return Fail, "No scenario in " + listFindings(missing) + "."
	case hasShared:
		return NeedsReader, "The scenarios (" + fileAndLine(shared.Place) + ") are not tied to stories."
	case len(a.Stories) == 0:
		return a.notFound("user story")
	case len(uncovered) > 0:
		return NeedsReader, "No scenario was recognised in " + storyIDs(uncovered) + "."
	}
	return Pass, strs.Count(total, "scenario") + " in " + strs.Count(len(a.Stories), "story") + "."
}

func (a assessment) edgeCases() (Verdict, string) {
	verdict, evidence := a.sectionHasEntries(edgeWords, "list of edge cases")
	if _, hasSection := outlineOf(a.input).find(edgeWords); verdict == Fail && !hasSection {
		if at := firstFailureCase(a.input); at != nil {
			return NeedsReader, "There is no list of edge cases, but " + fileAndLine(*at) + " speaks of a failure."
		}
	}
	return verdict, evidence
}

// scopePhrases state an exclusion in a sentence.
var scopePhrases = []string{"out of scope", "Out of scope", "out of Scope", "Out of Scope", "out-of-scope", "Out-of-scope", "not in scope", "Not in scope"}

func (a assessment) scope() (Verdict, string) {
	verdict, evidence := a.sectionHasEntries(scopeWords, "section on scope")
	if _, hasSection := outlineOf(a.input).find(scopeWords); hasSection {
		return verdict, evidence
	}
	for _, d := range a.Specs {
		for i := range d.Blocks {
			if b := &d.Blocks[i]; b.Kind != spec.Heading && b.Authored() && strs.ContainsAny(b.Text, scopePhrases...) && !strings.Contains(b.Text, "NEEDS CLARIFICATION") {
				return Pass, "An exclusion is stated at " + fileAndLine(line(d.Path, b.Line)) + "."
			}
		}
	}
	// No template requires the section, and the requirements alone may make the scope clear.
	return NeedsReader, "The spec names nothing that is left out."
}

func (a assessment) assumptions() (Verdict, string) {
	return a.sectionHasEntries(assumptionWords, "section on assumptions or dependencies")
}
