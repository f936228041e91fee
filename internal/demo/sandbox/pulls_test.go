package sandbox_test

import (
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestCreatePull(t *testing.T) {
	w := newWorld(t)
	sha := w.writer.Push("feature", "Add", sandbox.Files{"spec.md": "a\nb\n"})
	w.writer.SetBranch("same", "main")
	w.take()
	w.want(w.api(422, "POST R/pulls", `{"title":"x","head":"absent","base":"main"}`), "errors.0.field", "head")
	w.want(w.api(422, "POST R/pulls", `{"title":"x","head":"feature","base":"absent"}`), "errors.0.field", "base")
	w.want(w.api(422, "POST R/pulls", `{"title":"x","head":"same","base":"main"}`), "errors.0.message", "No commits between main and same")
	w.want(w.api(201, "POST R/pulls", `{"title":"x","head":"acme:feature","base":"main"}`), "head.sha", sha, "additions", "2", "commits", "1")
	w.want(w.api(422, "POST R/pulls", `{"title":"x","head":"feature","base":"main"}`), "errors.0.message", "A pull request already exists for acme:feature.")
	w.wantWebhooks("pull_request.opened")
	w.want(w.api(200, "GET R/pulls/1/files"), "#.filename", `["spec.md"]`)

	w.writer.Retarget(1, "same")
	w.want(w.api(200, "PATCH R/pulls/1", `{"title":"y","state":"closed"}`), "title", "y", "base.ref", "same", "merged", "false")
	w.want(w.wantWebhooks("pull_request.edited", "pull_request.edited", "pull_request.closed")[0].payload, "changes.base.ref.from", "main")
}

func TestListPulls(t *testing.T) {
	w := newWorld(t)
	sha := w.openPull()
	w.writer.PushChange(sandbox.Change{Branch: "stacked", From: "feature"})
	w.writer.Close(w.writer.OpenPull(sandbox.NewPull{Head: "stacked", Base: "feature"}))
	for query, want := range map[string]string{
		"": "[1]", "state=all": "[2,1]", "state=all&head=acme:stacked": "[2]", "state=all&head=stacked": "[2,1]",
	} {
		w.want(w.api(200, "GET R/pulls?"+query), "#.number", want)
	}
	w.want(w.api(200, "GET R/commits/"+sha+"/pulls"), "#.number", "[1]")
}

func TestPullFollowsItsBranches(t *testing.T) {
	w := newWorld(t)
	before, oldBase := w.openPull(), w.repo.SHA("main")
	newBase := w.writer.Push("main", "Meanwhile", nil)
	w.want(w.api(200, "GET R/pulls/1"), "base.sha", oldBase)
	w.take()
	after := w.writer.Push("feature", "More", nil)
	w.want(w.wantWebhooks("push", "pull_request.synchronize", "check_suite.requested")[1].payload, "before", before, "after", after, "pull_request.base.sha", newBase)
	equal(t, w.repo.SHA("pull/1/head"), after)

	w.writer.DeleteBranch("feature")
	w.wantWebhooks("push", "pull_request.closed")
	w.wantRefusal("head invalid", func() { w.writer.Reopen(1) })
	w.writer.SetBranch("feature", before)
	w.writer.Reopen(1)
	w.want(w.wantWebhooks("push", "pull_request.reopened")[1].payload, "pull_request.head.sha", before)

	w.writer.MergeBranch("main", "feature")
	equal(t, w.repo.Pulls()[0].Merged, true)
}

func TestMergingClosesIssues(t *testing.T) {
	for name, test := range map[string]struct {
		merge   func(*sandbox.Actor, int) string
		base    string
		parents int
		open    []bool
	}{
		"merge":       {(*sandbox.Actor).Merge, "main", 2, []bool{false, true, false}},
		"squash":      {(*sandbox.Actor).SquashMerge, "main", 1, []bool{false, true, false}},
		"not default": {(*sandbox.Actor).Merge, "release", 2, []bool{true, true, true}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			for range 3 {
				w.writer.OpenIssue("Issue", "")
			}
			w.writer.SetBranch("release", "main")
			w.writer.Push("work", "Work\n\nResolves acme/shop#3", sandbox.Files{"new": "new"})
			n := w.writer.OpenPull(sandbox.NewPull{Head: "work", Body: "Fixes #1, #2", Draft: true})
			w.writer.Retarget(n, test.base)
			w.wantRefusal("draft", func() { test.merge(w.reviewer, n) })
			w.writer.MarkReady(n)
			sha := test.merge(w.reviewer, n)

			equal(t, []bool{w.repo.Thread(1).Open, w.repo.Thread(2).Open, w.repo.Thread(3).Open}, test.open)
			equal(t, len(w.repo.Log(test.base)[0].Parents), test.parents)
			equal(t, w.repo.File(test.base, "new"), "new")
			w.want(w.api(200, "GET R/pulls/4"), "merged_by.login", "reviewer", "merge_commit_sha", sha, "changed_files", "1")
			w.want(w.api(200, "GET R/commits/"+sha+"/pulls"), "#.number", "[4]")
			w.api(422, "PATCH R/pulls/4", `{"state":"open"}`)
		})
	}
}

