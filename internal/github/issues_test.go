package github

import (
	"slices"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func issueNumbers(issues []Issue, err error) ([]int, error) {
	return each(issues, func(i Issue) int { return i.Number }), err
}

func (w *world) createIssue() Issue {
	w.t.Helper()
	return must(w.repo.CreateIssue(w.ctx, NewIssue{Title: "Task"}))(w.t)
}

func TestIssueFromOpeningToClosing(t *testing.T) {
	w := newWorld(t, readme)
	n := w.createIssue().Number
	succeeds(t, w.repo.EditIssue(w.ctx, n, "Title", "Body"))
	succeeds(t, w.repo.AddLabels(w.ctx, n, "task"))
	succeeds(t, w.repo.Assign(w.ctx, n, "writer"))
	succeeds(t, w.repo.CloseIssue(w.ctx, n, NotPlanned))

	issue, thread := must(w.repo.Issue(w.ctx, n))(t), w.shop.Thread(n)
	equal(t, "issue", issue, Issue{
		ID: thread.ID, Number: n, Title: "Title", Body: "Body", Author: w.server.App().Login,
		StateReason: NotPlanned, Labels: []string{"task"}, Assignees: []string{"writer"},
	})
	succeeds(t, w.repo.ReopenIssue(w.ctx, n))
	equal(t, "open again", w.shop.Thread(n).Open, true)
}

func TestTransferredIssueIsGone(t *testing.T) {
	moved := func(number, repo string) *Repo {
		return newStub(t, inTurn(
			refuse(301, "Moved Permanently", "Location", "/api/v3/repositories/9/issues/"+number),
			answer(200, `{"number":`+number+`,"repository_url":"http://localhost/api/v3/repos/acme/`+repo+`"}`),
			answer(200, `{"full_name":"acme/store"}`),
		)).repo
	}
	for _, number := range []string{"3", "7"} {
		_, err := moved(number, "other").Issue(t.Context(), 7)
		refusedAs(t, err, ErrNotFound)
		equal(t, "told from a number that is not given out yet", hasStatus(err, 404), false)
	}
	equal(t, "in a renamed repository", must(moved("7", "store").Issue(t.Context(), 7))(t).Number, 7)
}

func TestIssuesByListsOnlyThatAuthorsIssues(t *testing.T) {
	w := newWorld(t, readme)
	bot := w.shop.Bot(w.server.App().Slug)
	w.writer.OpenIssue("By a person", "")
	w.writer.Push("work", "Add a spec", change)
	bot.OpenPull(sandbox.NewPull{Head: "work"})
	var want []int
	for range pageSize + 1 {
		want = append(want, bot.OpenIssue("Task", ""))
	}
	w.writer.Close(want[0])
	equal(t, "issues", must(issueNumbers(w.repo.IssuesBy(w.ctx, bot.Login())))(t), want)
	w.spent("listing", 2)

	slices.Reverse(want)
	for limit, requests := range map[int]int{3: 1, pageSize: 1, 5 * pageSize: 2} {
		recent, cut, err := w.repo.RecentIssuesBy(w.ctx, bot.Login(), limit)
		equal(t, "recent issues", must(issueNumbers(recent, err))(t), want[:min(limit, len(want))])
		equal(t, "cut", cut, limit < len(want))
		w.spent("a bounded listing", requests)
	}
}

func TestLabels(t *testing.T) {
	w := newWorld(t, readme)
	const stage = "spec: needs answers/é?"
	n := w.writer.OpenIssue("Idea", "")
	w.writer.Label(n, "waiver")
	w.writer.Close(n)
	succeeds(t, w.repo.AddLabels(w.ctx, n))
	succeeds(t, w.repo.AddLabels(w.ctx, n, stage))
	for range 2 {
		succeeds(t, w.repo.RemoveLabel(w.ctx, n, stage))
	}
	w.spent("adding nothing, adding one and removing it twice", 3)
	bot := w.server.App().Login
	equal(t, "events", must(w.repo.LabelEvents(w.ctx, n))(t), []LabelEvent{{"waiver", "writer", true}, {stage, bot, true}, {stage, bot, false}})
}

func TestComments(t *testing.T) {
	w := newWorld(t, readme)
	n := w.writer.OpenIssue("Idea", "")
	command := w.writer.Comment(n, "/specify")
	reply := must(w.repo.CreateComment(w.ctx, n, "Working"))(t)
	succeeds(t, w.repo.EditComment(w.ctx, reply.ID, "Done"))
	succeeds(t, w.repo.ReactToComment(w.ctx, command))
	succeeds(t, w.repo.ReactToIssue(w.ctx, n))

	gist := func(c Comment) Comment { return Comment{ID: c.ID, Author: c.Author, Bot: c.Bot, Body: c.Body} }
	equal(t, "comments", each(must(w.repo.Comments(w.ctx, n))(t), gist), []Comment{
		{ID: command, Author: "writer", Body: "/specify"},
		{ID: reply.ID, Author: w.server.App().Login, Bot: true, Body: "Done"},
	})
	thread := w.shop.Thread(n)
	equal(t, "reactions", append(thread.Reactions, thread.Comments[0].Reactions...), []string{"eyes", "eyes"})
}

func TestLinksBetweenIssues(t *testing.T) {
	w := newWorld(t, readme)
	n, other := w.createIssue().Number, w.createIssue()
	links := func() [2][]int {
		return [2][]int{must(issueNumbers(w.repo.SubIssues(w.ctx, n)))(t), must(issueNumbers(w.repo.BlockedBy(w.ctx, n)))(t)}
	}
	succeeds(t, w.repo.AddSubIssue(w.ctx, n, other.ID))
	succeeds(t, w.repo.AddBlockedBy(w.ctx, n, other.ID))
	equal(t, "links", links(), [2][]int{{other.Number}, {other.Number}})
	succeeds(t, w.repo.RemoveSubIssue(w.ctx, n, other.ID))
	succeeds(t, w.repo.RemoveBlockedBy(w.ctx, n, other.ID))
	equal(t, "links", links(), [2][]int{})

	w.server.SetLimits(sandbox.Limits{NoSubIssues: true, NoDependencies: true})
	refusedAs(t, w.repo.AddSubIssue(w.ctx, n, other.ID), ErrNotFound)
	refusedAs(t, w.repo.AddBlockedBy(w.ctx, n, other.ID), ErrNotFound)
}
