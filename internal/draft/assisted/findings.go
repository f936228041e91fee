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

// coverageRules are reported on the spec, but are fixed in the task list.
var coverageRules = []string{"low-coverage", "requirement-without-task", "story-without-task"}

// findingCounts counts findings by rule, file and the text of their line, none of which an
// edit elsewhere in the file changes.
type findingCounts map[findingKey]int

type findingKey struct{ rule, file, line string }

// keysOf returns a key for each place that a finding is reported at.
func keysOf(f *spec.Feature, finding check.Finding) []findingKey {
	var keys []findingKey
	for _, at := range append([]spec.Place{finding.Place}, finding.Also...) {
		keys = append(keys, findingKey{finding.Rule, at.File, linesAt(f, at)[0]})
	}
	return keys
}

func (w *writer) check(tree fs.FS) (*check.Result, []check.Finding, error) {
	opts := w.req.Check
	if opts.Trusted == nil {
		opts.Trusted = w.req.Trusted
	}
	result, err := check.Feature(tree, w.req.Dir, opts)
	if err != nil {
		return nil, nil, fmt.Errorf("checking the draft: %w", err)
	}
	findings := slices.Clone(result.Findings)
	if w.advise != nil {
		findings = append(findings, w.advise(result.Feature)...)
	}
	if result.Feature.Plan == nil && result.Feature.TaskList == nil {
		return result, findings, nil
	}
	findings = append(findings, newFileCheck(w.index, w.req.Dir, w.outline).findings(result.Feature)...)
	return result, findings, w.index.Err()
}

// existingFindings counts the findings that the feature has before the model writes.
func (w *writer) existingFindings() (findingCounts, error) {
	existing := findingCounts{}
	if len(w.before.Documents()) == 0 {
		return existing, nil
	}
	result, findings, err := w.check(w.req.Repo)
	for _, f := range findings {
		for _, key := range keysOf(result.Feature, f) {
			existing[key]++
		}
	}
	return existing, err
}

// runChecks checks the version, and keeps the findings that are not among existing.
func (v *version) runChecks(existing findingCounts) (*checkedVersion, error) {
	result, findings, err := v.writer.check(v.FS())
	if err != nil {
		return nil, err
	}
	r, left := &checkedVersion{version: v, result: result}, maps.Clone(existing)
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

// couldFix reports whether a finding should go back to the model. Notices, open questions
// and findings in files that it did not write do not. A doubtful one does: it costs nobody time.
func (v *version) couldFix(finding check.Finding, f *spec.Feature) bool {
	if finding.Severity == check.Notice && !finding.Doubtful || finding.Rule == "open-question" {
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
	if len(f.Requirements) == 0 || f.Requirements[0].Unnumbered {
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

func checkQuestionCount(f *spec.Feature) []check.Finding {
	const most = 3
	if len(f.OpenQuestions) <= most {
		return nil
	}
	return []check.Finding{advice(f.OpenQuestions[most].Place, fmt.Sprintf("The spec has %d open questions.", len(f.OpenQuestions)),
		"Keep the three that matter most. For the others, choose a default and list it under Assumptions.")}
}

func checkPrinciplesMentioned(principles []spec.Principle) func(*spec.Feature) []check.Finding {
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

func checkVerifyLines(f *spec.Feature) []check.Finding {
	var findings []check.Finding
	for _, t := range f.Tasks {
		if t.Verify == "" && !t.Retired && !t.Done {
			findings = append(findings, advice(t.Place, t.ID+` has no "Verify:" line.`, "Say under it how to see that it is done."))
		}
	}
	return findings
}