func TestPullFromFork(t *testing.T) {
	w := newWorld(t)
	outsider := w.repo.User("outsider", sandbox.None)
	fork := outsider.Fork()
	fork.Push("main", "Change", sandbox.Files{"a": "a"})
	outsider.OpenPull(sandbox.NewPull{Head: outsider.Login() + ":main"})
	sha := fork.Push("main", "Again", sandbox.Files{"b": "b"})
	w.want(w.wantWebhooks("pull_request.opened", "pull_request.synchronize")[1].payload,
		"pull_request.head.repo.full_name", "outsider/shop", "pull_request.head.repo.fork", "true", "pull_request.author_association", "NONE")
	w.want(w.api(200, "GET R/compare/main..."+sha), "files.#", "2")
	w.api(403, "PATCH /repos/outsider/shop/git/refs/heads/main", `{"sha":"`, sha, `"}`)
	w.api(201, "POST R/check-runs", `{"name":"x","head_sha":"`, sha, `"}`)
	w.want(w.wantWebhooks("check_run.created")[0].payload, "check_run.pull_requests", "[]", "check_run.check_suite.head_branch", "")
}

func TestReviews(t *testing.T) {
	w := newWorld(t)
	sha := w.openPull()
	w.wantRefusal("your own pull request", func() { w.writer.Approve(1) })
	blocking := w.reviewer.Review(1, sandbox.ChangesRequested, "No")
	w.reviewer.Approve(1)
	w.writer.Dismiss(1, blocking, "Settled")
	hooks := w.wantWebhooks("pull_request_review.submitted", "pull_request_review.submitted", "pull_request_review.dismissed")
	w.want(hooks[1].payload, "review.state", "approved", "review.commit_id", sha)

	w.writer.Push("feature", "Keeps the approval", sandbox.Files{"a": "a"})
	w.repo.Configure(sandbox.Settings{DismissStaleReviews: true})
	w.writer.Squash("feature", "main", "So does the same diff")
	w.want(w.api(200, "GET R/pulls/1/reviews"), "#.state", `["DISMISSED","APPROVED"]`, "1.commit_id", sha)
	w.writer.Push("feature", "Dismisses it", sandbox.Files{"a": "b"})
	equal(t, w.repo.Thread(1).Reviews[1].State, sandbox.Dismissed)
}

func TestLineComments(t *testing.T) {
	w := newWorld(t)
	w.openPull()
	w.wantRefusal("not part of the diff", func() {
		w.reviewer.Review(1, sandbox.Approved, "", sandbox.LineComment{Path: "spec.md", Line: 4, Body: "x"})
	})
	review := w.reviewer.Review(1, sandbox.CommentOnly, "", sandbox.LineComment{Path: "spec.md", Line: 2, Body: "/revise"})
	comment := w.wantWebhooks("pull_request_review.submitted", "pull_request_review_comment.created")[1].payload.Get("comment")
	w.want(comment, "line", "2", "diff_hunk", "@@ -0,0 +1,3 @@\n+a\n+b", "pull_request_review_id", itoa(review))

	id := comment.Get("id")
	w.writer.Reply(id.Int(), "Thanks")
	w.reviewer.EditComment(id.Int(), "/revise it")
	w.writer.Push("feature", "Move", sandbox.Files{"spec.md": "new\na\nb\n"})
	w.want(w.api(200, "GET R/pulls/1/comments"), "#.line", "[3,3]", "1.in_reply_to_id", id.Raw)
	w.writer.Push("feature", "Outdate", sandbox.Files{"spec.md": "a\n"})
	w.want(w.api(200, "GET R/pulls/1/comments"), "0.line", "", "0.original_line", "2")
	w.reviewer.DeleteComment(id.Int())
}

func TestRequestedReviewers(t *testing.T) {
	w := newWorld(t)
	w.openPull()
	w.gh.SetTeam("acme/leads", "reviewer")
	for _, refused := range []string{`{"reviewers":["writer"]}`, `{"reviewers":["reviewer","stranger"]}`, `{"team_reviewers":["absent"]}`} {
		w.api(422, "POST R/pulls/1/requested_reviewers", refused)
	}
	for range 2 {
		w.api(201, "POST R/pulls/1/requested_reviewers", `{"reviewers":["reviewer"],"team_reviewers":["leads"]}`)
	}
	w.wantWebhooks("pull_request.review_requested", "pull_request.review_requested")
	equal(t, w.repo.Thread(1).Requested, []string{"reviewer", "leads"})
	w.reviewer.Approve(1)
	equal(t, w.repo.Thread(1).Requested, nil)
}

func TestMergeQueue(t *testing.T) {
	w := newWorld(t)
	w.openPull()
	base := w.repo.SHA("main")
	sha := w.writer.Enqueue(1)
	w.want(w.wantWebhooks("pull_request.enqueued", "push", "check_suite.requested", "merge_group.checks_requested")[3].payload,
		"merge_group.head_sha", sha, "merge_group.base_sha", base, "merge_group.head_ref", "refs/heads/gh-readonly-queue/main/pr-1-"+base)
	equal(t, w.repo.File(sha, "spec.md"), "a\nb\nc\n")
}
