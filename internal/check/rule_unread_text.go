package check

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var unreadTextRule = rule{
	name:     "unread-text",
	severity: Warning,
	summary:  "Something that looks like a requirement or a task was not read.",
	find:     findUnreadText,
}

func findUnreadText(in *input) []Finding {
	return lists.Map(in.Unread, func(p spec.Problem) Finding {
		subject, _, hasID := strings.Cut(p.Cause, " looks like")
		if !hasID || subject == "This" {
			subject = "another part"
		}
		return finding(p.Place, subject, p.Cause+".", p.Fix)
	})
}
