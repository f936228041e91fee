package check

import (
	"fmt"
	"path"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var nearMissNameRule = rule{
	name:     "near-miss-name",
	severity: Warning,
	summary:  "A file's name is nearly that of one which the feature lacks.",
	find:     findNearMissNames,
}

func findNearMissNames(in *input) []Finding {
	return lists.Map(in.NearMisses, func(m spec.NearMiss) Finding {
		return finding(line(m.File, 1), m.Want, fmt.Sprintf("%s is not read, and this feature has no %s.", quote(path.Base(m.File)), m.Want), "Rename it to "+m.Want+".")
	})
}
