package markdown

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Clip is [strs.Clip] for a line of Markdown: it closes a code span that it cuts into.
func Clip(s string, limit int) string {
	clipped := strs.Clip(s, limit)
	if clipped == s || !endsInCode(clipped) {
		return clipped
	}
	return closeCode(strs.Clip(s, limit-1))
}

// ClipWords cuts a line of Markdown to about limit characters, between words
// where it has any, and adds an ellipsis. It closes a code span that it cuts into.
func ClipWords(s string, limit int) string {
	kept := strs.Head(s, limit)
	if kept == s {
		return s
	}
	if space := strings.LastIndex(kept, " "); space > len(kept)/2 {
		kept = kept[:space]
	}
	return strs.TrimPunctuation(closeCode(kept)) + "…"
}

func endsInCode(s string) bool { return strings.Count(s, "`")%2 == 1 }

func closeCode(s string) string {
	if endsInCode(s) {
		return s + "`"
	}
	return s
}
