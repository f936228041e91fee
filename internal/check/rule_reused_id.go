package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var reusedIDRule = rule{
	name:     "reused-id",
	severity: Notice,
	summary:  "A task's id is used again, seemingly on purpose.",
	find:     findReusedIDs,
}

func findReusedIDs(in *input) []Finding {
	return lists.Map(in.Reused, func(d spec.Duplicate) Finding {
		return finding(d.Place, d.ID, fmt.Sprintf("%s is also on line %d, and both count as tasks.", d.ID, d.First.Line),
			"If they are one task, strike one through. If not, give this one a new id.")
	})
}
