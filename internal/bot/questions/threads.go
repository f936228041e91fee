package questions

import (
	"cmp"
	"context"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/spec"
)

// RoundMarker is on a reply that asks questions. It says which ones "recommended" stands for.
type RoundMarker struct {
	Dir     string `json:"dir"` // a digest of the feature's folder
	Numbers []int  `json:"n"`
}

// MarkerKind implements [comments.Marker].
func (RoundMarker) MarkerKind() string { return "round" }

// LatestRound returns the questions that were last asked together about a feature.
func LatestRound(threads []*thread.Thread, dir string) []int {
	var numbers []int
	var newestID int64
	for _, t := range threads {
		if round, reply := thread.Newest(t, func(r RoundMarker) bool { return r.Dir == refine.Digest(dir) }); reply.ID > newestID {
			numbers, newestID = round.Numbers, reply.ID
		}
	}
	return numbers
}

// ShownIn merges the copies of the questions' numbers in some threads. If two
// disagree about a number, the earlier thread's stands.
func ShownIn(threads ...*thread.Thread) *Numbers {
	all := &Numbers{}
	for _, t := range threads {
		for copied := range thread.Markers[Numbers](t) {
			all.Merge(copied)
		}
	}
	return all
}

// List is the questions that a reply shows.
type List struct {
	Asked    []Asked
	Open     []Open // all that the spec marks as open
	Unlisted int    // how many of those are not asked
	// Markers must go on the reply, so that the numbers keep their meaning.
	Markers []comments.Marker
}

// Assign numbers a feature's open questions, and then those to ask. It holds
// the report's lock and leaves the numbers in the report too, so that no push
// can give one to another question.
func Assign(ctx context.Context, cache *thread.Cache, ws *branch.Workspace, f *spec.Feature, toAsk []refine.Question) (List, error) {
	var onPull *thread.Thread
	if ws.Pull.Number != 0 {
		locked, unlock, err := cache.LockReport(ctx, ws.Pull.Number)
		if err != nil {
			return List{}, err
		}
		defer unlock()
		onPull = locked
	}
	threads, err := feature.Conversation(ctx, cache, ws)
	if err != nil {
		return List{}, err
	}
	numbers := ShownIn(threads...)
	list := numbers.list(f, toAsk)
	if onPull == nil {
		return list, nil
	}
	return list, saveInReport(ctx, onPull, numbers)
}

func (q *Numbers) list(f *spec.Feature, toAsk []refine.Question) List {
	list := List{Open: q.Number(f)}
	list.Unlisted = len(list.Open)
	round := RoundMarker{Dir: refine.Digest(f.Dir)}
	for _, question := range toAsk {
		asked, ok := q.Show(f.Dir, question)
		if !ok {
			continue
		}
		marker, open := question.Marker(f)
		if open {
			list.Unlisted--
		}
		asked.Place = marker.Place
		list.Asked = append(list.Asked, asked)
		round.Numbers = append(round.Numbers, asked.Number)
	}
	if len(q.Shown) > 0 {
		list.Markers = append(list.Markers, q.fitted())
	}
	if len(round.Numbers) > 0 {
		list.Markers = append(list.Markers, round)
	}
	return list
}

// saveInReport changes only the report's marker. If there is no report it
// starts one, which the check that follows the reply fills in.
func saveInReport(ctx context.Context, onPull *thread.Thread, numbers *Numbers) error {
	saved := ShownIn(onPull)
	saved.Merge(*numbers)
	if len(saved.Shown) == 0 {
		return nil
	}
	existing := onPull.Report()
	body := cmp.Or(existing.Body, string(comments.Mark(thread.ReportMarker{}))+"Checking…")
	return onPull.Upsert(ctx, existing, thread.ReplaceMarker(body, saved.fitted()))
}
