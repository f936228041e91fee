package spec

import (
	"strings"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// opensComment reports whether an HTML comment is open at the end of line, given whether
// one was open at its start.
func opensComment(line string, open bool) bool {
	if strings.Contains(line, "<!--") {
		i := strings.LastIndex(line, "<!--")
		return !strings.Contains(line[i:], "-->") && strings.Count(line[:i], "`")%2 == 0
	}
	return open && !strings.Contains(line, "-->")
}

// startsBlock reports whether line starts a new block, although no blank line separates it
// from the line above.
func startsBlock(line, above string) bool {
	if _, ok := cutTypedBullet(line); ok || strings.HasPrefix(line, "|") {
		return true
	}
	if b := (Block{Text: line}); cutBox(&b) {
		return true
	}
	if strings.HasPrefix(line, "**") {
		_, _, labelled := cutLabel(line)
		l, ok := cutLead(line)
		return labelled || ok && l.punctuated
	}
	if l, ok := cutLead(line); ok {
		// Wrapped prose may put an id and its full stop at the start of a line.
		previous, listed := cutLead(above)
		return l.punctuated && (listed && !previous.bold || strs.HasAnySuffix(above, ":", "**", ".", "。"))
	}
	number, rest := cutNumber(line)
	return strings.Contains(number, ".") && len(rest) > 2 && rest[0] == ' ' && isUpper(rest[1]) && isUpper(rest[2])
}

// cutTypedBullet removes a bullet that Markdown does not take for one: a dash
// from a word processor, short of its space, or indented too far.
func cutTypedBullet(line string) (string, bool) {
	for _, bullet := range [...]string{"– ", "- "} {
		if rest, ok := strings.CutPrefix(line, bullet); ok {
			return strings.TrimLeft(rest, " \t"), true
		}
	}
	if strings.HasPrefix(line, "-[") || strings.HasPrefix(line, "-**") {
		return line[1:], true
	}
	return line, false
}

// cutBox moves a leading checkbox from the block's text to its fields.
func cutBox(b *Block) bool {
	rest, ok := strings.CutPrefix(b.Text, "[")
	if !ok {
		return false
	}
	inside, rest, ok := strings.Cut(rest, "]")
	if !ok || len(inside) > 7 || strings.HasPrefix(rest, "(") {
		return false
	}
	if inside == "" && rest != "" && (isLower(rest[0]) || rest[0] == '*' && !strings.HasPrefix(rest, "**")) { // a type such as []string
		return false
	}
	switch mark := strings.Trim(inside, " \ufe0f"); mark {
	case "x", "X", "✓", "✔", "✅", "☑", "√", "х", "×":
		b.Ticked = true
	case "":
	default: // in progress, blocked and the like; a letter or a digit is a label
		if utf8.RuneCountInString(mark) != 1 || isAlnum(mark[0]) {
			return false
		}
	}
	b.Boxed, b.Text = true, strings.TrimLeft(rest, " \t")
	return true
}
