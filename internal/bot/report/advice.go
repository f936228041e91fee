package report

import (
	"regexp"

	"github.com/specbot-dev/specbot/comments"
)

// taggedAdvice ends with a reference to copy, in a code span that nothing in it can close.
var taggedAdvice = regexp.MustCompile("(?s)^(.+) (`@req [\\w./\" -]+`\\.)( .*)?$")

// Advice is [comments.Escape] for a trace's findings. The `@req 012/FR-003` that one
// suggests stays as it is: in a code span it pings nobody, and the invisible
// character that Escape adds would spoil it for pasting.
func Advice(s string) comments.Markdown {
	parts := taggedAdvice.FindStringSubmatch(s)
	if parts == nil {
		return comments.Escape(s)
	}
	advice := comments.Escape(parts[1]) + " " + comments.Markdown(parts[2])
	if parts[3] != "" {
		advice += " " + comments.Escape(parts[3])
	}
	return advice
}
