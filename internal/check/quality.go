package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Verdict is the outcome of one quality point.
type Verdict string

// A point passes only on what was counted. What takes judgement needs a reader.
const (
	Pass        Verdict = "pass"
	Fail        Verdict = "fail"
	NeedsReader Verdict = "needs-reader"
)

// Point is one of the 16 points of the specification checklist.
type Point struct {
	Group, Title string
	Verdict      Verdict
	Evidence     string // plain text
}

const (
	content      = "Content Quality"
	completeness = "Requirement Completeness"
	readiness    = "Feature Readiness"
)

type point struct {
	group, title string
	judge        func(assessor) (Verdict, string)
}

var points = []point{
	{content, "Requirements name no technology", assessor.technologyFree},
	{content, "The spec says who gains, and what", assessor.userValue},
	{content, "Someone who is not an engineer can follow it", assessor.readable},
	{content, "Every required section is filled in", assessor.sectionsFilled},
	{completeness, "No question is left open", assessor.noQuestion},
	{completeness, "Each requirement is worded so that it can be tested", assessor.testable},
	{completeness, "Each success criterion has a measure", assessor.measurable},
	{completeness, "Success criteria name no technology", assessor.neutralCriteria},
	{completeness, "Each story has an acceptance scenario", assessor.scenarios},
	{completeness, "Edge cases are listed", assessor.edgeCases},
	{completeness, "The spec says what is out of scope", assessor.scope},
	{completeness, "Assumptions and dependencies are written down", assessor.assumptions},
	{readiness, "Each requirement has a way to be accepted", assessor.acceptance},
	{readiness, "The scenarios cover the main flows", assessor.mainFlows},
	{readiness, "Meeting the requirements would meet the success criteria", assessor.outcomes},
	{readiness, "Design is left to the plan", assessor.noDesign},
}

// isQualityPoint reports whether a checklist item is a copy of one of the points,
// which a report shows afresh.
func isQualityPoint(item string) bool {
	return slices.ContainsFunc(points, func(p point) bool { return strings.HasPrefix(strings.TrimLeft(item, "*"), p.title) })
}

// assessor judges the points from a review and the findings that were not waived.
type assessor struct {
	*review
	standing []Finding
}

func (r *review) quality(standing []Finding) []Point {
	excuse := ""
	switch {
	case len(r.Specs) == 0 || slices.ContainsFunc(r.Problems, func(p spec.Problem) bool { return strings.HasSuffix(p.File, "/spec.md") || p.File == r.Specs[0].Path }):
		excuse = "There is no spec that can be read."
	case r.unfilled(r.Specs[0]):
		excuse = "The spec is still the template."
	}
	judged := make([]Point, len(points))
	for i, p := range points {
		judged[i] = Point{Group: p.group, Title: p.title, Verdict: Fail, Evidence: excuse}
		if excuse == "" {
			judged[i].Verdict, judged[i].Evidence = p.judge(assessor{r, standing})
		}
	}
	return judged
}

const notEnglish = "The spec is not in English, so its wording was not judged."

// found returns the standing findings of the given rules in the specs.
func (a assessor) found(names ...string) []Finding {
	var findings []Finding
	for _, f := range a.standing {
		if slices.Contains(names, f.Rule) && slices.ContainsFunc(a.Specs, func(d *spec.Document) bool { return d.Path == f.File }) {
			findings = append(findings, f)
		}
	}
	return findings
}

func cite(findings []Finding) string {
	return enumerate(findings, func(f Finding) string { return fmt.Sprintf("%s (%s)", clip(f.Subject), where(f.Place)) })
}

func ids(statements []statement) string {
	return enumerate(statements, func(s statement) string { return clip(s.id) })
}

// lacking is the verdict where the spec has no such thing: a failure only where
// its outline asks for one and its language lets us tell.
func (a assessor) lacking(what string) (Verdict, string) {
	switch {
	case a.Format != spec.SpecKit:
		return NeedsReader, "No " + what + " found; this format has no section for that."
	case a.Template != "" && a.Template != "spec":
		return NeedsReader, "No " + what + " found; the " + clip(a.Template) + " template does not insist on that."
	case !a.english:
		return NeedsReader, "No " + what + " found, but the spec is not in English."
	}
	return Fail, "No " + what + " found."
}

func storyIDs(stories []spec.Story) string {
	return enumerate(stories, func(s spec.Story) string { return s.ID })
}

// listed passes on a section of that name with something in it.
func (a assessor) listed(words []string, what string) (Verdict, string) {
	s, found := a.outline.find(words)
	switch n := s.entries(); {
	case n > 0:
		return Pass, strs.Count(n, "entry") + " at " + where(s.Place) + "."
	case found:
		return emptySection(s)
	}
	return a.lacking(what)
}

func emptySection(s section) (Verdict, string) {
	return Fail, "The section at " + where(s.Place) + " states nothing yet."
}
