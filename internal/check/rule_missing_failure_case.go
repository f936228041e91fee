package check

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/spec"
)

var missingFailureCaseRule = rule{
	name:      "missing-failure-case",
	severity:  Notice,
	summary:   "The spec never says what happens when something goes wrong.",
	find:      findMissingFailureCase,
	wholeFile: true,
}

func findMissingFailureCase(in *input) []Finding {
	if !isEnglish(in) || len(statementsOf(in).requirements) < 3 || in.Template == "small" || len(in.Problems) > 0 || firstFailureCase(in) != nil {
		return nil
	}
	if isOpenSpecChange(in) && !slices.ContainsFunc(in.Deltas, func(d spec.Delta) bool { return d.Operation == spec.Added }) {
		return nil
	}
	return []Finding{finding(topOf(in.Specs[0]), "", "The spec does not say what happens when something goes wrong.",
		"Add edge cases: bad input, a missing permission, a service that is down.")}
}

// failureStems are the starts of words that describe something going wrong, so that
// "refus" matches "refuse" and "refusal".
var failureStems = phrasesOf("error", "fail", "invalid", "reject", "refus", "denie", "deny", "unavailab", "timeout", "timed out", "times out", "missing", "cannot",
	"unable", "exception", "fallback", "falls back", "fall back", "retry", "edge case", "malformed", "not found", "conflict", "crash", "corrupt", "wrong", "expire", "warn", "exceed")

// firstFailureCase returns where the spec first mentions something going wrong, or
// nil.
func firstFailureCase(in *input) *spec.Place {
	if s, ok := outlineOf(in).find(edgeWords); ok && s.filled() {
		return &s.Place
	}
	for _, d := range in.Specs {
		for i := range d.Blocks {
			if b := &d.Blocks[i]; b.Kind != spec.Heading && b.Authored() && failureStems.first(b.Text) != "" {
				return new(line(d.Path, b.Line))
			}
		}
	}
	return nil
}
