package policy

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/check"
)

// Path is where a repository keeps its policy.
const Path = ".github/specbot.yml"

// Policy is a repository's choices. Start from Default, not the zero value.
type Policy struct {
	Specs     Specs
	Rules     map[string]check.Severity // by rule name
	Coverage  Coverage
	Commands  Commands
	Drafting  Drafting
	Labels    bool // show each feature's stage as a label
	Lifecycle Lifecycle
	Approval  Approval
	Implement Implement
	SpecFirst SpecFirst
}

// Specs says where features are. Entries are folders or globs, relative to the
// repository's root.
type Specs struct {
	Roots  []string
	Ignore []string
}

// Coverage is how many requirements tasks must cite.
type Coverage struct {
	MinCited int // percent; 0 is no minimum
}

// Commands says which spellings of a command the bot answers.
type Commands struct {
	Bare bool // "/plan" as well as "/specbot plan"
}

// Drafting steers new documents. Empty means the language and the
// standard template.
type Drafting struct {
	Language string
	Template string
}

// Lifecycle is what may happen to a spec once it is merged.
type Lifecycle string

// The lifecycles.
const (
	Living Lifecycle = "living"
	Frozen Lifecycle = "frozen"
)

// Approval says who must approve a spec, and what waits for that.
type Approval struct {
	Required  int
	Users     []string // logins, without "@"
	Teams     []string // "slug" or "org/slug", without "@"
	Plan      bool     // the plan needs approval too
	AllowSelf bool     // a spec's own authors count
	Gates     []string // commands that wait for approval, without "/"

	// Unreadable means that a mistake may have hidden a stricter rule than the
	// fields above hold. Nothing may count as approved until it is mended,
	// and Gates holds every command that can wait.
	Unreadable bool
}

// failClosed makes every command that can wait for approval wait, and nothing count as approved.
func (a *Approval) failClosed() {
	a.Unreadable, a.Gates = true, slices.Clone(gates)
}

// Mode is how /implement hands work over.
type Mode string

// The modes.
const (
	Label    Mode = "label"
	Assign   Mode = "assign"
	Dispatch Mode = "dispatch"
)

// Implement says what /implement does with the tasks that are ready.
type Implement struct {
	Mode      Mode
	Assignees []string
	Label     string
	EventType string
}

// SpecFirst asks that changes to some paths belong to a feature. It is off
// while Paths is empty. Sizes are changed lines; 0 turns a larger demand off.
type SpecFirst struct {
	Paths          []string
	MinLines       int
	PlanLines      int
	ChecklistLines int
	DecisionLines  int
	WaiverLabel    string
}

// Default is the policy of a repository that has no policy file.
func Default() Policy {
	return Policy{
		Commands:  Commands{Bare: true},
		Labels:    true,
		Lifecycle: Living,
		Approval:  Approval{Required: 1},
		Implement: Implement{Mode: Label, Label: "ready-to-implement", EventType: "specbot-implement"},
		SpecFirst: SpecFirst{WaiverLabel: "no-spec"},
	}
}

// CheckOptions are the choices that concern the checker.
func (p Policy) CheckOptions() check.Options {
	return check.Options{Severities: p.Rules, MinCited: p.Coverage.MinCited}
}
