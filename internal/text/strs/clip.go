package strs

import "strings"

const ellipsis = "…"

// Head returns the first n characters of s, or all of it if it has fewer.
func Head(s string, n int) string {
	for i := range s {
		if n <= 0 {
			return s[:i]
		}
		n--
	}
	return s
}

// Clip shortens s to at most limit characters, with an ellipsis where it was cut.
func Clip(s string, limit int) string {
	if Head(s, limit) == s {
		return s
	}
	return strings.TrimSpace(Head(s, limit-1)) + ellipsis
}

// ClipBytes is [Clip] for a limit in bytes. The result is valid UTF-8, so
// encoding it as JSON does not make it longer.
func ClipBytes(s string, limit int) string {
	s = strings.ToValidUTF8(s, "\uFFFD")
	if len(s) <= limit {
		return s
	}
	return strings.ToValidUTF8(s[:limit-len(ellipsis)], "") + ellipsis
}

// OneLine returns s with each run of white space as one space, and none at either end.
func OneLine(s string) string { return strings.Join(strings.Fields(s), " ") }

// TrimPunctuation removes the punctuation that closes a phrase.
func TrimPunctuation(s string) string { return strings.TrimRight(s, " .,;:!。，；：！、") }
