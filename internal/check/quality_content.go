package check

import (
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const content = "Content Quality"

var contentPoints = []qualityPoint{
	{content, "Requirements name no technology", assessment.requirementsNameNoTechnology},
	{content, "The spec says who gains, and what", assessment.userValue},
	{content, "Someone who is not an engineer can follow it", assessment.readable},
	{content, "Every required section is filled in", assessment.sectionsFilled},
}

func (a assessment) requirementsNameNoTechnology() (Verdict, string) {
	return a.namesNoTechnology(statementsOf(a.input).requirements, "requirement")
}

// namesNoTechnology passes if none of the statements names a technology or holds code.
func (a assessment) namesNoTechnology(statements []statement, noun string) (Verdict, string) {
	named := lists.Filter(statements, func(s statement) bool { return s.technology != "" })
	reported := map[int]bool{}
	for _, f := range a.findingsOf(implementationDetailRule) {
		reported[f.Line] = true
	}
	describe := func(s statement) string {
		return fmt.Sprintf("%s names %s (%s)", s.name(), s.technology, fileAndLine(s.Place))
	}
	technical := lists.Filter(statements, func(s statement) bool { return s.technical })
	failing := lists.Filter(named, func(s statement) bool { return reported[s.Line] })
	switch {
	case len(statements) == 0:
		return NeedsReader, "There is no " + noun + " to judge."
	case len(failing) > 0:
		return Fail, enumerate(failing, describe) + "."
	case !isEnglish(a.input):
		return NeedsReader, notEnglish
	case len(named) > 0:
		return NeedsReader, enumerate(named, describe) + ", which may be the subject itself."
	case len(technical) > 0:
		return NeedsReader, "Code or a technical term stands in " + statementIDs(technical) + "."
	}
	return Pass, "No source code and no known language, framework or database in " + strs.Count(len(statements), noun) + "."
}

func (a assessment) userValue() (Verdict, string) {
	unexplained := lists.Filter(a.Stories, func(s spec.Story) bool {
		return !strs.ContainsAny(strings.ToLower(s.Title+" "+s.Text), "so that", "so i ", "so we ", "so they ", "in order to", "why this priority") ||
			strings.Contains(s.Text, "NEEDS CLARIFICATION")
	})
	switch {
	case !isEnglish(a.input):
		return NeedsReader, notEnglish
	case len(a.Stories) == 0:
		return NeedsReader, "There is no user story to show it."
	case len(unexplained) > 0:
		return NeedsReader, "No stated benefit was found in " + storyIDs(unexplained) + "."
	}
	return Pass, "A benefit or a reason is stated in " + storyIDs(a.Stories) + "."
}

func (a assessment) readable() (Verdict, string) {
	if technical := lists.Filter(statementsOf(a.input).requirements, func(s statement) bool { return s.technical }); len(technical) > 0 {
		return NeedsReader, "Only a reader can tell. Start with " + statementIDs(technical) + ", where code or a technical term stands."
	}
	return NeedsReader, "Only a reader can tell."
}

func (a assessment) sectionsFilled() (Verdict, string) {
	missing, placeholders := a.findingsOf(missingSectionRule), a.findingsOf(placeholderRule)
	switch {
	case len(missing) > 0:
		return Fail, "Missing: " + enumerate(missing, func(f Finding) string { return f.Subject }) + "."
	case len(placeholders) > 0:
		return Fail, "Left to fill in: " + listFindings(placeholders) + "."
	}
	parts := requiredParts(a.input)
	if empty := lists.Filter(parts, func(p requiredPart) bool { return p.empty }); len(empty) > 0 {
		return Fail, "Nothing is stated yet under " + enumerate(empty, func(p requiredPart) string { return p.name }) + "."
	}
	if unsure := lists.Filter(parts, func(p requiredPart) bool { return !p.filled }); len(unsure) > 0 {
		return NeedsReader, "Could not confirm: " + enumerate(unsure, func(p requiredPart) string { return p.name }) + "."
	}
	return Pass, "Present, with no placeholder: " + enumerate(parts, func(p requiredPart) string { return p.name }) + "."
}
