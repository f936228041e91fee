package check

import (
	"math"
	"sort"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

const waiverWord = "specbot:ignore"

// Waiver is a finding that a comment in the file sets aside.
type Waiver struct {
	Finding Finding
	Reason  string
}

// waiver is one "<!-- specbot:ignore RULE reason -->".
type waiver struct {
	spec.Place
	rule, reason string
	covers       spec.Place
	// anchor is how the covered text starts, which outlives a move.
	anchor string
	// added marks a waiver that the pull request under judgement brings.
	added bool
}

// documents returns every file that was read, checklists included.
func documents(f *spec.Feature) []*spec.Document {
	docs := f.Documents()
	for _, list := range f.Checklists {
		docs = append(docs, list.Document)
	}
	return docs
}

func readWaivers(f *spec.Feature) []waiver {
	var waivers []waiver
	for _, d := range documents(f) {
		for _, c := range d.Comments {
			words := strings.Fields(c.Text)
			if len(words) == 0 || words[0] != waiverWord || len(waivers) >= spec.MaxEntries {
				continue
			}
			w := waiver{Place: c.Place, covers: c.Place}
			if len(words) > 1 {
				w.rule, w.reason = strings.TrimRight(words[1], ":,"), strings.TrimLeft(strings.Join(words[2:], " "), "-–—: ")
			}
			if rule := ruleNamed(w.rule); rule != nil && rule.wholeFile {
				w.covers.Line, w.covers.EndLine = 1, math.MaxInt
			} else if b := coveredBlock(d, c); b != nil {
				w.covers.Line, w.covers.EndLine, w.anchor = b.Line, b.Last, anchorOf(b.Text)
				if b.Kind == spec.Heading {
					w.covers.EndLine = b.Line
				}
			}
			waivers = append(waivers, w)
		}
	}
	return waivers
}

// coveredBlock is the block that holds the comment or, for a comment on its own
// line, the next one. A comment indented under an item, or set straight under a
// block and apart from the next, belongs to the one above.
func coveredBlock(d *spec.Document, c spec.Comment) *spec.Block {
	next := sort.Search(len(d.Blocks), func(i int) bool { return d.Blocks[i].Line > c.Line })
	last := next == len(d.Blocks)
	if next > 0 {
		above := &d.Blocks[next-1]
		touches := above.Kind != spec.Heading && above.Last == c.Line-1
		if !c.Alone || touches && (c.Indented || last || d.Blocks[next].Line > c.EndLine+1) {
			return above
		}
	}
	if last {
		return nil
	}
	return &d.Blocks[next]
}

// anchorOf is a text up to and including its first word with a digit, which is
// its id if it has one.
func anchorOf(text string) string {
	words := strings.Fields(clip(text))
	for i, word := range words {
		if strings.ContainsAny(word, "0123456789") {
			return strings.Join(words[:i+1], " ")
		}
	}
	return strings.Join(words, " ")
}

func (r *review) applyWaivers() (standing []Finding, waived []Waiver) {
	byRule := map[[2]string][]waiver{}
	for _, w := range r.waivers {
		if key := [2]string{w.File, w.rule}; w.reason != "" {
			byRule[key] = append(byRule[key], w)
		}
	}
	for _, f := range r.findings {
		w := covering(byRule[[2]string{f.File, f.Rule}], f)
		switch {
		case w == nil:
			standing = append(standing, f)
		case f.Severity == Error && w.added:
			f.Message += " A pull request cannot waive its own errors."
			standing = append(standing, f)
		case f.Severity != Off:
			waived = append(waived, Waiver{f, w.reason})
		}
	}
	return standing, waived
}

// covering returns the waiver for f, an established one before a new one.
func covering(waivers []waiver, f Finding) *waiver {
	var found *waiver
	for i := range waivers {
		if w := &waivers[i]; w.covers.Line <= f.Line && f.Line <= w.covers.EndLine && (found == nil || found.added) {
			found = w
		}
	}
	return found
}

func (r *review) invalidWaivers() []Finding {
	var findings []Finding
	for _, w := range r.waivers {
		var f Finding
		switch {
		case ruleNamed(w.rule) == nil:
			f = finding(w.Place, w.rule, "This waiver has no effect: "+quote(w.rule)+" is not a rule.",
				"Write <!-- specbot:ignore RULE reason -->, with the rule's name as its finding gives it.")
		case w.reason == "":
			f = finding(w.Place, w.rule, "This waiver has no effect: it gives no reason.", "Say why after the rule's name.")
		default:
			continue
		}
		f.Rule, f.Severity = invalidWaiver, r.opts.severity(ruleNamed(invalidWaiver))
		findings = append(findings, f)
	}
	return findings
}
