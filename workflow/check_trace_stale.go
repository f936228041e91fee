package workflow

import (
	"context"
	"io/fs"
	"iter"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/trace"
)

// basesMarker says which requirements a plan or task list was written from. On
// the report it carries that from push to push, at no request's cost; on a reply
// it says that a command has just been over the document. Anyone with write
// access can edit it, which is why staleness only advises.
type basesMarker struct {
	Bases []trace.Basis `json:"bases"`
}

func (basesMarker) MarkerKind() string { return "bases" }

// maxBases keeps the marker small on a pull request that touches every feature.
const maxBases = 40

func markBases(bases []trace.Basis) comments.Markdown {
	if len(bases) == 0 {
		return ""
	}
	return comments.Mark(basesMarker{lists.First(bases, maxBases)})
}

// basesIn reads each of a comment's leading markers, since one reply may cover several documents.
func basesIn(body string) (bases []trace.Basis) {
	for line := range strings.Lines(body) {
		if !strings.HasPrefix(line, "<!--") {
			break
		}
		if marker, ok := comments.Marked[basesMarker](line); ok {
			bases = append(bases, marker.Bases...)
		}
	}
	return bases
}

// addHistory tells the trace in what order the features' documents were written.
func (a *attempt) addHistory(ctx context.Context, in *inspection, change *trace.Change) error {
	if len(in.touched) == 0 {
		return nil
	}
	here, err := a.thread(ctx, in.pull.Number)
	if err != nil {
		return err
	}
	for _, comment := range here.comments {
		if comment.Author == a.self {
			change.Bases = append(change.Bases, basesIn(comment.Body)...)
		}
	}
	// Only commits that were made before there was a pull request have gone unseen.
	if a.justOpened(in) && len(in.change.Commits) > 1 && len(in.touched) == 1 {
		change.History = func(path string) iter.Seq2[fs.FS, error] { return a.versions(ctx, in, path) }
	}
	return nil
}

// versions yields the files after the pull request's latest commits to path.
func (a *attempt) versions(ctx context.Context, in *inspection, path string) iter.Seq2[fs.FS, error] {
	const depth = 2 // the one that wrote it, and one that ticked it
	return func(yield func(fs.FS, error) bool) {
		commits, err := a.repo.History(ctx, in.head, path, depth)
		if err != nil {
			yield(nil, err)
		}
		for _, commit := range commits {
			ours := slices.ContainsFunc(in.change.Commits, func(c github.Commit) bool { return c.SHA == commit.SHA })
			if !ours || !yield(a.repo.Tree(ctx, commit.SHA)) {
				return
			}
		}
	}
}

func (a *attempt) justOpened(in *inspection) bool {
	return a.job.Kind == job.Pull && a.job.Action == "opened" && a.job.Number == in.pull.Number
}
