package assisted

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// elision is a line that stands for text which the model did not repeat.
var elision = lazy.MustCompile(`(?i)^[\s*_-]*(\.{3}|…|(\.{3}|…|[(\[]|<!--).{0,60}\b(unchanged|as before|the same|omitted|no changes?)\b.{0,30})[\s*_]*$`)

// sameSection holds the ways to recognise a section, the most reliable first.
var sameSection = []func(a, b section) bool{
	func(a, b section) bool { return a.level == b.level && a.title == b.title && a.parent == b.parent },
	func(a, b section) bool { return a.level > 0 && b.level > 0 && a.name() != "" && a.name() == b.name() },
	func(a, b section) bool { return a.level == 1 && b.level == 1 },
	func(a, b section) bool { return trigramsOf(a.text()).similarity(trigramsOf(b.text())) >= similar },
	func(a, b section) bool { return a.label() != "" && a.label() == b.label() },
}

// mergeSections turns an answer that repeats the document, or some sections of
// it, into edits of those sections that differ. A section that the answer leaves
// out stays, unless the answer is whole and the instruction names it.
func (v *version) mergeSections(file string, answer []string) (string, error) {
	old, err := splitSections(v.Text(file))
	if err != nil {
		return "", err
	}
	given, err := splitSections(joinLines(answer))
	if err != nil {
		return "", err
	}
	origin := pairUp(old, given, sameSection...)
	whole := slices.ContainsFunc(given, func(s section) bool { return s.level == 1 })

	var out []section
	following := placeNew(old, given, origin)
	for i, s := range old {
		switch j := slices.Index(origin, i); {
		case j >= 0:
			s.lines, err = s.rewritten(v.withDroppedLines(file, s, given[j]))
			if err != nil {
				return "", err
			}
		case s.movedTo(answer), whole && s.namedIn(v.writer.instruction):
			s.lines = nil
		case whole && len(s.body()) > 0 && !isRequest(s):
			v.note("The model's answer left out the section %q, which was kept.", excerpt(s.title))
		}
		out = append(append(out, s), following[i]...)
	}
	return joinSections(out), nil
}

// withDroppedLines returns given with the lines of old that the model dropped although
// there was no instruction, since they may be hand edits. Items with an id or a checkbox
// are restored elsewhere, and code is left as rewritten.
func (v *version) withDroppedLines(file string, old, given section) section {
	// Indented lines are never free text, so code that is nested in a list needs no care.
	isOuterFence := func(line string) bool { return isFence(line) && !strs.HasAnyPrefix(line, "    ", "\t") }
	if !isBlank(v.writer.instruction) || len(given.body()) == 0 || slices.ContainsFunc(old.lines, isOuterFence) {
		return given
	}
	original := strings.Split(v.OriginalText(file), "\n")
	lines, answer := slices.Clone(trimBlank(given.lines)), trigramsOf(given.text())
	at := 0 // just after the last line that the two have in common
	for i, line := range old.lines {
		if same := slices.Index(lines[at:], line); same >= 0 && !isBlank(line) {
			at += same + 1
			continue
		}
		if i == 0 || !isFreeText(line) || !slices.Contains(original, line) || answer.share(trigramsOf(line)) >= similar {
			continue
		}
		kept := []string{line}
		if isBlank(old.lines[i-1]) {
			kept = []string{"", line}
		}
		at = max(at, 1)
		lines, at = slices.Insert(lines, at, kept...), at+len(kept)
		v.note("The model's answer left out the line %q, which was kept.", excerpt(line))
	}
	given.lines = lines
	return given
}

var (
	indentOrBox  = lazy.MustCompile(`^(\s|[-*+] +\[.\])`)
	leadingMarks = lazy.MustCompile(`^\W*`)
)

// isFreeText reports whether a line has words, and is not part of an item that has an id or a box.
func isFreeText(line string) bool {
	id, _ := spec.LeadingID(leadingMarks.ReplaceAllString(line, ""))
	return len(trigramsOf(line)) > 0 && !id.Numbered() && !indentOrBox.MatchString(line) && !isIssueField(line)
}

// placeNew returns the answer's new sections by the old section that they follow.
func placeNew(old, given []section, origin []int) map[int][]section {
	following := map[int][]section{}
	at := -1
	for j, s := range given {
		if s.level == 0 {
			continue
		}
		if origin[j] >= 0 {
			at = origin[j]
			continue
		}
		if at < 0 {
			at = lastOfItsKind(old, s)
		}
		// It comes after its siblings and their subsections, if the answer passes them over.
		for at+1 < len(old) && old[at+1].level >= s.level && !slices.Contains(origin, at+1) && !isRequest(old[at+1]) {
			at++
		}
		following[at] = append(following[at], section{level: added, lines: append(slices.Clone(trimBlank(s.lines)), "")})
	}
	return following
}

// lastOfItsKind returns the index of the last story for a story, of the last phase for a
// phase, and of the last section for anything else.
func lastOfItsKind(old []section, s section) int {
	kind := func(s section) string { return strings.TrimRight(s.label(), "0123456789") }
	for i := range slices.Backward(old) {
		if kind(s) != "" && kind(old[i]) == kind(s) {
			return i
		}
	}
	return len(old) - 1
}

// rewritten returns the section's lines as the answer has them, or as they
// were if only their layout differs.
func (s section) rewritten(given section) ([]string, error) {
	body := given.body()
	elided := slices.IndexFunc(body, func(line string) bool { return elision.MatchString(line) && !slices.Contains(s.lines, line) })
	switch {
	case normalize(s.text()) == normalize(given.text()), len(trimBlank(given.lines)) == 0, len(body) == 0 && s.title == given.title, len(body) == 1 && elided == 0:
		return s.lines, nil
	case elided >= 0:
		return nil, unusable("it shortens the section %q with %q instead of giving its text", excerpt(s.title), excerpt(body[elided]))
	}
	end := len(s.lines)
	for end > 0 && isBlank(s.lines[end-1]) {
		end--
	}
	return slices.Concat(keepSpelling(s.lines, trimBlank(given.lines)), s.lines[end:]), nil
}

// movedTo reports whether the answer has most of the section's lines under some other heading.
func (s section) movedTo(answer []string) bool {
	lines, found := 0, 0
	for _, line := range s.body() {
		if !isBlank(line) {
			lines++
			if slices.Contains(answer, line) {
				found++
			}
		}
	}
	return 2*found > lines
}

func (s section) namedIn(instruction string) bool {
	instruction = strings.ToLower(instruction)
	label := strings.TrimPrefix(s.label(), "user ")
	return s.level > 1 && (s.name() != "" && strings.Contains(instruction, s.name()) || label != "" && strings.Contains(instruction, label))
}
