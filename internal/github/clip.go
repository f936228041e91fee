package github

import (
	"strings"
	"unicode/utf8"
)

const ellipsis = "…"

// clip shortens text to at most limit characters, and shows that it did.
func clip(text string, limit int) string {
	if utf8.RuneCountInString(text) <= limit {
		return text
	}
	return string([]rune(text)[:limit-1]) + ellipsis
}

// clipBytes is clip for a limit in bytes. It never splits a character.
func clipBytes(text string, limit int) string {
	text = strings.ToValidUTF8(text, "\uFFFD") // as encoding to JSON would, which makes it longer
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit-len(ellipsis)], "") + ellipsis
}
