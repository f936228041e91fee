package spec

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Respell returns text with the list markers, checkboxes and ids that editors and
// converters save in their own way spelled as the readers know them: "- [x] T001 (FR-002)"
// for "• ☒ t001 (FR\-002)". Lines keep their numbers.
func Respell(text string) string {
	if strs.ContainsAny(text, "&nbsp;", "&#") {
		text = spaceEntities.Replace(text)
	}
	var out strings.Builder
	copied, end := 0, 0
	hasPlainIDs := hasPlainID(text)
	for line := range strings.Lines(text) {
		start := end
		end += len(line)
		if respelled := respellIDs(respellMarker(line), hasPlainIDs); respelled != line {
			out.WriteString(text[copied:start] + respelled)
			copied = end
		}
	}
	if copied == 0 {
		return text
	}
	return out.String() + text[copied:]
}

var (
	spaceEntities = strings.NewReplacer("&nbsp;", " ", "&#160;", " ", "&#x20;", " ", "&#32;", " ")
	boxGlyphs     = map[string]string{"☐": "[ ]", "☑": "[x]", "☒": "[x]"}
	// escapedBox needs a task's id after it, since specbot escapes a box in a person's words.
	escapedBox = lazy.MustCompile(`^\\\[([ xX])\\?\](\\?\*? +[*T\d])`)
)

// respellMarker makes the list marker and the checkbox that open a line Markdown's own.
func respellMarker(line string) string {
	rest := strings.TrimLeft(line, " \t")
	if len(rest) < 4 || isLetter(rest[0]) || rest[0] == '#' || rest[0] == '|' || rest[:2] == "- " && rest[2] < utf8.RuneSelf && rest[2] != '\\' {
		return line // as most lines are
	}
	marker, item := cutMarker(rest)
	if box := respellBox(item); box != item {
		marker, item = cmp.Or(marker, "- "), box
	}
	if len(marker)+len(item) == len(rest) && strings.HasPrefix(rest, marker) && strings.HasSuffix(rest, item) {
		return line
	}
	return line[:len(line)-len(rest)] + marker + item
}

// cutMarker splits a list marker from s, and returns it as Markdown spells it. A tab after
// it becomes a space, or the lines that are indented under the item would fall outside it.
func cutMarker(s string) (marker, item string) {
	for _, bullet := range [...]string{"•", "・", "●", "◦", "▪", "‣", "\uf0b7"} { // the last is Word's
		if item, ok := strings.CutPrefix(s, bullet); ok {
			return "- ", strings.TrimLeft(item, " \t")
		}
	}
	n := span(s, 0, isDigit)
	switch rest := s[n:]; {
	case n > 0 && strs.HasAnyPrefix(rest, `\. `, `\) `):
		return s[:n] + rest[1:3], rest[3:]
	case n > 0 && strs.HasAnyPrefix(rest, ".\t", ")\t"), n == 0 && strs.HasAnyPrefix(s, "-\t", "*\t", "+\t"):
		return s[:n+1] + " ", rest[2:]
	case n > 0 && strs.HasAnyPrefix(rest, ". ", ") "), n == 0 && strs.HasAnyPrefix(s, "- ", "* ", "+ "):
		return s[:n+2], rest[2:]
	case strs.HasAnyPrefix(s, `\- **`, `\- [`, `\- \[`, `\* **`, `\* [`, `\* \[`):
		return "- ", s[3:]
	}
	return "", s
}

func respellBox(item string) string {
	if box, ok := boxGlyphs[head(item, len("☐"))]; ok {
		return box + " " + strings.TrimLeft(item[len("☐"):], " \t\ufe0f")
	}
	if strings.HasPrefix(item, `\[`) {
		return escapedBox.ReplaceAllString(item, "[$1]$2")
	}
	return item
}

func hasPlainID(text string) bool { return strs.ContainsAny(text, "FR-", "SC-", "REQ-") }

// respellIDs mends FR\-002, FR_002, FR 002, fr-002 and 1\.2 in a line.
//
// specbot itself writes FR\-002 to keep an id in a person's words from counting, always
// beside ids of its own or in quotation marks. So an id is mended only where it opens
// bold type, or where its file, or its task's line, has no id in the plain spelling.
func respellIDs(line string, fileHasPlainIDs bool) string {
	var out strings.Builder
	copied := 0
	for i := 1; i < len(line); i++ {
		if !isDigit(line[i]) {
			continue
		}
		number := i
		i = span(line, i, isDigit)
		start, opening := looseOpening(line, number, i)
		if opening == "" {
			continue
		}
		before := tail(line[:start], 500)
		quoted := strings.LastIndex(before, "“") > strings.LastIndex(before, "”")
		if strings.HasSuffix(before, "**") || !quoted && (!fileHasPlainIDs || isBoxLine(line) && !hasPlainID(head(line, 2000))) {
			out.WriteString(line[copied:start] + opening)
			copied = number
		}
	}
	if copied == 0 {
		return line
	}
	return out.String() + line[copied:]
}

// looseOpening looks at what stands before the number at line[from:to]. If that opens an id
// in a loose spelling, it returns where, and the plain spelling.
func looseOpening(line string, from, to int) (start int, opening string) {
	end := from
	switch c := line[end-1]; {
	case end > 1 && line[end-2] == '\\' && (c == '-' || c == '_' || c == '.'):
		end -= 2
	case line[from] != '0' && (to == len(line) || line[to] != '*' && line[to] != ':'):
		return 0, ""
	case c == '-' || c == '_' || c == ' ':
		end--
	}
	start = end
	for start > 0 && end-start <= maxFamilyLength && isLetter(line[start-1]) {
		start--
	}
	word, separator := line[start:end], line[end:from]
	switch {
	case separator == `\.` && word == "" && end > 0 && isDigit(line[end-1]):
		return end, "."
	case word == "":
		return 0, ""
	case span(word, 0, isUpper) == len(word) && (separator == "" || separator == "-"):
		return 0, ""
	case span(word, 0, isUpper) == len(word) && separator == `\-`:
		return start, word + "-"
	}
	if separator == `\.` || !standsAsID(line, start, from, to) {
		return 0, ""
	}
	switch family := strings.ToUpper(word); {
	case family == "T" && to-from > 2:
		return start, family
	case separator != "" && (family == "SC" || IsRequirementFamily(family)):
		return start, family + "-"
	}
	return 0, ""
}

// standsAsID reports whether line[start:to], whose number begins at from, is padded with
// zeros or bold, and is no part of a name in code.
func standsAsID(line string, start, from, to int) bool {
	padded := line[from] == '0' && to-from > 1
	bold := strings.HasSuffix(line[:start], "**") && strs.HasAnyPrefix(line[to:], "**", ":")
	inName := start > 0 && strings.IndexByte(" \t*([|,", line[start-1]) < 0 ||
		to+1 < len(line) && strings.IndexByte("./-_", line[to]) >= 0 && isLetter(line[to+1])
	return (padded || bold) && !inName
}

// isBoxLine reports whether a line of a file is a list item with a checkbox.
func isBoxLine(line string) bool {
	_, item := cutMarker(strings.TrimLeft(line, " \t"))
	return cutBox(&Block{Text: head(item, 16)})
}
