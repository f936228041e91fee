package workflow

import (
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/github"
)

// historyOf adds what the commits and the event say to the history on record.
func (a *attempt) historyOf(in *inspection) *approval.History {
	history := recordedHistory(in.runs)
	history.AddCommanders(a.originOf(in.pull).By)
	for _, commit := range in.change.Commits {
		history.AddCommanders(trailers(commit.Message, trailerSpecBy)...)
		if len(trailers(commit.Message, trailerKey)) > 0 && len(commit.Parents) > 0 {
			// What came before the pull request is not part of its history.
			history.Add(approval.Push{From: commit.Parents[0], To: commit.SHA, Followed: commit.Parents[0] == in.change.MergeBase})
		}
	}
	if a.job.Kind == job.Pull && a.job.Action == "synchronize" && a.job.Number == in.pull.Number && a.job.Sender != a.self {
		history.Add(approval.Push{By: a.job.Sender, From: a.job.Before, To: a.job.Head})
	}
	return &history
}

// recordedHistory is what a commit's approval check runs hold.
func recordedHistory(runs []github.CheckRun) (history approval.History) {
	for _, run := range runs {
		if recorded, ok := comments.Marked[approval.History](run.Text); ok && run.Name == approvalCheck {
			history.Merge(recorded)
		}
	}
	return history
}

// historyText is the text of the check run that records a history.
func historyText(history *approval.History) string {
	if len(history.Pushes)+len(history.Commanders) == 0 {
		return ""
	}
	return strings.TrimSpace(string(comments.Mark(history.Fitted())))
}

// changedSpec reports whether someone changed the spec in this pull request: by
// a push, by a command, or as the author of a commit.
func (w *weigher) changedSpec(ctx context.Context, login string) (bool, error) {
	err := w.history.Complete(func(head string) (approval.History, error) {
		runs, err := w.repo.CheckRuns(ctx, head)
		if commitGone(err) {
			err = nil
		}
		return recordedHistory(runs), err
	})
	if err != nil {
		return false, err
	}
	if w.history.Commanded(login) {
		return true, nil
	}
	var harmless []string
	for _, p := range w.history.Pushes {
		if !strings.EqualFold(p.By, login) {
			continue
		}
		if changed, err := w.pushChangedSpec(ctx, p); err != nil || changed {
			return true, err
		}
		// Whoever squashes others' work becomes the commit's author, and changed nothing.
		harmless = append(harmless, p.To)
	}
	authored := slices.DeleteFunc(slices.Clone(w.in.change.Commits), func(commit github.Commit) bool {
		return !strings.EqualFold(commit.Author, login) || len(commit.Parents) != 1 || slices.Contains(harmless, commit.SHA)
	})
	for _, commit := range authored {
		if differs, err := w.differs(ctx, approval.Spec, commit.Parents[0], commit.SHA); err != nil || differs {
			return true, err
		}
	}
	return false, nil
}

// pushChangedSpec does not hold against the pusher what a rebase, or a merge
// from the base branch, brought in.
func (w *weigher) pushChangedSpec(ctx context.Context, p approval.Push) (bool, error) {
	if differs, err := w.differs(ctx, approval.Spec, p.From, p.To); err != nil || !differs {
		return differs, err
	}
	var sides [2]github.Comparison
	for i, commit := range []string{p.From, p.To} {
		var err error
		if sides[i], err = w.repo.Compare(ctx, w.in.pull.BaseRef, commit); commitGone(err) {
			return true, nil
		} else if err != nil {
			return true, err
		}
	}
	before, knownBefore := w.specEdits(sides[0])
	after, knownAfter := w.specEdits(sides[1])
	return !knownBefore || !knownAfter || !slices.Equal(before, after), nil
}

// specEdits are the lines that a branch itself adds to and removes from the
// subjects' specs. known is false where GitHub has left some out.
func (w *weigher) specEdits(change github.Comparison) (edits []string, known bool) {
	for _, file := range change.Files {
		covered := slices.ContainsFunc(w.status.Subjects, func(dir string) bool {
			name, inside := strings.CutPrefix(file.Path, dir+"/")
			return inside && approval.Spec.Covers(name)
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
