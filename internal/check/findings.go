package check

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

const (
	// minGroupSize is how many warnings or notices of one rule in one file become one finding.
	minGroupSize = 3
	// maxListed is how many names a message gives before it counts the rest.
	maxListed = 6
)

// finding makes a finding for a rule to return. See [Finding] for the subject.
func finding(at spec.Place, subject, message, fix string) Finding {
	return Finding{Place: at, Subject: subject, Message: message, Fix: fix}
}

// noticeIf lowers f to a notice if it is doubtful. See [Finding].
func (f Finding) noticeIf(doubtful bool) Finding {
	if doubtful {
		f.Severity, f.Doubtful = Notice, true
	}
	return f
}

func line(file string, n int) spec.Place { return spec.Place{File: file, Line: n, EndLine: n} }

// firstLine returns the first line of p, so that an annotation does not span a long
// section.
func firstLine(p spec.Place) spec.Place { return line(p.File, p.Line) }

// topOf returns the place for a finding about a whole file.
func topOf(d *spec.Document) spec.Place {
	if len(d.Blocks) == 0 {
		return line(d.Path, 1)
	}
	return line(d.Path, d.Blocks[0].Line)
}

func fileAndLine(p spec.Place) string { return fmt.Sprintf("%s:%d", path.Base(p.File), p.Line) }

// groupAndSort drops the findings of rules that are off, groups the repeats of a rule
// in a file, and sorts.
func groupAndSort(findings []Finding) []Finding {
	findings = slices.DeleteFunc(findings, func(f Finding) bool { return f.Severity == Off })
	slices.SortStableFunc(findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Rule, b.Rule), Compare(a, b))
	})
	var shown []Finding
	for len(findings) > 0 {
		first, n := findings[0], 1
		for n < len(findings) && findings[n].Rule == first.Rule && findings[n].Severity == first.Severity && findings[n].File == first.File {
			n++
		}
		if n < minGroupSize || first.Severity == Error || ruleNamed(first.Rule).neverGrouped {
			shown = append(shown, findings[:n]...)
		} else {
			shown = append(shown, group(first, findings[1:n]))
		}
		findings = findings[n:]
	}
	slices.SortStableFunc(shown, Compare)
	return shown
}

// group folds others into first, whose message then lists them.
func group(first Finding, others []Finding) Finding {
	for _, f := range others {
		first.Also = append(first.Also, f.Place)
	}
	first.Message += " Likewise " + enumerate(others, func(f Finding) string {
		return fmt.Sprintf("%s (line %d)", clip(f.Subject), f.Line)
	}) + "."
	return first
}

// enumerate writes "a, b and c", or "a, b, … and 4 more".
func enumerate[T any](items []T, name func(T) string) string {
	var names []string
	for _, item := range lists.First(items, maxListed) {
		names = append(names, name(item))
	}
	if len(items) > maxListed {
		names = append(names, fmt.Sprintf("%d more", len(items)-maxListed))
	}
	if n := len(names); n > 1 {
		return strings.Join(names[:n-1], ", ") + " and " + names[n-1]
	}
	return strings.Join(names, "")
}

// clip shortens a user's text for a message.
func clip(s string) string { return clipTo(s, 60) }

// clipTo returns s on one line, with an ellipsis after its first runes if it has more.
func clipTo(s string, runes int) string {
	if head := strs.Head(s, runes); head != s {
		s = head + "…"
	}
	return strings.ReplaceAll(s, "\n", " ")
}

func quote(s string) string { return `"` + clip(s) + `"` }
