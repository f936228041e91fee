package assisted

import (
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft/constitution"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// These are reported on the spec, but it is the task list that can fix them.
var coverageRules = []string{"low-coverage", "requirement-without-task", "story-without-task"}

// tally counts findings by what an edit elsewhere in the file does not change.
type tally map[findingKey]int

type findingKey struct{ rule, file, line string }

// keysOf has a key for each place that a finding stands for.
func keysOf(f *spec.Feature, finding check.Finding) []findingKey {
	var keys []findingKey
	for _, at := range append([]spec.Place{finding.Place}, finding.Also...) {
		keys = append(keys, findingKey{finding.Rule, at.File, linesAt(f, at)[0]})
	}
	return keys
}

func (j *job) check(tree fs.FS) (*check.Result, []check.Finding, error) {
	opts := j.req.Check
	if opts.Trusted == nil {
		opts.Trusted = j.req.Trusted
	}
	result, err := check.Feature(tree, j.req.Dir, opts)
	if err != nil {
		return nil, nil, fmt.Errorf("checking the draft: %w", err)
	}
	if j.advise == nil {
		return result, result.Findings, nil
	}
	return result, slices.Concat(result.Findings, j.advise(result.Feature)), nil
}

// standingFindings are those that the feature has before the model writes.
func (j *job) standingFindings() (tally, error) {
	standing := tally{}
	if len(j.before.Documents()) == 0 {
		return standing, nil
	}
	result, findings, err := j.check(j.req.Repo)
	for _, f := range findings {
		for _, key := range keysOf(result.Feature, f) {
			standing[key]++
		}
	}
	return standing, err
}

func (v *version) review(standing tally) (*reviewed, error) {
	result, findings, err := v.job.check(v.FS())
	if err != nil {
		return nil, err
	}
	r, left := &reviewed{version: v, result: result}, maps.Clone(standing)
	for _, f := range findings {
		caused := false
		for _, key := range keysOf(result.Feature, f) {
			left[key]--
			caused = caused || left[key] < 0
		}
		if caused && v.couldFix(f, result.Feature) {
			r.findings = append(r.findings, f)
		}
	}
	return r, nil
}

// couldFix leaves out what only a person can settle, what is not worth a paid
// repair, and what is in a file that the model did not write.
func (v *version) couldFix(finding check.Finding, f *spec.Feature) bool {
	if finding.Severity == check.Notice || finding.Rule == "open-question" {
		return false
	}
	if slices.Contains(coverageRules, finding.Rule) {
		return f.TaskList != nil && v.IsWritten(f.TaskList.Path)
	}
	return v.IsWritten(finding.File)
}

func advice(at spec.Place, message, fix string) check.Finding {
	return check.Finding{Place: at, Rule: "draft", Severity: check.Warning, Message: message, Fix: fix}
}

func hasRequirements(f *spec.Feature) error {
	if len(f.Requirements) == 0 {
		return unusable(`it defines no requirement; each is a line such as "- **FR-001**: ..."`)
	}
	return nil
}

func hasTasks(f *spec.Feature) error {
	if len(f.Tasks) == 0 {
		return unusable(`it lists no task; each is a line such as "- [ ] T001 ..."`)
	}
	return nil
}

func fewQuestions(f *spec.Feature) []check.Finding {
	const most = 3
	if len(f.OpenQuestions) <= most {
		return nil
	}
	return []check.Finding{advice(f.OpenQuestions[most].Place, fmt.Sprintf("The spec has %d open questions.", len(f.OpenQuestions)),
		"Keep the three that matter most. For the others, choose a default and list it under Assumptions.")}
}

func weighsEach(principles []spec.Principle) func(*spec.Feature) []check.Finding {
	return func(f *spec.Feature) []check.Finding {
		if f.Plan == nil {
			return nil
		}
		missed := lists.Map(constitution.Unmentioned(principles, f.Plan.Text), func(p spec.Principle) string { return p.Title })
		if len(missed) == 0 {
			return nil
		}
		return []check.Finding{advice(spec.Place{File: f.Plan.Path, Line: 1}, "The plan does not weigh these principles: "+strings.Join(missed, "; ")+".",
			"Give each a line under Constitution Check.")}
	}
}

func verifiesEach(f *spec.Feature) []check.Finding {
	var findings []check.Finding
	for _, t := range f.Tasks {
		if t.Verify == "" && !t.Retired && !t.Done {
			findings = append(findings, advice(t.Place, t.ID+` has no "Verify:" line.`, "Say under it how to see that it is done."))
		}
	}
	return findings
}
