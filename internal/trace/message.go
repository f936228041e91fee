package trace

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

var (
	hidden = lazy.MustCompile(`(?s)<!--.*?(?:-->|$)`)
	fence  = lazy.MustCompile("^\\s*(```|~~~)")
)

// Spoken returns what the author of a description or a commit message says
// themselves: no fenced samples, quotations, or a template's hidden hints.
func Spoken(message string) string {
	var spoken strings.Builder
	fenced := false
	for line := range strings.Lines(hidden.ReplaceAllString(message, "")) {
		switch {
		case fence.MatchString(line):
			fenced = !fenced
		case !fenced && !strings.HasPrefix(strings.TrimSpace(line), ">"):
			spoken.WriteString(line)
		}
	}
	return spoken.String()
}
