package printer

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

// Harmless is Printable for a log. A CI runner, which obeys "##[...]" anywhere in
// a line, finds no command in it.
func Harmless(s string) string { return strings.ReplaceAll(Printable(s), "##[", "## [") }

// HarmlessPath is Harmless for a path that starts a line, where a runner obeys "::".
func HarmlessPath(path string) string {
	if path = Harmless(path); strings.HasPrefix(strings.TrimSpace(path), "::") {
		return "./" + path
	}
	return path
}
