package github

import (
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

var change = sandbox.Files{"spec.md": "one\ntwo\n"}

func pullNumbers(pulls []Pull, err error) ([]int, error) {
	return each(pulls, func(p Pull) int { return p.Number }), err
}

func TestPullFromOpeningToMerge(t *testing.T) {
	w := newWorld(t, readme)
	head := w.writer.Push("team/work", "Add a spec", change)
	w.shop.User("reviewer", sandbox.Write)
	w.server.SetTeam("acme/leads", "reviewer")

	proposal := NewPull{Title: strings.Repeat("é", 300), Body: "Why", Head: "team/work", Base: "main"}
	n := must(w.repo.CreatePull(w.ctx, proposal))(t).Number
	refusedAs(t, errorOf(w.repo.CreatePull(w.ctx, proposal)), ErrExists)
	succeeds(t, w.repo.AddLabels(w.ctx, n, "spec"))
	succeeds(t, w.repo.RequestReviewers(w.ctx, n, []string{"reviewer"}, []string{"leads"}))

	pull := must(w.repo.Pull(w.ctx, n))(t)
	equal(t, "pull request", pull, Pull{
		Number: n, Title: strings.Repeat("é", 255) + "…", Body: "Why", Author: w.server.App().Login, URL: w.shop.Thread(n).URL,
		Open: true, HeadRef: "team/work", HeadSHA: head, BaseRef: "main", BaseSHA: w.shop.SHA("main"),
		Labels: []string{"spec"}, RequestedUsers: []string{"reviewer"}, RequestedTeams: []string{"leads"},
	})

	w.writer.Merge(n)
	listed := must(w.repo.PullsFrom(w.ctx, "team/work"))(t)[0]
	if listed.Open || !listed.Merged {
		t.Errorf("got %+v, want it merged", listed)
	}
}

func TestListingPulls(t *testing.T) {
	w := newWorld(t, readme)
	outsider := w.shop.User("outsider", sandbox.None)
	outsider.Fork().Push("work", "Suggest", sandbox.Files{"other.md": "other"})
	closed, open := w.openPull("old", sandbox.Files{"old.md": "old"}), w.openPull("work", change)
	succeeds(t, w.repo.ClosePull(w.ctx, closed))
	forked := outsider.OpenPull(sandbox.NewPull{Head: "outsider:work"})

	equal(t, "fork", must(w.repo.Pull(w.ctx, forked))(t).Fork, true)
	equal(t, "recent", must(pullNumbers(w.repo.RecentPulls(w.ctx)))(t), []int{forked, open, closed})
	equal(t, "open", must(pullNumbers(w.repo.OpenPulls(w.ctx)))(t), []int{forked, open})
	equal(t, "from a branch", must(pullNumbers(w.repo.PullsFrom(w.ctx, "work")))(t), []int{open})
	equal(t, "with a commit", must(pullNumbers(w.repo.PullsWithCommit(w.ctx, w.shop.SHA("work"))))(t), []int{open})
}

func TestDeletedHeadRepositoryIsAFork(t *testing.T) {
	s := newStub(t, answer(200, `[{"head":{"repo":null},"base":{"repo":{"id":1}}}]`, "Link", `</x?page=2>; rel="next"`))
	equal(t, "only the first page", must(s.repo.RecentPulls(t.Context()))(t), []Pull{{Fork: true}})
}

func TestReviews(t *testing.T) {
	w := newWorld(t, readme)
	n := w.openPull("work", change)
	reviewer := w.shop.User("reviewer", sandbox.Write)
	id := reviewer.Review(n, sandbox.ChangesRequested, "Not yet", sandbox.LineComment{Path: "spec.md", Line: 2, Body: "Why two?"})
	reviewer.Dismiss(n, reviewer.Approve(n), "Too soon")

	reviews := must(w.repo.Reviews(w.ctx, n))(t)
	equal(t, "first review", reviews[0], Review{
		ID: id, Author: "reviewer", State: ChangesRequested, CommitSHA: w.shop.SHA("work"), Body: "Not yet", At: reviews[0].At,
	})
	equal(t, "second review", reviews[1].State, Dismissed)

	question := w.shop.Thread(n).LineComments[0].ID
	w.shop.Bot("other").Reply(question, "Because")
	succeeds(t, w.repo.ReactToReviewComment(w.ctx, question))
	equal(t, "reactions", w.shop.Thread(n).LineComments[0].Reactions, []string{"eyes"})
	got := must(w.repo.ReviewComments(w.ctx, n))(t)
	equal(t, "question", got[0], ReviewComment{
		ID: question, ReviewID: id, Author: "reviewer", Body: "Why two?", Path: "spec.md", Line: 2,
		DiffHunk: got[0].DiffHunk, CreatedAt: got[0].CreatedAt, UpdatedAt: got[0].CreatedAt,
	})
	if reply := got[1]; reply.InReplyTo != question || !reply.Bot {
		t.Errorf("got %+v, want a bot's reply to %d", reply, question)
	}
}

func TestLinesOfAReviewComment(t *testing.T) {
	s := newStub(t, answer(200, `[
		{"subject_type":"line","start_line":3,"start_side":"RIGHT","line":5,"side":"RIGHT"},
		{"subject_type":"line","start_line":3,"start_side":"LEFT","line":5,"side":"RIGHT"},
		{"subject_type":"file","line":1,"side":"RIGHT","diff_hunk":"@@ -0,0 +1 @@"}]`))
	equal(t, "comments", must(s.repo.ReviewComments(t.Context(), 1))(t), []ReviewComment{{StartLine: 3, Line: 5}, {Line: 5}, {}})
}
