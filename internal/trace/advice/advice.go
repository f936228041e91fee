// Package advice turns the text of a trace's findings into Markdown, for the
// bot's report and for the command line.
package advice

import (
	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// suggestedTag matches a sentence that ends with an @req tag to copy, in a code
// span that nothing in it can close.
var suggestedTag = lazy.MustCompile("(?s)^(.+) (`@req [\\w./\" -]+`\\.)( .*)?$")

// Escape is [comments.Escape], except that a suggested `@req 012/FR-003` stays as
// it is. In a code span it mentions nobody, and the invisible character that
// escaping adds would break it when pasted.
func Escape(s string) comments.Markdown {
	parts := suggestedTag.FindStringSubmatch(s)
	if parts == nil {
		return comments.Escape(s)
	}
	escaped := comments.Escape(parts[1]) + " " + comments.Markdown(parts[2])
	if parts[3] != "" {
		escaped += " " + comments.Escape(parts[3])
	}
	return escaped
}
