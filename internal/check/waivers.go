package check

import (
	"math"
	"sort"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

const waiverKeyword = "specbot:ignore"

// Waiver is a finding that a comment in the file sets aside.
type Waiver struct {
	Finding Finding
	Reason  string
}

// waiver is one "<!-- specbot:ignore RULE reason -->".
type waiver struct {
	spec.Place
	rule, reason string
	known        bool // rule is the name of a rule
	covers       spec.Place
	// anchor is the start of the covered text, which identifies it when lines move.
	anchor string
	// added marks a waiver that the pull request being checked adds.
	added bool
}

// allDocuments returns every file that was read, checklists included.
func allDocuments(f *spec.Feature) []*spec.Document {
	docs := f.Documents()
	for _, list := range f.Checklists {
		docs = append(docs, list.Document)
	}
	return docs
}

func readWaivers(f *spec.Feature) []waiver {
	var waivers []waiver
	for _, d := range allDocuments(f) {
		for _, c := range d.Comments {
			words := strings.Fields(c.Text)
			if len(words) == 0 || words[0] != waiverKeyword || len(waivers) >= spec.MaxEntries {
				continue
			}
			w := waiver{Place: c.Place, covers: c.Place}
			if len(words) > 1 {
				w.rule, w.reason = strings.TrimRight(words[1], ":,"), strings.TrimLeft(strings.Join(words[2:], " "), "-–—: ")
			}
			rule := ruleNamed(w.rule)
			w.known = rule != nil
			if w.known && rule.wholeFile {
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

// coveredBlock returns the block that a waiver applies to: the one that holds the
// comment or, for a comment on its own line, the next one. A comment that is indented
// under an item, or touches the block above and not the next, applies to the one
// above.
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

// anchorOf returns a text up to and including its first word with a digit, which is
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

// applyWaivers splits findings into those that stay and those that a waiver covers.
func applyWaivers(waivers []waiver, findings []Finding) (active []Finding, waived []Waiver) {
	byRule := map[[2]string][]waiver{}
	for _, w := range waivers {
		if w.reason != "" {
			key := [2]string{w.File, w.rule}
			byRule[key] = append(byRule[key], w)
		}
	}
	for _, f := range findings {
		w := waiverFor(byRule[[2]string{f.File, f.Rule}], f)
		switch {
		case w == nil || ruleNamed(f.Rule).neverWaived:
			active = append(active, f)
		case f.Severity == Error && w.added:
			f.Message += " A pull request cannot waive its own errors."
			active = append(active, f)
		case f.Severity != Off:
			waived = append(waived, Waiver{f, w.reason})
		}
	}
	return active, waived
}

// waiverFor returns the waiver that covers f, preferring one that was there before the
// pull request.
func waiverFor(waivers []waiver, f Finding) *waiver {
	var found *waiver
	for i := range waivers {
		if w := &waivers[i]; w.covers.Line <= f.Line && f.Line <= w.covers.EndLine && (found == nil || found.added) {
			found = w
		}
	}
	return found
}
