package policy

import (
	"math"
	"slices"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/trace/rule"
)

// GitHub's own limits.
const (
	maxLabel     = 50
	maxEventType = 100
	maxApprovals = 10
)

// gates are the commands that can be made to wait for approval.
var gates = []string{"plan", "tasks", "taskstoissues", "implement", "converge", "link", "checklist"}

// ruleSwitches names the key that governs each rule which is not set under "rules".
var ruleSwitches = map[string]string{rule.SpecFirst.Name: "spec_first.paths", rule.Frozen.Name: "lifecycle"}

// key is one name in the file: either a section of further keys, or a value
// that read stores in the policy.
type key struct {
	name string
	keys []key
	read reader
}

// schema lists every key, bound to the field of p that it sets.
func schema(p *Policy) []key {
	return []key{
		{name: "specs", keys: []key{
			{name: "roots", read: list(&p.Specs.Roots, glob)},
			{name: "ignore", read: list(&p.Specs.Ignore, glob)},
		}},
		{name: "rules", keys: ruleKeys(p)},
		{name: "coverage", keys: []key{
			{name: "min_cited", read: one(&p.Coverage.MinCited, percent)},
		}},
		{name: "commands", keys: []key{
			{name: "bare", read: one(&p.Commands.Bare, boolean)},
		}},
		{name: "drafting", keys: []key{
			{name: "language", read: one(&p.Drafting.Language, phrase(maxLabel))},
			{name: "template", read: one(&p.Drafting.Template, templateName)},
		}},
		{name: "labels", read: one(&p.Labels, boolean)},
		{name: "lifecycle", read: one(&p.Lifecycle, oneOf(Living, Frozen))},
		{name: "approval", keys: []key{
			{name: "required", read: one(&p.Approval.Required, upTo(maxApprovals))},
			{name: "users", read: list(&p.Approval.Users, login)},
			{name: "teams", read: list(&p.Approval.Teams, team)},
			{name: "plan", read: one(&p.Approval.Plan, boolean)},
			{name: "allow_self", read: one(&p.Approval.AllowSelf, boolean)},
			{name: "gates", read: list(&p.Approval.Gates, gate)},
		}},
		{name: "implement", keys: []key{
			{name: "mode", read: one(&p.Implement.Mode, oneOf(Label, Assign, Dispatch))},
			{name: "assignees", read: list(&p.Implement.Assignees, login)},
			{name: "label", read: one(&p.Implement.Label, phrase(maxLabel))},
			{name: "event_type", read: one(&p.Implement.EventType, phrase(maxEventType))},
		}},
		{name: "spec_first", keys: []key{
			{name: "paths", read: list(&p.SpecFirst.Paths, glob)},
			{name: "min_lines", read: one(&p.SpecFirst.MinLines, upTo(math.MaxInt))},
			{name: "plan_lines", read: one(&p.SpecFirst.PlanLines, upTo(math.MaxInt))},
			{name: "checklist_lines", read: one(&p.SpecFirst.ChecklistLines, upTo(math.MaxInt))},
			{name: "decision_lines", read: one(&p.SpecFirst.DecisionLines, upTo(math.MaxInt))},
			{name: "waiver_label", read: one(&p.SpecFirst.WaiverLabel, phrase(maxLabel))},
		}},
	}
}

func ruleKeys(p *Policy) []key {
	var keys []key
	for _, r := range slices.Concat(check.Rules(), rule.Advisory()) {
		keys = append(keys, key{name: r.Name, read: scalar(severity, func(s check.Severity) {
			if p.Rules == nil {
				p.Rules = map[string]check.Severity{}
			}
			p.Rules[r.Name] = s
		})})
	}
	return keys
}
