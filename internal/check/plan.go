package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var (
	gateWords = []string{"constitution", "charter", "gate", "principle", "憲法", "憲章", "宪法", "宪章", "章程", "헌법", "헌장", "verfassung",
		"konstitution", "constituci", "constituiç", "costituzion", "конституци"}
	justificationWords = []string{"complexity", "justif", "deviation", "exception", "複雑", "复杂", "複雜", "복잡"}
)

func constitutionGates(r *review) []Finding {
	if r.Format != spec.SpecKit || r.Plan == nil || r.isTemplate(r.Plan) {
		return nil
	}
	var gates []spec.Block
	found, justified, end := false, false, 0
	for _, s := range r.Plan.Sections() {
		switch title := strings.ToLower(s.Title); {
		case strs.ContainsAny(title, justificationWords...):
			justified = justified || section{blocks: r.Plan.Within(s.Place)}.entries() > 0 && !saysNothingToJustify(r.Plan.Within(s.Place))
		case s.Level > 1 && s.Line > end && strs.ContainsAny(title, gateWords...):
			gates, found, end = append(gates, r.Plan.Within(s.Place)...), true, s.EndLine
		}
	}
	if !found {
		return r.missingGate()
	}
	var findings []Finding
	for i := range gates {
		if b := &gates[i]; !justified && b.Authored() && failsGate(b.Text) && !explains(r.Plan.Within(spec.Place{Line: b.Line, EndLine: b.Last})) {
			findings = append(findings, finding(line(r.Plan.Path, b.Line), quote(strings.Trim(b.Text, "|* ")), "This constitution gate fails, and the plan does not justify it.",
				`Change the plan to pass it, or give the reason under "Complexity Tracking".`))
		}
	}
	return findings
}

func saysNothingToJustify(blocks []spec.Block) bool {
	return !slices.ContainsFunc(blocks, func(b spec.Block) bool {
		text := strings.ToLower(strings.Trim(b.Text, "|*_>( "))
		return b.Kind != spec.Heading && b.Kind != spec.HeaderRow && !b.Quoted && !strs.HasAnyPrefix(text, "no ", "none", "n/a", "fill ", "[", "-", "—")
	})
}

// failsGate looks for a verdict, not for the word: "tests MUST FAIL first" passes.
func failsGate(text string) bool {
	if !strs.ContainsAny(text, "FAIL", "VIOLAT", "❌", "Fail") || strs.ContainsAny(text, "PASS", "✅", "N/A") {
		return false
	}
	text = strings.ReplaceAll(spec.WithoutCode(text), "*", "")
	for _, verdict := range [...]string{"FAILED", "FAILS", "FAIL", "VIOLATED", "VIOLATION", "Fail"} {
		before, after, found := strings.Cut(text, verdict)
		before = strings.TrimRight(before, " ❌⚠\ufe0f")
		if found && (before == "" || strings.ContainsAny(before[len(before)-1:], ":|-([") || strings.HasSuffix(before, "—")) &&
			(after == "" || strs.HasAnyPrefix(after, " |", " -", " —", " (", ".", ":", ",", ")", "]", " ❌")) {
			return true
		}
	}
	_, after, crossed := strings.Cut(text, "❌")
	return crossed && !strs.HasAnyPrefix(strings.ToLower(strings.TrimSpace(after)), "no ", "not app", "none", "never", "don't", "do not")
}

func explains(blocks []spec.Block) bool {
	return slices.ContainsFunc(blocks, func(b spec.Block) bool {
		return strs.ContainsAny(strings.ToLower(b.Text), "justified", "justification:", "justification**", "because", "rationale", "accepted", "exception", "mitigat")
	})
}

// missingGate is the one place that opens the constitution.
func (r *review) missingGate() []Finding {
	if strs.ContainsAny(r.Plan.Text, "Constitution Check**", "Constitution Check:", "Constitution check") {
		return nil
	}
	trusted := r.opts.Trusted
	if trusted == nil {
		trusted = r.fsys
	}
	_, principles, err := spec.Constitution(trusted, r.Dir)
	r.failUnlessBadFile(err)
	if len(principles) == 0 {
		return nil
	}
	return []Finding{finding(top(r.Plan), "", fmt.Sprintf("The plan is not checked against the constitution's %s.", strs.Count(len(principles), "principle")),
		`Add a "Constitution Check" section with a line for each principle.`)}
}
