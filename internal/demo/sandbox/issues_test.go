package sandbox_test

import (
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestIssueLifeCycle(t *testing.T) {
	w := newWorld(t)
	w.want(w.api(201, "POST R/issues", `{"title":"Task","body":"Do it"}`),
		"number", "1", "user.type", "Bot", "performed_via_github_app.slug", "specbot")
	w.wantWebhooks("issues.opened")
	w.api(200, "PATCH R/issues/1", `{"title":"Gone","state":"closed","state_reason":"not_planned"}`)
	w.want(w.wantWebhooks("issues.edited", "issues.closed")[0].payload, "changes.title.from", "Task")
	w.want(w.api(200, "GET R/issues/1"), "state_reason", "not_planned", "body", "Do it", "closed_by.login", "specbot[bot]")

	w.writer.Reopen(1)
	w.writer.Edit(1, "Gone", "Again")
	w.writer.Close(1)
	w.want(w.wantWebhooks("issues.reopened", "issues.edited", "issues.closed")[2].payload, "issue.state_reason", "completed", "sender.login", "writer")
	w.want(w.api(200, "GET R/issues/1/events"), "#.event", `["renamed","closed","reopened","closed"]`, "3.actor.login", "writer")
	w.api(404, "GET R/issues/2")
	w.api(404, "GET R/pulls/1")
	w.wantRefusal("no issue or pull request #2", func() { w.writer.Comment(2, "x") })
}

func TestTextLimitsCountCharacters(t *testing.T) {
	w := newWorld(t)
	text := func(n int) string { return quote(strings.Repeat("é", n)) }
	w.api(201, "POST R/issues", `{"title":`, text(256), `,"body":`, text(65_536), `}`)
	w.api(201, "POST R/issues/1/comments", `{"body":`, text(65_536), `}`)
	w.api(422, "POST R/issues", `{"title":`, text(257), `}`)
	w.api(422, "PATCH R/issues/1", `{"state":"closed","body":`, text(65_537), `}`)
	w.api(422, "POST R/issues/1/comments", `{"body":`, text(65_537), `}`)
	w.api(422, "POST R/issues/1/comments", `{"body":" "}`)
	w.api(422, "POST R/issues/1/labels", `{"labels":[`, text(51), `]}`)
	equal(t, []any{len(w.repo.Issues()), w.repo.Thread(1).Open}, []any{1, true})
}

func TestMalformedRequests(t *testing.T) {
	w := startWorld(t, sandbox.Options{})
	w.writer.OpenIssue("Issue", "")
	w.api(400, "POST R/issues", `{`)
	w.api(422, "POST R/issues", `{"title":[]}`)
	w.api(422, "POST R/issues")
	w.api(422, "PATCH R/issues/1", `{"state":"gone"}`)
	w.api(422, "POST R/issues/1/reactions", `{"content":"wave"}`)
	w.api(404, "GET R/issues/one")
	w.want(w.api(404, "GET R/unknown"), "message", "Not Found")
	w.as("", 401, "GET R", "")
}

func TestListIssues(t *testing.T) {
	w := newWorld(t)
	w.openPull()
	w.api(201, "POST R/issues", `{"title":"Two"}`)
	w.writer.Close(w.writer.OpenIssue("Three", ""))
	for query, want := range map[string]string{
		"": "[2,1]", "state=all&direction=asc": "[1,2,3]", "state=closed": "[3]", "creator=specbot%5Bbot%5D": "[2]",
	} {
		w.want(w.api(200, "GET R/issues?"+query), "#.number", want)
	}
	w.want(w.api(200, "GET R/issues"), "#(pull_request)#.number", "[1]")
}

func TestDeepIssuePagesNeedTheCursor(t *testing.T) {
	w := newWorld(t)
	for range 12 {
		w.writer.OpenIssue("Issue", "")
	}
	w.want(w.api(200, "GET R/issues?per_page=1&page=10"), "#.number", "[3]")
	w.api(422, "GET R/issues?per_page=1&page=11")
	var seen []int64
	for line := "GET R/issues?per_page=1"; line != ""; {
		page := w.api(200, line)
		seen, line = append(seen, page.Get("0.number").Int()), page.next()
		w.writer.OpenIssue("A newer issue does not shift the cursor", "")
	}
	equal(t, seen, []int64{12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1})
}

func TestComments(t *testing.T) {
	w := newWorld(t)
	w.openPull()
	theirs := w.writer.Comment(1, "/plan")
	own := "R/issues/comments/" + w.api(201, "POST R/issues/1/comments", `{"body":"First"}`).Get("id").Raw
	w.api(200, "PATCH "+own, `{"body":"Second"}`)
	w.writer.EditComment(theirs, "/tasks")
	hooks := w.wantWebhooks("issue_comment.created", "issue_comment.created", "issue_comment.edited", "issue_comment.edited")
	w.want(hooks[0].payload, "comment.body", "/plan", "issue.pull_request.url", w.gh.URL()+"/repos/acme/shop/pulls/1", "installation.id", itoa(w.repo.InstallationID()))
	w.want(hooks[3].payload, "changes.body.from", "/plan")
	w.want(w.api(200, "GET R/issues/1/comments"), "#.body", `["/tasks","Second"]`)
	equal(t, w.repo.Thread(1).CommentsBy(w.gh.App().Login)[0].Edits, 1)
	w.api(404, "POST R/pulls/comments/"+itoa(theirs)+"/reactions", `{"content":"eyes"}`)

	w.writer.DeleteComment(theirs)
	w.wantWebhooks("issue_comment.deleted")
	equal(t, len(w.repo.Timeline(1)), 3) // opened, committed, the other comment
}

func TestPaging(t *testing.T) {
	w := newWorld(t)
	w.gh.SetWebhookURL()
	w.writer.OpenIssue("Issue", "")
	for i := range 101 {
		w.writer.Comment(1, itoa(i))
	}
	w.want(w.api(200, "GET R/issues/1/comments"), "#", "30")
	last := w.api(200, w.api(200, "GET R/issues/1/comments?per_page=500").next())
	w.want(last, "#.body", `["100"]`)
	equal(t, last.next(), "")
	equal(t, w.api(200, "GET R/issues/1/comments?page=99").text, "[]")
}

func TestReactions(t *testing.T) {
	w := newWorld(t)
	w.openPull()
	w.reviewer.Review(1, sandbox.CommentOnly, "", sandbox.LineComment{Path: "spec.md", Line: 1, Body: "Why?"})
	for _, subject := range []string{
		"R/issues/1", "R/issues/comments/" + itoa(w.writer.Comment(1, "x")), "R/pulls/comments/" + itoa(w.repo.Thread(1).LineComments[0].ID),
	} {
		id := w.api(201, "POST "+subject+"/reactions", `{"content":"eyes"}`).Get("id").Raw
		w.want(w.api(200, "POST "+subject+"/reactions", `{"content":"eyes"}`), "id", id)
		w.api(201, "POST "+subject+"/reactions", `{"content":"rocket"}`)
	}
	equal(t, w.repo.Thread(1).Comments[0].Reactions, []string{"eyes", "rocket"})
	w.want(w.api(200, "GET R/issues/1"), "reactions.rocket", "1", "reactions.total_count", "2")
}

func TestLabels(t *testing.T) {
	w := newWorld(t)
	w.openPull()

	w.api(200, "POST R/issues/1/labels", `{"labels":["spec: a/b","new"]}`)
	w.want(w.api(200, "DELETE R/issues/1/labels/spec:%20a%2Fb"), "#.name", `["new"]`)
	w.api(404, "DELETE R/issues/1/labels/spec:%20a%2Fb")
	w.writer.Label(1, "waived")
	w.writer.Unlabel(1, "NEW")
	w.want(w.api(200, "GET R/issues/1"), "labels.#.name", `["waived"]`)
	w.want(w.api(200, "GET R/issues/1/events"), `#(label.name=="waived").actor.login`, "writer")
	w.want(w.take()[3].payload, "action", "labeled", "label.name", "waived", "pull_request.number", "1")
}

func TestAssignees(t *testing.T) {
	w := newWorld(t)
	w.openPull()
	w.want(w.api(201, "POST R/issues/1/assignees", `{"assignees":["writer","stranger"]}`), "assignees.#.login", `["writer"]`)
	w.api(201, "POST R/issues/1/assignees", `{"assignees":["writer","reviewer"]}`)
	equal(t, w.repo.Thread(1).Assignees, []string{"writer", "reviewer"})
	w.wantWebhooks("pull_request.assigned", "pull_request.assigned")
}

func (w *world) issueID(number int) string { return itoa(w.repo.Thread(number).ID) }

func (w *world) nest(status, parent, child int) {
	w.t.Helper()
	w.api(status, "POST R/issues/"+itoa(parent)+"/sub_issues", `{"sub_issue_id":`, w.issueID(child), `}`)
}

func (w *world) block(status, blocked, blocker int) {
	w.t.Helper()
	w.api(status, "POST R/issues/"+itoa(blocked)+"/dependencies/blocked_by", `{"issue_id":`, w.issueID(blocker), `}`)
}

func TestSubIssues(t *testing.T) {
	w := newWorld(t)
	w.writer.OpenIssue("One", "")
	w.writer.OpenIssue("Two", "")
	w.writer.OpenIssue("Three", "")
	w.nest(201, 1, 3)
	w.api(404, "POST R/issues/1/sub_issues", `{"sub_issue_id":2}`)
	w.nest(422, 1, 3)
	w.nest(422, 2, 3)
	w.nest(422, 3, 1)
	w.want(w.api(200, "GET R/issues/1/sub_issues"), "#.number", "[3]")
	w.api(200, "DELETE R/issues/1/sub_issue", `{"sub_issue_id":`, w.issueID(3), `}`)
	equal(t, w.repo.Thread(1).SubIssues, nil)
	w.nest(201, 2, 3)

	w.gh.SetLimits(sandbox.Limits{NoSubIssues: true})
	w.nest(404, 1, 2)
	w.block(201, 1, 2)
}

func TestDependencies(t *testing.T) {
	w := newWorld(t)
	w.openPull()
	w.writer.OpenIssue("Two", "")
	w.writer.OpenIssue("Three", "")
	w.block(201, 3, 2)
	for _, pair := range [][2]int{{3, 2}, {2, 3}, {2, 2}, {2, 1}} {
		w.block(422, pair[0], pair[1])
	}
	w.want(w.api(200, "GET R/issues/3/dependencies/blocked_by"), "#.number", "[2]")
	w.api(200, "DELETE R/issues/3/dependencies/blocked_by/"+w.issueID(2))
	equal(t, w.repo.Thread(3).BlockedBy, nil)
	w.gh.SetLimits(sandbox.Limits{NoDependencies: true})
	w.block(404, 3, 2)
}

func TestLimitsOnRelations(t *testing.T) {
	w := startWorld(t, sandbox.Options{})
	w.gh.SetWebhookURL()
	for range 110 {
		w.writer.OpenIssue("Issue", "")
	}
	for n := 2; n <= 101; n++ {
		w.nest(201, 1, n)
	}
	w.nest(422, 1, 102)
	for n := 103; n <= 109; n++ {
		w.nest(201, n-1, n)
	}
	w.nest(422, 109, 110)
	for n := 2; n <= 51; n++ {
		w.block(201, 1, n)
	}
	w.block(422, 1, 52)
}
