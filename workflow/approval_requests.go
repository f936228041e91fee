package workflow

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// askedMarker is on the report, and lists the review requests already made so
// that none is made twice.
type askedMarker struct {
	Users  []string `json:"users,omitempty"`
	Teams  []string `json:"teams,omitempty"`
	Lapsed []int64  `json:"lapsed,omitempty"` // reviews
}

func (askedMarker) MarkerKind() string { return "asked" }

// askForReviews asks policy's users and teams, and those whose approval has
// lapsed. It returns the marker for the next report.
func (a *attempt) askForReviews(ctx context.Context, in *inspection, lastReport string) (comments.Markdown, error) {
	asked, _ := comments.Marked[askedMarker](lastReport)
	status := in.report.Approval
	if len(status.Subjects) > 0 && !in.pull.Draft {
		users, teams := a.notYetAsked(in, &asked)
		if err := a.requestReviews(ctx, in.pull, users, teams); err != nil {
			return "", fmt.Errorf("asking for reviews: %w", err)
		}
	}
	if len(asked.Users)+len(asked.Teams)+len(asked.Lapsed) == 0 {
		return "", nil
	}
	return comments.Mark(asked), nil
}

// notYetAsked moves into asked all who should be asked now, and returns them.
func (a *attempt) notYetAsked(in *inspection, asked *askedMarker) (users, teams []string) {
	status := in.report.Approval
	for _, lapsed := range status.With(approval.Lapsed) {
		if !slices.Contains(asked.Lapsed, lapsed.Review) {
			asked.Lapsed, users = append(asked.Lapsed, lapsed.Review), append(users, lapsed.Reviewer)
		}
	}
	if status.Approved() {
		return users, nil
	}
	for _, user := range status.Users {
		reviewed := slices.ContainsFunc(status.Verdicts, func(v approval.Verdict) bool { return strings.EqualFold(v.Reviewer, user) })
		if !reviewed && !strs.ContainsFold(asked.Users, user) && !a.cannotApprove(in, user) {
			asked.Users, users = append(asked.Users, user), append(users, user)
		}
	}
	for _, team := range status.Teams {
		if _, slug := a.splitTeam(team); !strs.ContainsFold(asked.Teams, slug) {
			asked.Teams, teams = append(asked.Teams, slug), append(teams, slug)
		}
	}
	return users, teams
}

// cannotApprove spots, at no cost, the pull request's author and whoever typed /specify.
func (a *attempt) cannotApprove(in *inspection, login string) bool {
	if strings.EqualFold(in.pull.Author, login) {
		return true
	}
	return !a.trust.policy.Approval.AllowSelf && strings.EqualFold(a.originOf(in.pull).By, login)
}

func (a *attempt) requestReviews(ctx context.Context, pull github.Pull, users, teams []string) error {
	users = slices.DeleteFunc(users, func(user string) bool { return strs.ContainsFold(pull.RequestedUsers, user) })
	teams = slices.DeleteFunc(teams, func(team string) bool { return strs.ContainsFold(pull.RequestedTeams, team) })
	if len(users)+len(teams) == 0 {
		return nil
	}
	err := a.repo.RequestReviewers(ctx, pull.Number, users, teams)
	if !denied(err) {
		return err
	}
	if len(users)+len(teams) == 1 {
		a.Log.Warn("GitHub would not ask for a review", "error", err)
		return nil
	}
	// One name that GitHub does not accept spoils the request for all.
	for _, user := range users {
		if err := a.requestReviews(ctx, pull, []string{user}, nil); err != nil {
			return err
		}
	}
	for _, team := range teams {
		if err := a.requestReviews(ctx, pull, nil, []string{team}); err != nil {
			return err
		}
	}
	return nil
}
