package approval

import (
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

func TestEvaluate(t *testing.T) {
	// approved is a review that counts, until spoil has been at it.
	approved := func(login string, spoil func(*Review)) Review {
		review := Review{Review: github.Review{Author: login, State: github.Approved}, CanWrite: true, Independent: true, Current: true}
		if spoil != nil {
			spoil(&review)
		}
		return review
	}
	var (
		one, two   = policy.Approval{Required: 1}, policy.Approval{Required: 2}
		outsider   = func(r *Review) { r.CanWrite = false }
		author     = func(r *Review) { r.Independent = false }
		objects    = func(r *Review) { r.State = github.ChangesRequested }
		ana, maria = approved("ana", nil), approved("maria", nil)
	)
	for name, tt := range map[string]struct {
		rules      policy.Approval
		reviews    []Review
		approved   bool
		notCounted string
	}{
		"no review":              {one, nil, false, ""},
		"one of one":             {one, []Review{ana}, true, ""},
		"one of two":             {two, []Review{ana}, false, ""},
		"two of two":             {two, []Review{ana, maria}, true, ""},
		"nothing is known":       {one, []Review{{Review: ana.Review}}, false, "ana: no write permission"},
		"by the spec's author":   {one, []Review{approved("ana", author)}, false, "ana: changed the spec in this pull request"},
		"who is allowed to":      {policy.Approval{Required: 1, AllowSelf: true}, []Review{approved("ana", author)}, true, ""},
		"of an older text":       {one, []Review{approved("ana", func(r *Review) { r.Current = false })}, false, "ana: the text has changed since"},
		"dismissed":              {one, []Review{approved("ana", func(r *Review) { r.State = github.Dismissed })}, false, "ana: the review was dismissed"},
		"a listed user":          {policy.Approval{Required: 1, Users: []string{"Ana"}}, []Review{ana}, true, ""},
		"a team's member":        {policy.Approval{Required: 1, Teams: []string{"leads"}}, []Review{maria}, true, ""},
		"in no team":             {policy.Approval{Required: 1, Teams: []string{"leads"}}, []Review{ana}, false, "ana: not in approval.users or approval.teams"},
		"any writer can block":   {policy.Approval{Required: 1, Users: []string{"ana"}}, []Review{ana, approved("maria", objects)}, false, "maria: requested changes"},
		"an outsider cannot":     {one, []Review{ana, approved("maria", func(r *Review) { objects(r); outsider(r) })}, true, "maria: no write permission"},
		"unreadable settings":    {policy.Approval{Required: 1, Unreadable: true}, []Review{ana}, false, "all: the approval settings have a mistake"},
		"none is required":       {policy.Approval{}, nil, true, ""},
		"or so it may have said": {policy.Approval{Unreadable: true}, nil, false, "all: the approval settings have a mistake"},
	} {
		status := Evaluate(Evidence{Subjects: []string{"specs/001-loans"}, Reviews: tt.reviews, TeamMembers: []string{"MARIA"}}, tt.rules)
		if status.Approves("specs/001-loans") != tt.approved || status.NotCounted() != tt.notCounted {
			t.Errorf("%s: approved is %t, and not counted are %q", name, status.Approved(), status.NotCounted())
		}
	}
}

func TestLatestReviewsPassOverComments(t *testing.T) {
	latest := LatestReviews([]github.Review{
		{ID: 1, Author: "ana", State: github.Approved}, {ID: 2, Author: "maria", State: github.Approved},
		{ID: 3, Author: "ana", State: github.ChangesRequested}, {ID: 4, Author: "maria", State: "COMMENTED"}, {ID: 5, State: github.Approved},
	})
	if got := lists.Map(latest, func(r github.Review) int64 { return r.ID }); !slices.Equal(got, []int64{2, 3}) {
		t.Errorf("got %v", got)
	}
}

func TestSubjects(t *testing.T) {
	const dir = "specs/001-loans"
	files := func(text string) fs.FS {
		if text == "" {
			return fstest.MapFS{}
		}
		return fstest.MapFS{dir + "/spec.md": {Data: []byte(text)}}
	}
	for name, tt := range map[string]struct {
		base, head, onDefault string
		intoDefault           bool
		want                  string
	}{
		"a new spec":                       {"", "a", "", true, "subject"},
		"a changed spec":                   {"a", "b", "a", true, "subject"},
		"a deleted spec":                   {"a", "", "a", true, "subject"},
		"only its other files":             {"a", "a", "a", true, "merged"},
		"behind the default branch":        {"a", "a", "b", true, "merged"},
		"stacked on the spec's own branch": {"a", "a", "", false, ""},
	} {
		versions := Versions{Head: files(tt.head), Default: files(tt.onDefault), IntoDefault: tt.intoDefault, Base: func() (fs.FS, error) { return files(tt.base), nil }}
		e, err := Spec.Subjects(versions, []check.Touched{{Dir: dir}}, "")
		if got := strings.Repeat("subject", len(e.Subjects)) + strings.Repeat("merged", len(e.Merged)); err != nil || got != tt.want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}
