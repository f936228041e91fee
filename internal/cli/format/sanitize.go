package format

import (
	"strings"
	"unicode"
)

// Printable makes a user's text one line that cannot steer a terminal or reorder
// what is shown around it.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case ' ' <= r && r <= '~':
		case r == '\t', r == '\n', r == '\r', r == '\u2028', r == '\u2029':
			return ' '
		case unicode.In(r, unicode.Cc, unicode.Bidi_Control):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// LogSafe is Printable, and also breaks up "##[", which a CI runner takes for a
// command anywhere in a line.
func LogSafe(s string) string { return strings.ReplaceAll(Printable(s), "##[", "## [") }

// LogSafeLine is LogSafe for the start of a line, where a runner also takes "::"
// for a command. Only a path can start that way, so it gains a "./".
func LogSafeLine(s string) string {
	s = LogSafe(s)
	if strings.HasPrefix(strings.TrimSpace(s), "::") {
		return "./" + s
	}
	return s
}
