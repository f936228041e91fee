package openspec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Misspelling is a line that a person takes for one of OpenSpec's, and OpenSpec does not.
type Misspelling struct {
	Line       int
	Text, Want string
}

// IsSection reports whether the line was meant to open a delta section.
func (m Misspelling) IsSection() bool { return strings.HasPrefix(m.Want, "## ") }

func (f *File) misspelled(l line, want string) {
	f.Misspellings = append(f.Misspellings, Misspelling{l.number, strings.TrimSpace(l.text), want})
}

// These match a line that has been stripped of its Markdown.
var (
	looseSection     = lazy.MustCompile(`(?i)^[\d. ]*(added|modified|removed|renamed)(?: ?requirements?\b.*|:?)$`)
	looseRequirement = lazy.MustCompile(`(?i)^[\d. ]*requirement[\d. ]*[-–—:： ] ?(.+)`)
	looseScenario    = lazy.MustCompile(`(?i)^[\d. ]*scenario[\d. ]*(?:[-–—:： ] ?(.*))?$`)
	looseRename      = lazy.MustCompile(`(?i)^[\d. ]*(from|to) ?[:：] ?(?:requirement ?: ?)?(.+)`)

	markup = strings.NewReplacer("#", "", "*", "", "`", "")
)

// bare returns the words of a line without its Markdown.
func (l line) bare() string { return strings.Trim(strs.OneLine(markup.Replace(l.text)), "-+_ ") }

// standsOut reports whether the line looks like a heading or a label.
func (l line) standsOut() bool {
	return strs.HasAnyPrefix(strings.TrimLeft(l.text, " \t-+"), "#", "**", "__")
}

// intended returns the spelling that OpenSpec reads of the section's line i, which it
// does not read as it stands. It returns "" for ordinary text.
func (s section) intended(i int) string {
	l, rest := s.lines[i], s.lines[i+1:]
	underlined := len(rest) > 0 && strs.HasAnyPrefix(rest[0].text, "---", "===")
	removal := s.operation == spec.Removed
	if i == 0 && s.operation != "" || !l.standsOut() && !underlined && !removal && s.operation != spec.Renamed {
		return ""
	}
	words, isHeading := l.bare(), underlined || strings.HasPrefix(strings.TrimSpace(l.text), "#")
	if m := looseSection.FindStringSubmatch(words); m != nil && (isHeading && l.level <= 2 || l.standsOut() && strings.Contains(strings.ToLower(words), "requirement")) {
		return "## " + strings.ToUpper(m[1]) + " Requirements"
	}
	if m := looseRename.FindStringSubmatch(words); m != nil && s.operation == spec.Renamed {
		return "- " + strings.ToUpper(m[1]) + ": `### Requirement: " + m[2] + "`"
	}
	if m := looseRequirement.FindStringSubmatch(words); m != nil && (isHeading || strings.Contains(words, ":")) {
		return "### Requirement: " + m[1]
	}
	if l.level == 3 && (s.operation != "" || s.current) && !looseScenario.MatchString(words) && isRequirementBody(until(rest, 3), removal) {
		return "### Requirement: " + l.title
	}
	return ""
}

// isRequirementBody tells a requirement from a note or from the heading of a group.
func isRequirementBody(body []line, removal bool) bool {
	return slices.ContainsFunc(body, func(l line) bool {
		return l.level == 4 && looseScenario.MatchString(l.bare()) || keyword.MatchString(l.text) || removal && strings.HasPrefix(l.bare(), "Reason")
	})
}

// MisspelledScenario returns the first line of the requirement that was meant to open a
// scenario and does not.
func (r Requirement) MisspelledScenario() (Misspelling, bool) {
	for _, l := range r.lines {
		if m := looseScenario.FindStringSubmatch(l.bare()); m != nil && !l.fenced && l.level != 4 {
			return Misspelling{l.number, strings.TrimSpace(l.text), "#### Scenario: " + cmp.Or(m[1], "Name")}, true
		}
	}
	return Misspelling{}, false
}
