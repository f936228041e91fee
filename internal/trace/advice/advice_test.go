package advice

import (
	"testing"

	"github.com/specbot-dev/specbot/comments"
)

func TestEscapeKeepsASuggestedTag(t *testing.T) {
	const joiner = "\u2060"
	for text, want := range map[string]comments.Markdown{
		"Mark <it> with `@req 012/FR-003`. Ask @ana.": "Mark &lt;it&gt; with `@req 012/FR-003`. Ask @" + joiner + "ana.",
		"A stray ` then `@req loans/\"Late fee\"`.":   "A stray \\` then `@req loans/\"Late fee\"`.",
		"Write `@req a|b`.":                           "Write \\`@" + joiner + "req a\\|b\\`.",
	} {
		if got := Escape(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
