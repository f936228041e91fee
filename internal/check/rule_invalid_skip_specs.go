package check

import (
	"fmt"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
)

var invalidSkipSpecsRule = rule{
	name:     "invalid-skip-specs",
	severity: Warning,
	summary:  "An OpenSpec change sets skip_specs in a way that OpenSpec refuses.",
	find:     findInvalidSkipSpecs,
}

func findInvalidSkipSpecs(in *input) []Finding {
	if !isOpenSpecChange(in) || spec.Archived(in.Dir) || !settingsOf(in).SkipSpecs {
		return nil
	}
	at := line(path.Join(in.Dir, settingsFile), 1)
	if fault := settingsOf(in).Fault; fault != "" {
		return []Finding{finding(at, "", "OpenSpec refuses skip_specs in this file: "+fault+".", `It reads a file of the two lines "schema: spec-driven" and "skip_specs: true".`)}
	}
	if files := filesUnder(in, path.Join(in.Dir, "specs")); len(files) > 0 {
		return []Finding{finding(at, "", fmt.Sprintf("OpenSpec refuses skip_specs in a change that has %s.", strings.TrimPrefix(files[0], in.Dir+"/")),
			"Remove skip_specs, or the change's specs folder.")}
	}
	return nil
}
