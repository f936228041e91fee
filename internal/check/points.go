package check

import (
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

func (a assessor) neutral(statements []statement, noun string) (Verdict, string) {
	named := lists.Filter(statements, func(s statement) bool { return s.technology != "" })
	reported := map[int]bool{}
	for _, f := range a.found(implementationDetail) {
		reported[f.Line] = true
	}
	describe := func(s statement) string {
		return fmt.Sprintf("%s names %s (%s)", clip(s.id), s.technology, where(s.Place))
	}
	coded := lists.Filter(statements, func(s statement) bool { return s.coded })
	switch failing := lists.Filter(named, func(s statement) bool { return reported[s.Line] }); {
	case len(statements) == 0:
		return NeedsReader, "There is no " + noun + " to judge."
	case len(failing) > 0:
		return Fail, enumerate(failing, describe) + "."
	case !a.english:
		return NeedsReader, notEnglish
	case len(named) > 0:
		return NeedsReader, enumerate(named, describe) + ", which may be the subject itself."
	case len(coded) > 0:
		return NeedsReader, "Code or a technical term stands in " + ids(coded) + "."
	}
	return Pass, "No source code and no known language, framework or database in " + strs.Count(len(statements), noun) + "."
}

func (a assessor) technologyFree() (Verdict, string) {
	return a.neutral(a.wording.requirements, "requirement")
}

func (a assessor) neutralCriteria() (Verdict, string) {
	return a.neutral(a.wording.criteria, "success criterion")
}

func (a assessor) userValue() (Verdict, string) {
	unexplained := lists.Filter(a.Stories, func(s spec.Story) bool {
		return !strs.ContainsAny(strings.ToLower(s.Title+" "+s.Text), "so that", "so i ", "so we ", "so they ", "in order to", "why this priority") ||
			strings.Contains(s.Text, "NEEDS CLARIFICATION")
	})
	switch {
	case !a.english:
		return NeedsReader, notEnglish
	case len(a.Stories) == 0:
		return NeedsReader, "There is no user story to show it."
	case len(unexplained) > 0:
		return NeedsReader, "No stated benefit was found in " + storyIDs(unexplained) + "."
	}
	return Pass, "A benefit or a reason is stated in " + storyIDs(a.Stories) + "."
}

func (a assessor) readable() (Verdict, string) {
	if coded := lists.Filter(a.wording.requirements, func(s statement) bool { return s.coded }); len(coded) > 0 {
		return NeedsReader, "Only a reader can tell. Start with " + ids(coded) + ", where code or a technical term stands."
	}
	return NeedsReader, "Only a reader can tell."
}

func (a assessor) sectionsFilled() (Verdict, string) {
	missing, blanks := a.found(missingSection), a.found(placeholder)
	switch {
	case len(missing) > 0:
		return Fail, "Missing: " + enumerate(missing, func(f Finding) string { return f.Subject }) + "."
	case len(blanks) > 0:
		return Fail, "Left to fill in: " + cite(blanks) + "."
	}
	parts := a.parts()
	if empty := lists.Filter(parts, func(p part) bool { return p.empty }); len(empty) > 0 {
		return Fail, "Nothing is stated yet under " + enumerate(empty, func(p part) string { return p.name }) + "."
	}
	if unsure := lists.Filter(parts, func(p part) bool { return !p.filled }); len(unsure) > 0 {
		return NeedsReader, "Could not confirm: " + enumerate(unsure, func(p part) string { return p.name }) + "."
	}
	return Pass, "Present, with no placeholder: " + enumerate(parts, func(p part) string { return p.name }) + "."
}

func (a assessor) noQuestion() (Verdict, string) {
	if len(a.OpenQuestions) > 0 {
		return Fail, strs.Count(len(a.OpenQuestions), "open question") + ": " + enumerate(a.OpenQuestions, func(q spec.Question) string { return where(q.Place) }) + "."
	}
	return Pass, "No NEEDS CLARIFICATION marker asks anything."
}

func (a assessor) testable() (Verdict, string) {
	all := a.wording.requirements
	loose := lists.Filter(all, func(s statement) bool {
		return s.asks || !strs.ContainsAny(s.lower, "must", "shall", "should", "may ", "can ", "cannot")
	})
	switch vague := a.found(vagueWording); {
	case len(all) == 0:
		return NeedsReader, "There is no numbered requirement to judge."
	case !a.english:
		return NeedsReader, notEnglish
	case len(vague) > 0:
		return Fail, "A vague word stands without a measure in " + cite(vague) + "."
	case len(loose) > 0:
		return NeedsReader, "An open question, or no MUST or SHALL, in " + ids(loose) + "."
	}
	return Pass, "An obligation, and no vague word without a measure, in " + strs.Count(len(all), "requirement") + "."
}

func (a assessor) measurable() (Verdict, string) {
	all := a.wording.criteria
	uncounted := lists.Filter(all, func(s statement) bool { return s.asks || !s.measured && !s.absolute })
	heading, hasSection := a.outline.find(successWords)
	switch vague := a.found(unmeasurable); {
	case len(all) == 0 && hasSection && heading.entries() == 0:
		return emptySection(heading)
	case len(all) == 0 && hasSection:
		return NeedsReader, "There is a section for them, but no numbered criterion."
	case len(all) == 0:
		return a.lacking("success criterion")
	case len(vague) > 0:
		return Fail, "Nothing to count or time in " + cite(vague) + "."
	case !a.english:
		return NeedsReader, notEnglish
	case len(uncounted) > 0:
		return NeedsReader, "No number in " + ids(uncounted) + "; a plain yes or no may be measure enough."
	}
	return Pass, `A number, an "all" or a "no" stands in ` + ids(all) + "."
}

func (a assessor) scenarios() (Verdict, string) {
	if a.Format == spec.OpenSpec {
		return a.acceptance()
	}
	total := 0
	for _, s := range a.Stories {
		total += len(s.Scenarios)
	}
	bare := lists.Filter(a.Stories, func(s spec.Story) bool { return len(s.Scenarios) == 0 && !s.Retired })
	apart, isApart := a.scenariosApart()
	switch missing := a.found(storyWithoutScenario); {
	case len(missing) > 0:
		return Fail, "No scenario in " + cite(missing) + "."
	case isApart:
		return NeedsReader, "The scenarios (" + where(apart.Place) + ") are not tied to stories."
	case len(a.Stories) == 0:
		return a.lacking("user story")
	case len(bare) > 0:
		return NeedsReader, "No scenario was recognised in " + storyIDs(bare) + "."
	}
	return Pass, strs.Count(total, "scenario") + " in " + strs.Count(len(a.Stories), "story") + "."
}

func (a assessor) edgeCases() (Verdict, string) {
	verdict, evidence := a.listed(edgeWords, "list of edge cases")
	if _, hasSection := a.outline.find(edgeWords); verdict == Fail && !hasSection {
		if at := a.failureCase(); at != nil {
			return NeedsReader, "There is no list of edge cases, but " + where(*at) + " speaks of a failure."
		}
	}
	return verdict, evidence
}

func (a assessor) scope() (Verdict, string) {
	verdict, evidence := a.listed(scopeWords, "section on scope")
	if _, hasSection := a.outline.find(scopeWords); hasSection {
		return verdict, evidence
	}
	for _, d := range a.Specs {
		for i := range d.Blocks {
			if b := &d.Blocks[i]; b.Kind != spec.Heading && b.Authored() && strs.ContainsAny(b.Text, "ut of scope", "ut of Scope", "ut-of-scope", "ot in scope") && !strings.Contains(b.Text, "NEEDS CLARIFICATION") {
				return Pass, "An exclusion is stated at " + where(line(d.Path, b.Line)) + "."
			}
		}
	}
	// No outline demands the section, and the requirements alone may bound the work.
	return NeedsReader, "The spec names nothing that is left out."
}

func (a assessor) assumptions() (Verdict, string) {
	return a.listed(assumptionWords, "section on assumptions or dependencies")
}

func (a assessor) acceptance() (Verdict, string) {
	live := lists.Filter(a.Requirements, func(req spec.Requirement) bool { return !req.Retired })
	bare := lists.Filter(live, func(req spec.Requirement) bool { return len(req.Scenarios) == 0 && req.Story == "" })
	name := func(req spec.Requirement) string { return a.name(req.ID) }
	switch {
	case len(live) == 0:
		return NeedsReader, "There is no requirement to judge."
	case len(bare) == 0 && a.Format == spec.Kiro:
		return Pass, "Each requirement is itself an acceptance criterion."
	case len(bare) == 0:
		return Pass, "A scenario stands under each of " + strs.Count(len(live), "requirement") + "."
	case a.Format == spec.OpenSpec:
		return Fail, "No scenario under " + enumerate(bare, name) + "."
	}
	named := map[string]bool{}
	for _, s := range a.Stories {
		for _, scenario := range s.Scenarios {
			if strings.Contains(scenario, "FR") {
				for word := range words(scenario) {
					named[word] = true
				}
			}
		}
	}
	if bare = lists.Filter(bare, func(req spec.Requirement) bool { return !named[req.ID] }); len(bare) > 0 {
		return NeedsReader, "No scenario names " + enumerate(bare, name) + ", so a reader must match them."
	}
	return Pass, "A scenario names each of " + strs.Count(len(live), "requirement") + "."
}

func (a assessor) mainFlows() (Verdict, string) {
	if verdict, evidence := a.scenarios(); verdict == Fail {
		return Fail, evidence
	}
	if len(a.Stories) == 0 {
		return NeedsReader, "Only a reader can tell whether a flow is missing."
	}
	return NeedsReader, "Only a reader can tell whether a flow is missing beside " + storyIDs(a.Stories) + "."
}

func (a assessor) outcomes() (Verdict, string) {
	if len(a.wording.criteria) == 0 {
		return a.measurable()
	}
	return NeedsReader, "Compare " + ids(a.wording.criteria) + " with the requirements."
}

var designWords = []string{"architecture", "technical design", "implementation", "database schema", "tech stack", "technical approach", "class diagram", "api design"}

func (a assessor) noDesign() (Verdict, string) {
	if a.Template == "rfc" || a.Template == "product" {
		return NeedsReader, "The " + a.Template + " template holds some design on purpose."
	}
	for _, s := range a.outline {
		if strs.HasAnyPrefix(strings.TrimLeft(s.title, "0123456789. "), designWords...) && s.filled() {
			if a.Format != spec.SpecKit {
				return NeedsReader, "The section at " + where(s.Place) + " may be design."
			}
			return Fail, "The section " + quote(s.title) + " (" + where(s.Place) + ") belongs in the plan."
		}
	}
	for _, d := range a.Specs {
		if code := d.Code(); len(code) > 0 {
			return NeedsReader, "The code block at " + where(code[0]) + " may be design."
		}
	}
	if verdict, evidence := a.technologyFree(); verdict != Pass {
		return NeedsReader, evidence
	}
	return Pass, "No design section, code block or technology in the spec's requirements."
}
