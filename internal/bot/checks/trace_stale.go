package checks

import (
	"context"
	"io/fs"
	"iter"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/git"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace"
)

// BasesMarker says which requirements a plan or task list was written from, which
// history cannot always tell. On the report it outlasts a squash or a rebase; on
// a reply it says that a command has been over the document, even if nothing changed.
// Anyone with write access can edit it, which is why staleness only advises.
type BasesMarker struct {
	Bases []trace.Basis `json:"bases"`
}

// MarkerKind implements [comments.Marker].
func (BasesMarker) MarkerKind() string { return "bases" }

// UpToDate returns the marker for a reply that has been over a plan or a task list.
// It clears a stale mark even where nothing was committed.
func UpToDate(f *spec.Feature, document trace.Step) comments.Marker {
	return BasesMarker{[]trace.Basis{trace.BasisOf(f, document)}}
}

// maxBases keeps the marker small on a pull request that touches every feature.
const maxBases = 40

func markBases(bases []trace.Basis) comments.Markdown {
	if len(bases) == 0 {
		return ""
	}
	return comments.Mark(BasesMarker{lists.First(bases, maxBases)})
}

// recordedBases reads every [BasesMarker] in the App's comments. One reply may hold several.
func (r *Runner) recordedBases(ctx context.Context, in inspection) (bases []trace.Basis, err error) {
	if len(in.touched) == 0 {
		return nil, nil
	}
	onPull, err := r.Threads.Get(ctx, in.pull.Number)
	if err != nil {
		return nil, err
	}
	for _, comment := range onPull.Comments {
		for line := range strings.Lines(comment.Body) {
			if comment.Author != r.Job.Login || !strings.HasPrefix(line, "<!--") {
				break
			}
			if marker, ok := comments.Marked[BasesMarker](line); ok {
				bases = append(bases, marker.Bases...)
			}
		}
	}
	return bases, nil
}

// fileHistory returns a function that yields, through the API, the files after the pull
// request's latest commits to a path. It is nil unless the job is the pull request's opening: only
// commits that were made before that have no [BasesMarker].
func (r *Runner) fileHistory(ctx context.Context, in inspection) func(path string) iter.Seq2[fs.FS, error] {
	const depth = 2 // the commit that wrote the file, and one that ticked it
	opening := r.Job.Kind == job.Pull && r.Job.Action == "opened" && r.Job.Number == in.pull.Number
	if !opening || len(in.change.Commits) < 2 || len(in.touched) != 1 {
		return nil
	}
	return func(path string) iter.Seq2[fs.FS, error] {
		return func(yield func(fs.FS, error) bool) {
			commits, err := r.GitHub.History(ctx, in.head, path, depth)
			if err != nil {
				yield(nil, err)
			}
			for _, commit := range commits {
				ours := slices.ContainsFunc(in.change.Commits, func(c git.Commit) bool { return c.SHA == commit.SHA })
				if !ours || !yield(r.GitHub.Tree(ctx, commit.SHA)) {
					return
				}
			}
		}
	}
}
