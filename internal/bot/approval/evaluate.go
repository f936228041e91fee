package approval

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Review is one person's latest review, with the facts that decide whether it
// counts. Each fact is false until it is known, so that approval fails closed.
type Review struct {
	github.Review
	CanWrite    bool
	Independent bool     // the reviewer did not change the spec in this pull request
	Current     bool     // the text that they approved is still the head's
	Since       []Change // what has changed, if it is not
}

// Evidence is all that [Evaluate] decides from.
type Evidence struct {
	Scope            Scope
	Subjects, Merged []string // as in [Status]
	Reviews          []Review
	History          History
	TeamMembers      []string // of the policy's teams
	HiddenTeams      []string // whose members the App may not list
}

// Evaluate decides what a pull request's reviews add up to.
func Evaluate(e Evidence, rules policy.Approval) Status {
	status := Status{
		Subjects: e.Subjects, Merged: e.Merged, Scope: e.Scope, HiddenTeams: e.HiddenTeams,
		Required: rules.Required, Users: rules.Users, Teams: rules.Teams, AllowSelf: rules.AllowSelf,
	}
	if rules.Unreadable {
		status.Obstacle = "The approval settings in " + policy.Path + " on the default branch have a mistake. " +
			"Fix it in a pull request of its own; `specbot check` shows the line."
	}
	for _, review := range e.Reviews {
		status.Reviews = append(status.Reviews, ReviewStatus{
			Reviewer: review.Author, ID: review.ID, Commit: review.CommitSHA,
			Effect: effectOf(review, rules, e.TeamMembers), Since: review.Since,
		})
	}
	return status
}

func effectOf(review Review, rules policy.Approval, teamMembers []string) Effect {
	switch {
	case !review.CanWrite:
		return Outsider
	case review.State == github.ChangesRequested:
		return Blocks
	case review.State != github.Approved:
		return Dismissed
	case !isListed(review.Author, rules, teamMembers):
		return Unlisted
	case !review.Independent && !rules.AllowSelf:
		return Author
	case !review.Current:
		return Lapsed
	}
	return Counts
}

// isListed reports whether policy lets someone approve.
func isListed(login string, rules policy.Approval, teamMembers []string) bool {
	return len(rules.Users)+len(rules.Teams) == 0 || strs.ContainsFold(rules.Users, login) || strs.ContainsFold(teamMembers, login)
}

// LatestReviews keeps each person's last review that is more than a comment.
func LatestReviews(reviews []github.Review) []github.Review {
	var latest []github.Review
	for _, review := range reviews {
		if review.Author == "" || review.State != github.Approved && review.State != github.ChangesRequested && review.State != github.Dismissed {
			continue
		}
		latest = slices.DeleteFunc(latest, func(earlier github.Review) bool { return earlier.Author == review.Author })
		latest = append(latest, review)
	}
	return latest
}

// SplitTeam splits "org/slug". A team with no organisation is the repository owner's.
func SplitTeam(team, owner string) (org, slug string) {
	if org, slug, ok := strings.Cut(team, "/"); ok {
		return org, slug
	}
	return owner, team
}
