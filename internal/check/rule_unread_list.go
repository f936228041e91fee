package check

import (
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var unreadListRule = rule{
	name:     "unread-list",
	severity: Notice,
	summary:  "A section of requirements is not numbered like the rest, and was not read.",
	find:     findUnreadLists,
}

func findUnreadLists(in *input) []Finding {
	return lists.Map(in.UnreadLists, func(p spec.Place) Finding {
		title := quote(in.Document(p.File).Within(p)[0].Text)
		return finding(firstLine(p), title, "The entries under "+title+" are not numbered like the other requirements, so they are not checked or traced.",
			"If they are requirements, number them like the others.")
	})
}
