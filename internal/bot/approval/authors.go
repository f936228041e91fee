package approval

import (
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/git"
)

// changedSpec reports whether someone changed the spec in this pull request: by
// a push, by a command, or as the author of a commit.
func (g *gatherer) changedSpec(ctx context.Context, login string) (bool, error) {
	history := &g.evidence.History
	err := history.Complete(func(head string) (History, error) {
		runs, err := g.github.CheckRuns(ctx, head)
		if failure.IsCommitGone(err) {
			err = nil
		}
		return RecordedIn(runs), err
	})
	if err != nil {
		return false, err
	}
	if history.Requested(login) {
		return true, nil
	}
	var harmless []string
	for _, p := range history.Pushes {
		if !strings.EqualFold(p.By, login) {
			continue
		}
		changed, err := g.pushChangedSpec(ctx, p)
		if err != nil || changed {
			return true, err
		}
		// Whoever squashes others' work becomes the commit's author, and changed nothing.
		harmless = append(harmless, p.To)
	}
	commits, err := g.commits(ctx)
	if err != nil {
		return false, err
	}
	for _, commit := range commits {
		if len(commit.Parents) != 1 || slices.Contains(harmless, commit.SHA) {
			continue
		}
		changed, err := g.commitChangedSpec(ctx, commit, login)
		if err != nil || changed {
			return true, err
		}
	}
	return false, nil
}

// commits returns the pull request's commits. Where the API's list stops short,
// it adds those that changed the features' folders since the merge base.
func (g *gatherer) commits(ctx context.Context) ([]git.Commit, error) {
	const limit = 1000
	change := g.pull.Change
	if !change.CommitsCut {
		return change.Commits, nil
	}
	commits := slices.Clone(change.Commits)
	for _, dir := range g.evidence.Subjects {
		all, err := g.github.History(ctx, g.pull.Head, dir, limit)
		if err != nil {
			return nil, err
		}
		merged, err := g.github.History(ctx, change.MergeBase, dir, limit)
		if err != nil {
			return nil, err
		}
		commits = append(commits, slices.DeleteFunc(all, func(commit git.Commit) bool {
			return slices.ContainsFunc(merged, func(old git.Commit) bool { return old.SHA == commit.SHA })
		})...)
	}
	return commits, nil
}

// commitChangedSpec reports whether a commit is someone's and changed the spec.
func (g *gatherer) commitChangedSpec(ctx context.Context, commit git.Commit, login string) (bool, error) {
	if !g.pull.Change.FromGit && !strings.EqualFold(commit.Author, login) {
		return false, nil
	}
	differs, err := g.differs(ctx, Spec, commit.Parents[0], commit.SHA)
	if err != nil || !differs || !g.pull.Change.FromGit {
		return differs, err
	}
	author, err := g.authorOf(ctx, commit.SHA)
	return strings.EqualFold(author, login), err
}

// authorOf returns the login of a commit's author. git has only an e-mail address, which GitHub matches.
func (g *gatherer) authorOf(ctx context.Context, sha string) (string, error) {
	if g.authors == nil {
		listed, err := g.github.PullCommits(ctx, g.pull.Number)
		if err != nil {
			return "", err
		}
		g.authors = map[string]string{}
		for _, commit := range listed {
			g.authors[commit.SHA] = commit.Author
		}
	}
	if _, ok := g.authors[sha]; !ok { // the list is capped, and may lag behind a push
		found, err := g.github.History(ctx, sha, "", 1)
		if err != nil || len(found) == 0 {
			return "", err
		}
		g.authors[sha] = found[0].Author
	}
	return g.authors[sha], nil
}

// pushChangedSpec reports whether a push changed the spec. What a rebase, or a
// merge from the base branch, brought in is not held against the pusher.
func (g *gatherer) pushChangedSpec(ctx context.Context, p Push) (bool, error) {
	differs, err := g.differs(ctx, Spec, p.From, p.To)
	if err != nil || !differs {
		return differs, err
	}
	var sides [2]git.Comparison
	for i, commit := range []string{p.From, p.To} {
		sides[i], err = g.github.Compare(ctx, g.pull.BaseRef, commit)
		if failure.IsCommitGone(err) {
			return true, nil
		}
		if err != nil {
			return true, err
		}
	}
	before, knownBefore := specEdits(sides[0], g.evidence.Subjects)
	after, knownAfter := specEdits(sides[1], g.evidence.Subjects)
	return !knownBefore || !knownAfter || !slices.Equal(before, after), nil
}

// specEdits returns the lines that a change adds to and removes from the specs
// in dirs. known is false where GitHub has left some out.
func specEdits(change git.Comparison, dirs []string) (edits []string, known bool) {
	for _, file := range change.Files {
		covered := slices.ContainsFunc(dirs, func(dir string) bool {
			name, inside := strings.CutPrefix(file.Path, dir+"/")
			return inside && Spec.Covers(name)
		})
		if !covered {
			continue
		}
		if file.Patch == "" {
			return nil, false
		}
		for line := range strings.Lines(file.Patch) {
			if line[0] == '+' || line[0] == '-' {
				edits = append(edits, file.Path+":"+strings.TrimRight(line, "\r\n"))
			}
		}
	}
	// No edits at all is how a spec looks under the folder's former name.
	return edits, len(edits) > 0 && !change.FilesCut
}
