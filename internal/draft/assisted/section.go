package assisted

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// section is a heading and the lines up to the next heading of any level. What
// comes before the first heading is a section of level 0.
type section struct {
	level         int
	title, parent string
	lines         []string
}

// added is the level of a section that is being put in, and so needs a blank line before it.
const added = -1

func splitSections(text string) ([]section, error) {
	doc, err := spec.Parse("draft.md", []byte(text))
	if err != nil {
		return nil, unusable("it is not readable Markdown (%v)", err)
	}
	lines := strings.Split(text, "\n")
	sections := []section{{lines: lines}}
	var above [7]string
	start := 0
	for _, s := range doc.Sections() {
		sections[len(sections)-1].lines = lines[start : s.Line-1]
		start = s.Line - 1
		above[s.Level] = s.Title
		sections = append(sections, section{level: s.Level, title: s.Title, parent: above[s.Level-1], lines: lines[start:]})
	}
	return sections, nil
}

func joinSections(sections []section) string {
	var lines []string
	for _, s := range sections {
		if n := len(lines); n > 0 && s.level == added && !isBlank(lines[n-1]) {
			lines = append(lines, "")
		}
		lines = append(lines, s.lines...)
	}
	return strings.Join(lines, "\n")
}

func (s section) text() string { return strings.Join(s.lines, "\n") }

func (s section) body() []string { return trimBlank(s.lines[min(1, len(s.lines)):]) }

var (
	titleAside  = lazy.MustCompile(`[(（].*?[)）]`)
	titleNumber = lazy.MustCompile(`^\D*\d+`)
	nonLetters  = lazy.MustCompile(`[^\pL]+`)
)

// name returns the title in lower case, without its number, priority or decoration.
func (s section) name() string {
	return strings.TrimSpace(nonLetters.ReplaceAllString(strings.ToLower(titleAside.ReplaceAllString(s.title, "")), " "))
}

// label returns the "user story 2" of "User Story 2 - Renew", or "".
func (s section) label() string { return strings.ToLower(titleNumber.FindString(s.title)) }

// titleOf returns the index of the section that holds the header fields.
func titleOf(sections []section) int {
	return max(0, slices.IndexFunc(sections, func(s section) bool { return s.level == 1 }))
}

var headerField = lazy.MustCompile(`^\*\*[^*]+\*\*:`)

// setField puts line in the place of the header field with that label, or after
// the other fields. An empty line removes the field.
func (s *section) setField(label, line string) {
	lines := slices.Clone(s.lines)
	at := slices.IndexFunc(lines, func(l string) bool { return strings.HasPrefix(l, label) })
	last := -1
	for i := range lines {
		if headerField.MatchString(lines[i]) {
			last = i
		}
	}
	switch {
	case line == "":
		lines = slices.DeleteFunc(lines, func(l string) bool { return strings.HasPrefix(l, label) })
	case at >= 0:
		lines[at] = line
	case last >= 0:
		lines = slices.Insert(lines, last+1, line)
	case s.level == 1 && len(lines) > 1 && isBlank(lines[1]):
		lines = slices.Insert(lines, 1, "", line)
	default:
		lines = slices.Insert(lines, min(s.level, len(lines)), line, "")
	}
	s.lines = lines
}
