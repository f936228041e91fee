package approval

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/spec"
)

// GitHub is what this package needs of a repository.
type GitHub interface {
	Reviews(ctx context.Context, pull int) ([]github.Review, error)
	CanWrite(ctx context.Context, login string) (bool, error)
	TeamMembers(ctx context.Context, org, slug string) ([]string, error)
	Tree(ctx context.Context, commit string) (*git.Tree, error)
	Compare(ctx context.Context, base, head string) (git.Comparison, error)
	PullCommits(ctx context.Context, pull int) ([]git.Commit, error)
	History(ctx context.Context, commit, path string, limit int) ([]git.Commit, error)
	CheckRuns(ctx context.Context, commit string) ([]github.CheckRun, error)
}

// Pull is a pull request whose reviews are to be evaluated.
type Pull struct {
	Owner   string // of the repository
	Number  int
	BaseRef string
	Head    string
	Files   fs.FS // at Head
	Change  git.Comparison
	Touched []check.Touched
}

// gatherer collects the evidence about one pull request.
type gatherer struct {
	github   GitHub
	pull     Pull
	policy   policy.Policy
	evidence Evidence

	teamsListed bool
	authors     map[string]string // logins, by commit
}

// AddReviews returns the evidence with the pull request's reviews, and the facts about each.
// It completes the history from earlier heads' check runs where an approval needs that.
func AddReviews(ctx context.Context, gh GitHub, pull Pull, p policy.Policy, e Evidence) (Evidence, error) {
	reviews, err := gh.Reviews(ctx, pull.Number)
	if err != nil {
		return e, err
	}
	g := &gatherer{github: gh, pull: pull, policy: p, evidence: e}
	for _, latest := range LatestReviews(reviews) {
		review, err := g.readFacts(ctx, latest)
		if err != nil {
			return e, fmt.Errorf("evaluating the review of %s: %w", latest.Author, err)
		}
		g.evidence.Reviews = append(g.evidence.Reviews, review)
	}
	return g.evidence, nil
}

// readFacts finds the facts about a review. Each costs requests, so it stops
// at the first that keeps the review from counting.
func (g *gatherer) readFacts(ctx context.Context, latest github.Review) (review Review, err error) {
	review.Review = latest
	review.CanWrite, err = g.github.CanWrite(ctx, review.Author)
	if err != nil || !review.CanWrite || review.State != github.Approved {
		return review, err
	}
	listed, err := g.isListed(ctx, review.Author)
	if err != nil || !listed {
		return review, err
	}
	if !g.policy.Approval.AllowSelf {
		changed, err := g.changedSpec(ctx, review.Author)
		if err != nil || changed {
			return review, err
		}
		review.Independent = true
	}
	differs, err := g.differs(ctx, g.evidence.Scope, review.CommitSHA, g.pull.Head)
	if err != nil {
		return review, err
	}
	review.Current = !differs
	if differs {
		review.Since, err = g.changesSince(ctx, review.CommitSHA)
	}
	return review, err
}

// isListed reports whether policy lets someone approve, and lists its teams the first time that they matter.
func (g *gatherer) isListed(ctx context.Context, login string) (bool, error) {
	rules := g.policy.Approval
	if !g.teamsListed && !isListed(login, rules, nil) {
		for _, team := range rules.Teams {
			org, slug := SplitTeam(team, g.pull.Owner)
			members, err := g.github.TeamMembers(ctx, org, slug)
			if failure.IsDenied(err) {
				g.evidence.HiddenTeams = append(g.evidence.HiddenTeams, team)
			} else if err != nil {
				return false, err
			}
			g.evidence.TeamMembers = append(g.evidence.TeamMembers, members...)
		}
		g.teamsListed = true
	}
	return isListed(login, rules, g.evidence.TeamMembers), nil
}

// differs reports whether the text to approve differs between two commits. A
// commit that GitHub no longer has is taken to differ.
func (g *gatherer) differs(ctx context.Context, scope Scope, one, other string) (bool, error) {
	if one == other {
		return false, nil
	}
	var fingerprints [2][]string
	for i, commit := range []string{one, other} {
		files, err := g.treeIfKept(ctx, commit)
		if err != nil || files == nil {
			return true, err
		}
		for _, dir := range g.evidence.Subjects {
			dir, err := g.formerDir(files, dir)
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

// formerDir returns where a feature was at an earlier commit. The pull request
// may have renamed its folder since, as after a clash of numbers.
func (g *gatherer) formerDir(earlier fs.FS, dir string) (string, error) {
	if _, err := fs.Stat(earlier, dir); !errors.Is(err, fs.ErrNotExist) {
		return dir, err
	}
	top, _, _ := strings.Cut(dir, "/")
	former := dir
	for _, root := range slices.Compact([]string{top, g.policy.NewRoot()}) {
		candidates, err := spec.Discover(earlier, root)
		if err != nil {
			return dir, err
		}
		for _, candidate := range candidates {
			_, err := fs.Stat(g.pull.Files, candidate)
			switch gone := errors.Is(err, fs.ErrNotExist); {
			case err != nil && !gone:
				return dir, err
			case gone && spec.ParseFeatureName(candidate).Slug == spec.ParseFeatureName(dir).Slug:
				return candidate, nil
			case gone && !slices.Contains(g.evidence.Subjects, candidate):
				former = candidate
			}
		}
	}
	return former, nil
}

// treeIfKept returns a commit's files, or nil if GitHub no longer has it.
func (g *gatherer) treeIfKept(ctx context.Context, commit string) (*git.Tree, error) {
	if commit == "" {
		return nil, nil
	}
	files, err := g.github.Tree(ctx, commit)
	if failure.IsCommitGone(err) {
		return nil, nil
	}
	return files, err
}

// changesSince compares the requirements that a reviewer saw with the head's.
func (g *gatherer) changesSince(ctx context.Context, reviewed string) ([]Change, error) {
	files, err := g.treeIfKept(ctx, reviewed)
	if err != nil || files == nil {
		return nil, err
	}
	var changes []Change
	for _, touched := range g.pull.Touched {
		if !slices.Contains(g.evidence.Subjects, touched.Dir) {
			continue
		}
		dir, err := g.formerDir(files, touched.Dir)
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
			changes = append(changes, Change{Dir: touched.Dir, Delta: delta})
		}
	}
	return changes, nil
}
