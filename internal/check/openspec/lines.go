// Package openspec reads Markdown as the OpenSpec tool does, and works out what would
// stop it from archiving a change.
//
// Package spec reads what an author means, however it is spelled. OpenSpec goes line by
// line and takes one spelling of each heading, so only a reading as narrow as its own
// can say what it will refuse or pass over. A test in package check compares the two
// programs on generated changes.
package openspec

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// line is one line of a file. OpenSpec knows fences and headings, and no other Markdown:
// a heading in a comment counts, and an indented or underlined one does not.
type line struct {
	number int
	text   string
	fenced bool
	level  int    // of a heading, otherwise 0
	title  string // of a heading
}

func splitLines(text string) []line {
	lines := make([]line, 0, strings.Count(text, "\n")+1)
	fence := "" // what opened the fence that is open
	for text := range strings.SplitSeq(text, "\n") {
		l := line{number: len(lines) + 1, text: text}
		trimmed := strings.TrimSpace(text)
		switch {
		case fence != "":
			l.fenced = true
			if strings.HasPrefix(trimmed, fence) && strings.Trim(trimmed, fence[:1]) == "" {
				fence = ""
			}
		case strings.HasPrefix(trimmed, "```"), strings.HasPrefix(trimmed, "~~~"):
			l.fenced, fence = true, strings.TrimSuffix(trimmed, strings.TrimLeft(trimmed, trimmed[:1]))
		default:
			l.level, l.title = heading(text)
		}
		lines = append(lines, l)
	}
	return lines
}

func heading(text string) (level int, title string) {
	rest := strings.TrimLeft(text, "#")
	level = len(text) - len(rest)
	if next, _ := utf8.DecodeRuneInString(rest); level == 0 || level > 6 || !unicode.IsSpace(next) {
		return 0, ""
	}
	return level, strings.TrimSpace(rest)
}

// until returns the lines before the first heading of the given level or above.
func until(lines []line, level int) []line {
	if end := slices.IndexFunc(lines, func(l line) bool { return l.level > 0 && l.level <= level }); end >= 0 {
		return lines[:end]
	}
	return lines
}

// part is a heading and the lines under it.
type part struct {
	line
	body []line
}

// parts returns the outermost headings among lines.
func parts(lines []line) []part {
	var all []part
	for i := 0; i < len(lines); i++ {
		if l := lines[i]; l.level > 0 {
			body := until(lines[i+1:], l.level)
			all = append(all, part{l, body})
			i += len(body)
		}
	}
	return all
}

// findPart returns the first heading of any level that has one of the titles, or
// the zero part.
func findPart(lines []line, titles []string) part {
	for i, l := range lines {
		if l.titled(titles) {
			return part{l, until(lines[i+1:], l.level)}
		}
	}
	return part{}
}

func (l line) titled(titles []string) bool { return slices.Contains(titles, strings.ToLower(l.title)) }

func (l line) blank() bool { return strings.TrimSpace(l.text) == "" }

func hasText(lines []line) bool {
	return slices.ContainsFunc(lines, func(l line) bool { return !l.blank() })
}

func join(lines []line) string {
	var text strings.Builder
	for _, l := range lines {
		text.WriteString(l.text)
		text.WriteByte('\n')
	}
	return strings.TrimSpace(text.String())
}
