package trace

import "github.com/specbot-dev/specbot/internal/text/markdown"

// Spoken is [markdown.StripFencesAndQuotes].
func Spoken(message string) string { return markdown.StripFencesAndQuotes(message) }
