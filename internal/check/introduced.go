package check

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// markAddedWaivers marks the waivers that base, which may be nil, lacks. One that
// was copied, or moved to other text, is new.
func (r *review) markAddedWaivers(base *review) {
	key := func(dir string, w waiver) [3]string {
		return [3]string{strings.TrimPrefix(w.File, dir), w.rule, w.anchor}
	}
	known := map[[3]string]int{}
	if base != nil {
		for _, w := range base.waivers {
			if w.reason != "" {
				known[key(base.Dir, w)]++
			}
		}
	}
	for i, w := range r.waivers {
		k := key(r.Dir, w)
		r.waivers[i].added = known[k] <= 0
		known[k]--
	}
}

// allErrors returns a result's errors, the waived ones first.
func allErrors(r *Result) []Finding {
	var all []Finding
	for _, w := range r.Waived {
		all = append(all, w.Finding)
	}
	return lists.Filter(append(all, r.Findings...), isError)
}

func isError(f Finding) bool { return f.Severity == Error }

// identity is what an error keeps when lines move or its folder is renamed.
type identity struct{ rule, file, subject string }

type instance struct {
	identity
	line string // its text, which tells instances of one identity apart
}

func instancesOf(f *spec.Feature, findings []Finding) []instance {
	lines := map[string][]string{}
	for _, d := range documents(f) {
		lines[d.Path] = strings.Split(d.Text, "\n")
	}
	instances := make([]instance, len(findings))
	for i, finding := range findings {
		instances[i].identity = identity{finding.Rule, strings.TrimPrefix(finding.File, f.Dir), finding.Subject}
		if text := lines[finding.File]; finding.Line <= len(text) {
			instances[i].line = strings.TrimSpace(text[finding.Line-1])
		}
	}
	return instances
}

// introduced returns the standing errors of head that base, which may be nil,
// does not account for. Each old error accounts for one, so a second instance is new.
func introduced(head *Result, base *review) []Finding {
	unchanged, left := map[instance]int{}, map[identity]int{}
	if base != nil {
		for _, old := range instancesOf(base.Feature, lists.Filter(base.findings, isError)) {
			unchanged[old]++
			left[old.identity]++
		}
	}
	errs := allErrors(head)
	instances := instancesOf(head.Feature, errs)
	var changed []int
	for i, now := range instances {
		if unchanged[now] > 0 {
			unchanged[now]--
			left[now.identity]--
		} else {
			changed = append(changed, i)
		}
	}
	waived := lists.Count(head.Waived, func(w Waiver) bool { return isError(w.Finding) })
	var fresh []Finding
	for _, i := range changed {
		if left[instances[i].identity]--; left[instances[i].identity] < 0 && i >= waived {
			fresh = append(fresh, errs[i])
		}
	}
	return fresh
}
