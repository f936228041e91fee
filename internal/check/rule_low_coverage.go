package check

import (
	"fmt"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var lowCoverageRule = rule{
	name:      "low-coverage",
	severity:  Error,
	summary:   "Tasks cite fewer requirements than the policy's minimum.",
	find:      findLowCoverage,
	wholeFile: true,
}

func findLowCoverage(in *input) []Finding {
	live := in.coverage.Live()
	cited := in.coverage.Count(coverage.Cited)
	if len(in.Tasks) == 0 || cited*100 >= live*in.opts.MinCited {
		return nil
	}
	return []Finding{finding(topOf(in.TaskList), "",
		fmt.Sprintf("Tasks cite %d of %s (%d%%), and the policy asks for %d%%.", cited, strs.Count(live, "requirement"), cited*100/live, in.opts.MinCited),
		"Name the requirements on their tasks, or run /link to record the likely links.")}
}
