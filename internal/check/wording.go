package check

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// statement is a requirement or a success criterion, and what its words show.
type statement struct {
	spec.Place
	id         string
	lower      string // without code, quotations and open questions
	absolute   bool   // says "all" or "no", which can be counted
	measured   bool
	asks       bool // holds an open question or a placeholder
	coded      bool // holds code or a technical term
	vague      string
	judgement  string
	technology string
}

// wording holds the statements that are in force.
type wording struct{ requirements, criteria []statement }

func wordingOf(r *review) wording {
	var w wording
	for _, req := range r.Requirements {
		if !req.Retired {
			w.requirements = append(w.requirements, readStatement(req.Place, req.ID, req.Text))
		}
	}
	for _, c := range r.Criteria {
		if !c.Retired {
			w.criteria = append(w.criteria, readStatement(c.Place, c.ID, c.Text))
		}
	}
	return w
}

// sourceMarks tell source code from a command or a value that users see.
var sourceMarks = []string{"()", "::", "=>", "src/", "internal/", ".go`", ".py`", ".ts`", ".tsx`", ".js`", ".rs`", ".cs`", ".java`", ".rb`", ".kt`"}

// builtWith finds a language that is named as the means and not as the subject.
var builtWith = regexp.MustCompile(`be (?:written|implemented|built) (?:in|with|using) (Python|Java|JavaScript|TypeScript|Rust|Go|Kotlin|Swift|Ruby|PHP|Node)\b`)

func readStatement(at spec.Place, id, text string) statement {
	s := statement{Place: opening(at), id: id}
	text, _, asks := strings.Cut(text, "[NEEDS CLARIFICATION")
	s.asks, s.coded = asks || blankIn(text) != "", strings.Contains(text, "`") && strs.ContainsAny(text, sourceMarks...)
	prose := withoutQuotations(spec.WithoutCode(text))
	s.lower = strings.ToLower(prose)
	for word := range words(prose) {
		if word[0] < 'A' || word[0] > 'Z' && len(word) < 4 {
			continue
		}
		if s.technology == "" && technologies[word] {
			s.technology = word
		}
		s.coded = s.coded || technicalTerms[word]
	}
	if s.coded && s.technology == "" && strs.ContainsAny(prose, "be written", "be implemented", "be built") {
		if m := builtWith.FindStringSubmatch(prose); m != nil {
			s.technology = m[1]
		}
	}
	s.weigh(s.lower)
	if s.vague != "" || s.judgement != "" {
		s.vague, s.judgement = "", ""
		s.weigh(termsOfArt.Replace(s.lower))
	}
	return s
}

// weigh notes the first vague word and the first judgement in text, and any measure.
func (s *statement) weigh(text string) {
	for word := range words(text) {
		switch {
		case word[0] >= '0' && word[0] <= '9' || measureWords[word] || len(word) == 3 && strs.HasAnyPrefix(word, "p5", "p9"):
			s.measured = true
		case word == "all" || word == "every" || word == "no" || word == "never":
			s.absolute = true
		case s.vague == "" && vagueWords[word]:
			s.vague = word
		case s.judgement == "" && judgementWords[word]:
			s.judgement = word
		}
	}
}

func withoutQuotations(text string) string {
	parts := strings.Split(text, `"`)
	if len(parts) < 3 {
		return text
	}
	for i := 1; i < len(parts)-1; i += 2 {
		parts[i] = " "
	}
	return strings.Join(parts, "")
}

func vagueRequirements(r *review) []Finding {
	var findings []Finding
	for _, s := range r.wording.requirements {
		if r.english && s.vague != "" && !s.measured && !s.asks {
			findings = append(findings, finding(s.Place, s.id, fmt.Sprintf("%s says %q and gives no measure.", r.name(s.id), s.vague),
				"Put a number or an observable result in place of the word."))
		}
	}
	return findings
}

func unmeasurableCriteria(r *review) []Finding {
	var findings []Finding
	for _, s := range r.wording.criteria {
		if !r.english || s.measured || s.asks {
			continue
		}
		if word := cmp.Or(s.vague, s.judgement, judgementPhrases.first(s.lower)); word != "" {
			findings = append(findings, finding(s.Place, s.id, fmt.Sprintf("%s rests on %q and gives nothing to count or time.", s.id, word),
				"State a number, a share or a time that shows whether it is met."))
		}
	}
	return findings
}

// implementationDetails applies to Spec Kit alone, which keeps the how for the
// plan. A technology in the title or the request is the feature's subject.
func implementationDetails(r *review) []Finding {
	if r.Format != spec.SpecKit || r.Template == "rfc" || !r.english || len(r.Specs) == 0 {
		return nil
	}
	var findings []Finding
	subject := strings.ToLower(r.Title + " " + r.Dir + " " + r.Specs[0].Field("Input"))
	for _, s := range slices.Concat(r.wording.requirements, r.wording.criteria) {
		family, _, _ := strings.Cut(s.id, "-")
		constraint := family != "SC" && strings.HasSuffix(family, "C") // it is there to name one
		if s.technology != "" && !constraint && !strings.Contains(subject, strings.ToLower(s.technology)) {
			findings = append(findings, finding(s.Place, s.id, fmt.Sprintf("%s names %s, which is a choice for the plan.", s.id, s.technology),
				"Say what users need here, and move the technology to plan.md."))
		}
	}
	return findings
}

func missingFailureCase(r *review) []Finding {
	if !r.english || len(r.wording.requirements) < 3 || r.Template == "small" || len(r.Problems) > 0 || r.failureCase() != nil {
		return nil
	}
	if r.isChange() && !slices.ContainsFunc(r.Deltas, func(d spec.Delta) bool { return d.Operation == spec.Added }) {
		return nil
	}
	return []Finding{finding(top(r.Specs[0]), "", "The spec does not say what happens when something goes wrong.",
		"Add edge cases: bad input, a missing permission, a service that is down.")}
}

// failureCase returns where the spec first speaks of something going wrong.
func (r *review) failureCase() *spec.Place {
	if s, ok := r.outline.find(edgeWords); ok && s.filled() {
		return &s.Place
	}
	for _, d := range r.Specs {
		for i := range d.Blocks {
			if b := &d.Blocks[i]; b.Kind != spec.Heading && b.Authored() && failureStems.first(b.Text) != "" {
				return new(line(d.Path, b.Line))
			}
		}
	}
	return nil
}
