package comments

import "regexp"

// taggedAdvice ends with a reference to copy, in a code span that nothing in it can close.
var taggedAdvice = regexp.MustCompile("(?s)^(.+) (`@req [\\w./\" -]+`\\.)( .*)?$")

// Advice is Escape for a trace's findings. The `@req 012/FR-003` that one
// suggests stays as it is: in a code span it pings nobody, and the invisible
// character that Escape adds would spoil it for pasting.
func Advice(s string) Markdown {
	parts := taggedAdvice.FindStringSubmatch(s)
	if parts == nil {
		return Escape(s)
	}
	advice := Escape(parts[1]) + " " + Markdown(parts[2])
	if parts[3] != "" {
		advice += " " + Escape(parts[3])
	}
	return advice
}
