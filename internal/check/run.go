package check

import (
	"cmp"
	"slices"

	"github.com/specbot-dev/specbot/internal/check/coverage"
	"github.com/specbot-dev/specbot/internal/spec"
)

// run is what the rules found in one feature.
type run struct {
	in       *input
	findings []Finding // before waivers, and including those of rules that are off
}

// runRules reads the feature in dir and runs the rules on it, except those for pull
// requests.
func (c *Checker) runRules(dir string) (*run, error) {
	f, err := spec.Read(c.fsys, dir)
	if err != nil {
		return nil, err
	}
	in := &input{Feature: f, fsys: c.fsys, opts: c.opts, mainSpecs: &c.mainSpecs, coverage: coverage.Of(f), waivers: readWaivers(f), cache: map[*byte]any{}}
	r := &run{in: in}
	for _, rule := range rules {
		if rule.find == nil || rule.opensFiles && c.opts.severity(rule) == Off {
			continue
		}
		r.add(rule, rule.find(in))
	}
	r.dropFindingsInTemplates()
	return r, in.err
}

// dropFindingsInTemplates leaves only errors in a file that is reported as still its
// template. The rest would be about the template's sample text.
func (r *run) dropFindingsInTemplates() {
	isTemplate := map[string]bool{}
	for _, f := range r.findings {
		if f.Rule == unfilledTemplateRule.name && isError(f) {
			isTemplate[f.File] = true
		}
	}
	r.findings = slices.DeleteFunc(r.findings, func(f Finding) bool { return isTemplate[f.File] && !isError(f) })
}

// add records a rule's findings. A severity in the policy holds for all of them.
func (r *run) add(rule rule, findings []Finding) {
	chosen := r.in.opts.Severities[rule.name]
	for _, f := range findings {
		f.Rule, f.Severity = rule.name, cmp.Or(chosen, f.Severity, rule.severity)
		f.Doubtful = f.Doubtful && chosen == ""
		r.findings = append(r.findings, f)
	}
}

// result applies the waivers and assesses the quality checklist.
func (r *run) result() *Result {
	active, waived := applyWaivers(r.in.waivers, r.findings)
	quality := assessQuality(r.in, active)
	return &Result{Feature: r.in.Feature, Coverage: r.in.coverage, Findings: groupAndSort(active), Waived: waived, Quality: quality}
}
