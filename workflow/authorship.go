package workflow

import (
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/approval"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/job"
)

// maxPushes keeps the history within a check run's size limit.
const maxPushes = 300

// pushHistory is who moved a pull request's head. Commits cannot tell that: a
// pusher chooses their author, and a squash forgets who asked the bot for them.
// So it is kept in the approval check run, which only the App can write.
//
// A head's run holds the pushes that led to it. Earlier ones are fetched from
// earlier heads' runs only once there is an approval to weigh.
type pushHistory struct {
	Pushes []push `json:"pushes"`
	// Commanders had the App change the spec.
	Commanders []string `json:"commanders,omitempty"`
}

type push struct {
	By   string `json:"by,omitempty"` // empty for the App's own
	From string `json:"from"`
	To   string `json:"to"`
	// Followed means that the history at From has been merged into this one.
	Followed bool `json:"followed,omitempty"`
}

func (pushHistory) MarkerKind() string { return "pushes" }

func (a *attempt) pushHistory(in *inspection) *pushHistory {
	history := &pushHistory{}
	history.merge(in.runs)
	history.addCommanders(a.originOf(in.pull).By)
	for _, commit := range in.change.Commits {
		history.addCommanders(trailers(commit.Message, trailerSpecBy)...)
		if len(trailers(commit.Message, trailerKey)) > 0 && len(commit.Parents) > 0 {
			// What came before the pull request is not part of its history.
			history.add(push{From: commit.Parents[0], To: commit.SHA, Followed: commit.Parents[0] == in.change.MergeBase})
		}
	}
	if a.job.Kind == job.Pull && a.job.Action == "synchronize" && a.job.Number == in.pull.Number && a.job.Sender != a.self {
		history.add(push{By: a.job.Sender, From: a.job.Before, To: a.job.Head})
	}
	return history
}

func (h *pushHistory) addCommanders(logins ...string) {
	for _, login := range logins {
		if login != "" && !containsLogin(h.Commanders, login) {
			h.Commanders = append(h.Commanders, login)
		}
	}
}

func (h *pushHistory) add(next push) {
	at := slices.IndexFunc(h.Pushes, func(p push) bool { return p.By == next.By && p.From == next.From && p.To == next.To })
	if at < 0 {
		h.Pushes = append(h.Pushes, next)
	} else if next.Followed {
		h.Pushes[at].Followed = true
	}
}

func (h *pushHistory) merge(runs []github.CheckRun) {
	for _, run := range runs {
		if recorded, ok := comments.Marked[pushHistory](run.Text); ok && run.Name == approvalCheck {
			h.addCommanders(recorded.Commanders...)
			for _, p := range recorded.Pushes {
				h.add(p)
			}
		}
	}
}

type checkRunLister interface {
	CheckRuns(ctx context.Context, sha string) ([]github.CheckRun, error)
}

// complete merges in the histories of earlier heads, newest first, since a
// newer one usually holds all the older.
func (h *pushHistory) complete(ctx context.Context, api checkRunLister) error {
	for {
		from := ""
		for _, p := range h.Pushes {
			if !p.Followed {
				from = p.From
			}
		}
		if from == "" {
			return nil
		}
		runs, err := api.CheckRuns(ctx, from)
		if err != nil && !commitGone(err) {
			return err
		}
		h.merge(runs)
		for i := range h.Pushes {
			h.Pushes[i].Followed = h.Pushes[i].Followed || h.Pushes[i].From == from
		}
	}
}

func (h *pushHistory) mark() string {
	if len(h.Pushes)+len(h.Commanders) == 0 {
		return ""
	}
	return strings.TrimSpace(string(comments.Mark(pushHistory{h.Pushes[:min(len(h.Pushes), maxPushes)], h.Commanders})))
}

// changedSpec reports whether someone changed the spec in this pull request: by
// a push, by a command, or as the author of a commit.
func (w *weigher) changedSpec(ctx context.Context, login string) (bool, error) {
	if err := w.history.complete(ctx, w.repo); err != nil {
		return false, err
	}
	if containsLogin(w.history.Commanders, login) {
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
func (w *weigher) pushChangedSpec(ctx context.Context, p push) (bool, error) {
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
