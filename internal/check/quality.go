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

// A point passes only on evidence that code can count. One that takes judgement needs
// a reader.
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

// qualityPoint is a point of the checklist, and the function that returns its verdict
// and evidence.
type qualityPoint struct {
	group, title string
	assess       func(assessment) (Verdict, string)
}

var qualityPoints = slices.Concat(contentPoints, completenessPoints, readinessPoints)

// isQualityPoint reports whether a checklist item is a copy of one of the points,
// which a report assesses itself.
func isQualityPoint(item string) bool {
	return slices.ContainsFunc(qualityPoints, func(p qualityPoint) bool { return strings.HasPrefix(strings.TrimLeft(item, "*"), p.title) })
}

// assessment is what the points are assessed from.
type assessment struct {
	*input
	active []Finding // the findings that were not waived
}

// assessQuality gives each point its verdict. All of them fail if there is no spec to
// read.
func assessQuality(in *input, active []Finding) []Point {
	failure := ""
	switch {
	case len(in.Specs) == 0 || slices.ContainsFunc(in.Problems, func(p spec.Problem) bool { return strings.HasSuffix(p.File, "/spec.md") || p.File == in.Specs[0].Path }):
		failure = "There is no spec that can be read."
	case isUnfilledTemplate(in, in.Specs[0]):
		failure = "The spec is still the template."
	}
	results := make([]Point, len(qualityPoints))
	for i, p := range qualityPoints {
		results[i] = Point{Group: p.group, Title: p.title, Verdict: Fail, Evidence: failure}
		if failure == "" {
			results[i].Verdict, results[i].Evidence = p.assess(assessment{in, active})
		}
	}
	return results
}

const notEnglish = "The spec is not in English, so its wording was not judged."

// findingsOf returns a rule's findings in the specs, without those that are waived.
func (a assessment) findingsOf(rule rule) []Finding {
	var findings []Finding
	for _, f := range a.active {
		if f.Rule == rule.name && slices.ContainsFunc(a.Specs, func(d *spec.Document) bool { return d.Path == f.File }) {
			findings = append(findings, f)
		}
	}
	return findings
}

// notFound returns the verdict for something that the spec lacks. That is a failure
// only if its template asks for the thing and the spec is in English.
func (a assessment) notFound(what string) (Verdict, string) {
	switch {
	case a.Format != spec.SpecKit:
		return NeedsReader, "No " + what + " found; this format has no section for that."
	case a.Template != "" && a.Template != "spec":
		return NeedsReader, "No " + what + " found; the " + clip(a.Template) + " template does not insist on that."
	case !isEnglish(a.input):
		return NeedsReader, "No " + what + " found, but the spec is not in English."
	}
	return Fail, "No " + what + " found."
}

// sectionHasEntries passes if a section with one of the words in its title has
// content.
func (a assessment) sectionHasEntries(words []string, what string) (Verdict, string) {
	s, found := outlineOf(a.input).find(words)
	n := s.entries()
	switch {
	case n > 0:
		return Pass, strs.Count(n, "entry") + " at " + fileAndLine(s.Place) + "."
	case found:
		return failEmptySection(s)
	}
	return a.notFound(what)
}

func failEmptySection(s section) (Verdict, string) {
	return Fail, "The section at " + fileAndLine(s.Place) + " states nothing yet."
}

func listFindings(findings []Finding) string {
	return enumerate(findings, func(f Finding) string { return fmt.Sprintf("%s (%s)", clip(f.Subject), fileAndLine(f.Place)) })
}

func statementIDs(statements []statement) string {
	return enumerate(statements, statement.name)
}

func storyIDs(stories []spec.Story) string {
	return enumerate(stories, func(s spec.Story) string { return s.ID })
}
