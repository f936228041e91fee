package checks

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// AskedMarker is on the report, and lists the review requests already made so
// that none is made twice.
type AskedMarker struct {
	Users  []string `json:"users,omitempty"`
	Teams  []string `json:"teams,omitempty"`
	Lapsed []int64  `json:"lapsed,omitempty"` // reviews
}

// MarkerKind implements [comments.Marker].
func (AskedMarker) MarkerKind() string { return "asked" }

// askForReviews asks policy's users and teams, and those whose approval has
// lapsed. It returns the marker for the next report.
func (r *Runner) askForReviews(ctx context.Context, pull github.Pull, status approval.Status, lastReport string) (comments.Markdown, error) {
	asked, _ := comments.Marked[AskedMarker](lastReport)
	if len(status.Subjects) > 0 && !pull.Draft {
		// These two are known, at no cost, to be unable to approve.
		barred := []string{pull.Author}
		if !status.AllowSelf {
			barred = append(barred, feature.OriginOf(pull, r.Job.Login).By)
		}
		var users, teams []string
		users, teams, asked = whomToAsk(status, barred, asked)
		if err := r.requestReviews(ctx, pull, users, teams); err != nil {
			return "", fmt.Errorf("asking for reviews: %w", err)
		}
	}
	if len(asked.Users)+len(asked.Teams)+len(asked.Lapsed) == 0 {
		return "", nil
	}
	return comments.Mark(asked), nil
}

// whomToAsk returns those who should be asked now, and the marker with them added.
func whomToAsk(status approval.Status, barred []string, asked AskedMarker) (users, teams []string, _ AskedMarker) {
	for _, lapsed := range status.With(approval.Lapsed) {
		if !slices.Contains(asked.Lapsed, lapsed.ID) {
			asked.Lapsed, users = append(asked.Lapsed, lapsed.ID), append(users, lapsed.Reviewer)
		}
	}
	if status.Approved() {
		return users, nil, asked
	}
	for _, user := range status.Users {
		reviewed := slices.ContainsFunc(status.Reviews, func(review approval.ReviewStatus) bool { return strings.EqualFold(review.Reviewer, user) })
		if !reviewed && !strs.ContainsFold(asked.Users, user) && !strs.ContainsFold(barred, user) {
			asked.Users, users = append(asked.Users, user), append(users, user)
		}
	}
	for _, team := range status.Teams {
		if _, slug := approval.SplitTeam(team, ""); !strs.ContainsFold(asked.Teams, slug) {
			asked.Teams, teams = append(asked.Teams, slug), append(teams, slug)
		}
	}
	return users, teams, asked
}

func (r *Runner) requestReviews(ctx context.Context, pull github.Pull, users, teams []string) error {
	users = slices.DeleteFunc(users, func(user string) bool { return strs.ContainsFold(pull.RequestedUsers, user) })
	teams = slices.DeleteFunc(teams, func(team string) bool { return strs.ContainsFold(pull.RequestedTeams, team) })
	if len(users)+len(teams) == 0 {
		return nil
	}
	err := r.GitHub.RequestReviewers(ctx, pull.Number, users, teams)
	if !failure.IsDenied(err) {
		return err
	}
	if len(users)+len(teams) == 1 {
		r.Job.Log.Warn("GitHub would not ask for a review", "error", err)
		return nil
	}
	// One name that GitHub does not accept spoils the request for all.
	for _, user := range users {
		if err := r.requestReviews(ctx, pull, []string{user}, nil); err != nil {
			return err
		}
	}
	for _, team := range teams {
		if err := r.requestReviews(ctx, pull, nil, []string{team}); err != nil {
			return err
		}
	}
	return nil
}
