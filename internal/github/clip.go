package github

import (
	"strings"
)

const ellipsis = "…"

// clipBytes is strs.Clip for a limit in bytes. It never splits a character.
func clipBytes(text string, limit int) string {
	text = strings.ToValidUTF8(text, "\uFFFD") // as encoding to JSON would, which makes it longer
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit-len(ellipsis)], "") + ellipsis
}
