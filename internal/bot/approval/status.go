// Package approval decides whether GitHub's reviews approve a spec. [Evaluate]
// is the decision, and makes no request. [Scope.Subjects] and [AddReviews] gather
// its [Evidence]: the text that an approval is bound to, and who has had a hand
// in that text ([History]).
//
// Someone changed the spec if their /specify, /clarify or /revise did, if their push did, or if they are the
// author of a commit that did. Changing only the plan does not count. Without the permission to read members, a
// team's approvals do not count, and the report says why.
package approval

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// CheckName is the name of the check run that shows a [Status] and records a [History].
const CheckName = "specbot/approval"

// Effect is what a review amounts to.
type Effect string

// The effects.
const (
	Counts    Effect = "counts"
	Blocks    Effect = "blocks"    // requested changes
	Lapsed    Effect = "lapsed"    // the text has changed since
	Dismissed Effect = "dismissed" // by a person, or by branch protection
	Author    Effect = "author"    // they changed the spec in this pull request
	Outsider  Effect = "outsider"  // no write permission
	Unlisted  Effect = "unlisted"  // not among the policy's users and teams
)

// ReviewStatus is one reviewer's latest approval, request for changes or dismissal.
type ReviewStatus struct {
	Reviewer string
	ID       int64
	Commit   string // the commit reviewed; empty if GitHub no longer has it
	Effect   Effect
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
	Reviews      []ReviewStatus

	// Obstacle, if set, is why nothing can count: approval fails closed.
	Obstacle string
	// HiddenTeams are teams whose members the App may not list.
	HiddenTeams []string
}

// With lists the reviews that have one effect.
func (s Status) With(effect Effect) []ReviewStatus {
	return lists.Filter(s.Reviews, func(r ReviewStatus) bool { return r.Effect == effect })
}

// Given is the number of approvals that count.
func (s Status) Given() int { return len(s.With(Counts)) }

// Missing is the number of approvals still needed.
func (s Status) Missing() int { return max(0, s.Required-s.Given()) }

// Approved reports whether nothing waits for a reviewer.
func (s Status) Approved() bool {
	return len(s.Subjects) == 0 || s.Obstacle == "" && s.Missing() == 0 && len(s.With(Blocks)) == 0
}

// Approves reports whether one feature's spec stands approved.
func (s Status) Approves(dir string) bool {
	return slices.Contains(s.Merged, dir) || slices.Contains(s.Subjects, dir) && s.Approved()
}

// CoversPlan reports whether the plan needs approval too.
func (s Status) CoversPlan() bool { return s.Scope == SpecAndPlan }

// whyNot says, for the log, why a review with an effect is not an approval that counts.
var whyNot = map[Effect]string{
	Blocks:    "requested changes",
	Lapsed:    "the text has changed since",
	Dismissed: "the review was dismissed",
	Author:    "changed the spec in this pull request",
	Outsider:  "no write permission",
	Unlisted:  "not in approval.users or approval.teams",
}

// NotCounted says which reviews do not count and why, in one line. It is empty if all do.
func (s Status) NotCounted() string {
	var reasons []string
	if s.Obstacle != "" && len(s.Subjects) > 0 {
		reasons = append(reasons, "all: the approval settings have a mistake")
	}
	for _, review := range s.Reviews {
		if review.Effect != Counts {
			reasons = append(reasons, review.Reviewer+": "+whyNot[review.Effect])
		}
	}
	return strings.Join(reasons, "; ")
}
