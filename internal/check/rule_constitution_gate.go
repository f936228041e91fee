package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/markdown"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var constitutionGateRule = rule{
	name:       "constitution-gate",
	severity:   Warning,
	summary:    "The plan has no constitution check, or fails one without a justification.",
	find:       findFailedGates,
	opensFiles: true,
	wholeFile:  true,
}

func findFailedGates(in *input) []Finding {
	if in.Format != spec.SpecKit || in.Plan == nil || isMostlyTemplate(in, in.Plan) {
		return nil
	}
	var gates []spec.Block // of every section on the constitution
	found, justified, end := false, false, 0
	for _, s := range in.Plan.Sections() {
		title := strings.ToLower(s.Title)
		switch {
		case strs.ContainsAny(title, justificationWords...):
			body := section{blocks: in.Plan.Within(s.Place)}
			justified = justified || body.filled() && !saysNothingToJustify(body.blocks)
		case s.Level > 1 && s.Line > end && strs.ContainsAny(title, gateWords...):
			gates = append(gates, in.Plan.Within(s.Place)...)
			found, end = true, s.EndLine
		}
	}
	if !found {
		return findMissingGate(in)
	}
	if justified {
		return nil
	}
	var findings []Finding
	for i := range gates {
		if b := &gates[i]; b.Authored() && failsGate(b.Text) && !givesReason(in.Plan.Within(spec.Place{Line: b.Line, EndLine: b.Last})) {
			findings = append(findings, finding(line(in.Plan.Path, b.Line), quote(strings.Trim(b.Text, "|* ")), "This constitution gate fails, and the plan does not justify it.",
				`Change the plan to pass it, or give the reason under "Complexity Tracking".`).noticeIf(Finished(in.Feature)))
		}
	}
	return findings
}

// Words that identify a section by its title. Some are cut short to match several endings.
var (
	gateWords = []string{"constitution", "charter", "gate", "principle", "憲法", "憲章", "宪法", "宪章", "章程", "헌법", "헌장", "verfassung",
		"konstitution", "constituci", "constituiç", "costituzion", "конституци"}
	justificationWords = []string{"complexity", "justif", "deviation", "exception", "複雑", "复杂", "複雜", "복잡"}
)

// saysNothingToJustify reports whether a section holds only "None", "N/A" or the
// template's instructions.
func saysNothingToJustify(blocks []spec.Block) bool {
	return !slices.ContainsFunc(blocks, func(b spec.Block) bool {
		text := strings.ToLower(strings.Trim(b.Text, "|*_>( "))
		return b.Kind != spec.Heading && b.Kind != spec.HeaderRow && !b.Quoted && !strs.HasAnyPrefix(text, "no ", "none", "n/a", "fill ", "[", "-", "—")
	})
}

// failsGate reports whether a line gives a failing verdict. The word alone is not
// enough: "tests MUST FAIL first" passes.
func failsGate(text string) bool {
	if !strs.ContainsAny(text, "FAIL", "VIOLAT", "❌", "Fail") || strs.ContainsAny(text, "PASS", "✅", "N/A") {
		return false
	}
	text = strings.ReplaceAll(markdown.BlankCodeSpans(text), "*", "")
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

// givesReason reports whether a failing gate explains itself. "mitigat" matches
// "mitigated" and "mitigation".
func givesReason(blocks []spec.Block) bool {
	return slices.ContainsFunc(blocks, func(b spec.Block) bool {
		return strs.ContainsAny(strings.ToLower(b.Text), "justified", "justification:", "justification**", "because", "rationale", "accepted", "exception", "mitigat")
	})
}

// findMissingGate reports a plan with no constitution check, if the repository has a
// constitution. No other rule opens that file. It is a notice, since a plan in the team's
// own outline is no fault.
func findMissingGate(in *input) []Finding {
	if strs.ContainsAny(in.Plan.Text, "Constitution", "constitution") {
		return nil
	}
	trusted := in.opts.Trusted
	if trusted == nil {
		trusted = in.fsys
	}
	_, principles, err := spec.Constitution(trusted, in.Dir)
	in.failUnlessBadFile(err)
	if len(principles) == 0 {
		return nil
	}
	return []Finding{finding(topOf(in.Plan), "", fmt.Sprintf("The plan is not checked against the constitution's %s.", strs.Count(len(principles), "principle")),
		`Add a "Constitution Check" section with a line for each principle.`).noticeIf(true)}
}
