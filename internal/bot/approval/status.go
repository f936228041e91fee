// Package approval holds the rules by which GitHub's reviews approve a spec: the
// text that an approval is bound to ([Scope]), who has had a hand in that text
// ([History]), and what the reviews add up to ([Status]).
package approval

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/check"
)

// Standing is what a reviewer's latest verdict amounts to.
type Standing string

// The standings.
const (
	Counts    Standing = "counts"
	Blocks    Standing = "blocks"    // requested changes
	Lapsed    Standing = "lapsed"    // the text has changed since
	Dismissed Standing = "dismissed" // by a person, or by branch protection
	Author    Standing = "author"    // they changed the spec in this pull request
	Outsider  Standing = "outsider"  // no write permission
	Unlisted  Standing = "unlisted"  // not among the policy's users and teams
)

// Verdict is one reviewer's latest approval, request for changes or dismissal.
type Verdict struct {
	Reviewer string
	Review   int64
	Commit   string // the commit reviewed; empty if GitHub no longer has it
	Standing Standing
	// Since is what a Lapsed approval has not seen, where that can be known.
	Since []Change
}

// Change is how one feature's requirements differ from those reviewed.
type Change struct {
	Dir string
	check.Delta
}

// Status is where a pull request stands.
type Status struct {
	// Subjects are the features whose approval this pull request needs.
	Subjects []string
	// Merged are the features that it touches whose spec is that of the default branch.
	Merged []string

	Required     int
	Users, Teams []string // who may approve; anyone with write permission if both are empty
	AllowSelf    bool
	Scope        Scope
	Verdicts     []Verdict

	// Obstacle, if set, is why nothing can count: approval fails closed.
	Obstacle string
	// HiddenTeams are teams whose members the App may not list.
	HiddenTeams []string
}

// With lists the verdicts of one standing.
func (s Status) With(standing Standing) []Verdict {
	return slices.DeleteFunc(slices.Clone(s.Verdicts), func(v Verdict) bool { return v.Standing != standing })
}

// Given is the number of approvals that count.
func (s Status) Given() int { return len(s.With(Counts)) }

// Missing is the number of approvals still needed.
func (s Status) Missing() int { return max(0, s.Required-s.Given()) }

// Approved reports whether nothing waits for a reviewer.
func (s Status) Approved() bool {
	return len(s.Subjects) == 0 || s.Obstacle == "" && s.Missing() == 0 && len(s.With(Blocks)) == 0
}

// Settles reports whether one feature's spec stands approved.
func (s Status) Settles(dir string) bool {
	return slices.Contains(s.Merged, dir) || slices.Contains(s.Subjects, dir) && s.Approved()
}

// CoversPlan reports whether the plan needs approval too.
func (s Status) CoversPlan() bool { return s.Scope == SpecAndPlan }
