package workflow

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/numbering"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// weigher decides what each review of one pull request amounts to.
type weigher struct {
	*attempt
	in      *inspection
	history *approval.History
	status  *approval.Status

	teamMembers []string
	teamsListed bool
}

func (w *weigher) weigh(ctx context.Context, review github.Review) (approval.Verdict, error) {
	verdict := approval.Verdict{Reviewer: review.Author, Review: review.ID, Commit: review.CommitSHA}
	var err error
	if verdict.Standing, err = w.standing(ctx, review); err == nil && verdict.Standing == approval.Lapsed {
		verdict.Since, err = w.changesSince(ctx, review.CommitSHA)
	}
	return verdict, err
}

func (w *weigher) standing(ctx context.Context, review github.Review) (approval.Standing, error) {
	if can, err := w.canWrite(ctx, review.Author); err != nil || !can {
		return approval.Outsider, err
	}
	switch review.State {
	case github.ChangesRequested:
		return approval.Blocks, nil
	case github.Dismissed:
		return approval.Dismissed, nil
	}
	if listed, err := w.listed(ctx, review.Author); err != nil || !listed {
		return approval.Unlisted, err
	}
	if !w.trust.policy.Approval.AllowSelf {
		if wrote, err := w.changedSpec(ctx, review.Author); err != nil || wrote {
			return approval.Author, err
		}
	}
	if differs, err := w.differs(ctx, w.status.Scope, review.CommitSHA, w.in.head); err != nil || differs {
		return approval.Lapsed, err
	}
	return approval.Counts, nil
}

// listed reports whether policy lets someone approve.
func (w *weigher) listed(ctx context.Context, login string) (bool, error) {
	rules := w.trust.policy.Approval
	if len(rules.Users)+len(rules.Teams) == 0 || strs.ContainsFold(rules.Users, login) {
		return true, nil
	}
	if !w.teamsListed {
		for _, team := range rules.Teams {
			org, slug := w.splitTeam(team)
			members, err := w.repo.TeamMembers(ctx, org, slug)
			if denied(err) {
				w.status.HiddenTeams = append(w.status.HiddenTeams, team)
			} else if err != nil {
				return false, err
			}
			w.teamMembers = append(w.teamMembers, members...)
		}
		w.teamsListed = true
	}
	return strs.ContainsFold(w.teamMembers, login), nil
}

func (a *attempt) splitTeam(team string) (org, slug string) {
	if org, slug, ok := strings.Cut(team, "/"); ok {
		return org, slug
	}
	return a.job.Repo.Owner, team
}

// differs reports whether the text to approve differs between two commits. A
// commit that GitHub no longer has is taken to differ.
func (w *weigher) differs(ctx context.Context, scope approval.Scope, one, other string) (bool, error) {
	if one == other {
		return false, nil
	}
	var fingerprints [2][]string
	for i, commit := range []string{one, other} {
		files, err := w.treeIfKept(ctx, commit)
		if err != nil || files == nil {
			return true, err
		}
		for _, dir := range w.status.Subjects {
			dir, err := w.formerDir(files, dir)
			if err != nil {
				return true, err
			}
			fingerprint, err := scope.Fingerprint(files, dir)
			if err != nil {
				return true, err
			}
			fingerprints[i] = append(fingerprints[i], fingerprint)
		}
	}
	return !slices.Equal(fingerprints[0], fingerprints[1]), nil
}

// formerDir is where a feature was at an earlier commit of the pull request,
// which may have renamed its folder since, as after a clash of numbers.
func (w *weigher) formerDir(earlier *github.Tree, dir string) (string, error) {
	if _, err := fs.Stat(earlier, dir); !errors.Is(err, fs.ErrNotExist) {
		return dir, err
	}
	top, _, _ := strings.Cut(dir, "/")
	former := dir
	for _, root := range slices.Compact([]string{top, w.trust.policy.NewRoot()}) {
		candidates, err := spec.Discover(earlier, root)
		if err != nil {
			return dir, err
		}
		for _, candidate := range candidates {
			_, err := fs.Stat(w.in.files, candidate)
			switch gone := errors.Is(err, fs.ErrNotExist); {
			case err != nil && !gone:
				return dir, err
			case gone && numbering.Slug(candidate) == numbering.Slug(dir):
				return candidate, nil
			case gone && !slices.Contains(w.status.Subjects, candidate):
				former = candidate
			}
		}
	}
	return former, nil
}

func (w *weigher) treeIfKept(ctx context.Context, commit string) (*github.Tree, error) {
	if commit == "" {
		return nil, nil
	}
	files, err := w.repo.Tree(ctx, commit)
	if commitGone(err) {
		return nil, nil
	}
	return files, err
}

// changesSince compares the requirements that a reviewer saw with today's.
func (w *weigher) changesSince(ctx context.Context, reviewed string) ([]approval.Change, error) {
	files, err := w.treeIfKept(ctx, reviewed)
	if err != nil || files == nil {
		return nil, err
	}
	var changes []approval.Change
	for _, touched := range w.in.touched {
		if !slices.Contains(w.status.Subjects, touched.Dir) {
			continue
		}
		dir, err := w.formerDir(files, touched.Dir)
		if err != nil {
			return nil, err
		}
		before, err := spec.Read(files, dir)
		if err != nil && !errors.Is(err, spec.ErrNoFeature) {
			return nil, err
		}
		var after *spec.Feature
		if touched.Result != nil {
			after = touched.Result.Feature
		}
		if delta := check.Diff(before, after); !delta.Empty() {
			changes = append(changes, approval.Change{Dir: touched.Dir, Delta: delta})
		}
	}
	return changes, nil
}
