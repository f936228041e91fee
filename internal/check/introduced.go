package check

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// markAddedWaivers marks the waivers of head that base, which may be nil, lacks. One
// that was copied, or moved to other text, counts as added.
func markAddedWaivers(head, base *run) {
	key := func(dir string, w waiver) [3]string {
		return [3]string{strings.TrimPrefix(w.File, dir), w.rule, w.anchor}
	}
	known := map[[3]string]int{}
	if base != nil {
		for _, w := range base.in.waivers {
			if w.reason != "" {
				known[key(base.in.Dir, w)]++
			}
		}
	}
	for i, w := range head.in.waivers {
		k := key(head.in.Dir, w)
		head.in.waivers[i].added = known[k] <= 0
		known[k]--
	}
}

// allErrors returns a result's errors, the waived ones first.
func allErrors(result *Result) []Finding {
	var all []Finding
	for _, w := range result.Waived {
		all = append(all, w.Finding)
	}
	return lists.Filter(append(all, result.Findings...), isError)
}

func isError(f Finding) bool { return f.Severity == Error }

// errorIdentity is what stays the same about an error when lines move or its folder is
// renamed.
type errorIdentity struct{ rule, file, subject string }

type errorInstance struct {
	errorIdentity
	line string // its text, which tells instances of one identity apart
}

func instancesOf(f *spec.Feature, findings []Finding) []errorInstance {
	lines := map[string][]string{}
	for _, d := range allDocuments(f) {
		lines[d.Path] = strings.Split(d.Text, "\n")
	}
	instances := make([]errorInstance, len(findings))
	for i, finding := range findings {
		instances[i].errorIdentity = errorIdentity{finding.Rule, strings.TrimPrefix(finding.File, f.Dir), finding.Subject}
		if text := lines[finding.File]; finding.Line <= len(text) {
			instances[i].line = strings.TrimSpace(text[finding.Line-1])
		}
	}
	return instances
}

// introducedErrors returns the errors of head that are not waived and that base, which
// may be nil, did not have. Each old error matches one at the head, so a second
// instance is new.
func introducedErrors(head *Result, base *run) []Finding {
	unchanged, left := map[errorInstance]int{}, map[errorIdentity]int{}
	if base != nil {
		for _, old := range instancesOf(base.in.Feature, lists.Filter(base.findings, isError)) {
			unchanged[old]++
			left[old.errorIdentity]++
		}
	}
	errs := allErrors(head)
	instances := instancesOf(head.Feature, errs)
	var changed []int
	for i, now := range instances {
		if unchanged[now] > 0 {
			unchanged[now]--
			left[now.errorIdentity]--
		} else {
			changed = append(changed, i)
		}
	}
	waived := lists.Count(head.Waived, func(w Waiver) bool { return isError(w.Finding) })
	var fresh []Finding
	for _, i := range changed {
		left[instances[i].errorIdentity]--
		if left[instances[i].errorIdentity] < 0 && i >= waived {
			fresh = append(fresh, errs[i])
		}
	}
	return fresh
}
