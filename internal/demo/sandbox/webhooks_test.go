package sandbox_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestHeldWebhooksCanBeReorderedRepeatedAndDropped(t *testing.T) {
	w := newWorld(t)
	w.gh.Hold()
	w.writer.Comment(w.writer.OpenIssue("Issue", ""), "Hello")
	w.writer.Close(1)
	w.wantWebhooks()
	held := w.gh.Resume()
	w.gh.Deliver(held[2], held[0], held[0])
	got := w.wantWebhooks("issues.closed", "issues.opened", "issues.opened")
	equal(t, []string{got[1].guid, got[2].guid}, []string{held[0].GUID, held[0].GUID})
	w.want(got[1].payload, "issue.state", "open", "issue.comments", "0")
	w.writer.Reopen(1)
	w.wantWebhooks("issues.reopened")
}

func TestFailedDeliveriesCanBeRedelivered(t *testing.T) {
	w := newWorld(t)
	w.gh.SetWebhookURL(w.receiver, w.receiver+"/refuse")
	w.writer.OpenIssue("Accepted", "")
	w.writer.OpenIssue("Refused", "")
	w.wantWebhooks("issues.opened")
	w.gh.Hold()
	w.writer.OpenIssue("Missed", "")
	w.gh.Miss(w.gh.Resume()...)

	first := w.asApp(200, "GET /app/hook/deliveries?per_page=2")
	w.want(first, "#.status_code", "[0,401]", "0.event", "issues", "0.action", "opened", "0.repository_id", w.api(200, "GET R").Get("id").Raw)
	last := w.asApp(200, first.next())
	w.want(last, "#.status", `["OK"]`)
	equal(t, last.next(), "")

	path := "/app/hook/deliveries/" + first.Get("1.id").Raw
	w.asApp(202, "POST "+path+"/attempts")
	equal(t, w.wantWebhooks("issues.opened")[0].guid, first.Get("1.guid").Str)
	again := w.gh.Deliveries()[3]
	equal(t, again.Redelivery && again.OK(), true)

	w.advance(73 * time.Hour)
	w.want(w.asApp(200, "GET /app/hook/deliveries"), "#", "0")
	w.asApp(404, "POST "+path+"/attempts")
}

func TestObserverHearsTheConversation(t *testing.T) {
	w := newWorld(t)
	var heard []string
	w.gh.Observe(func(e sandbox.Event) {
		if e.Comment != nil {
			e.Text += e.Comment.Body
		}
		heard = append(heard, fmt.Sprint(e.Actor, " ", e.Kind, " ", w.repo.Thread(e.Number).Number, " ", e.Text))
	})
	sha := w.openPull()
	id := w.writer.Comment(1, "first")
	w.writer.EditComment(id, "second")
	w.repo.Bot("ci").Check(sandbox.CheckRun{Name: "build", HeadSHA: sha})
	w.wait()
	equal(t, heard, []string{
		"writer pushed 0 feature", "writer opened 1 feature", "writer committed 1 ",
		"writer commented 1 first", "writer comment_edited 1 second", "ci[bot] checked 1 ",
	})
	timeline := w.repo.Timeline(1)
	equal(t, []string{timeline[1].Commit.SHA, timeline[2].Comment.Body}, []string{sha, "second"})
}

func TestUntil(t *testing.T) {
	w := newWorld(t)
	go w.writer.OpenIssue("Issue", "")
	if err := w.gh.Until(t.Context(), func() bool { return w.repo.Thread(1).Open }); err != nil {
		t.Error(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := w.gh.Until(ctx, func() bool { return false }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestManyRepositoriesAtOnceKeepTheirOrder(t *testing.T) {
	const repos, comments = 50, 10
	w := startWorld(t, sandbox.Options{})
	var group sync.WaitGroup
	for r := range repos {
		group.Go(func() {
			name := "acme/r" + itoa(r)
			person := w.gh.CreateRepo(name, nil).User("writer", sandbox.Write)
			person.OpenIssue("Issue", "")
			for n := 0; n < comments; n += 2 {
				person.Comment(1, itoa(n))
				if reply, err := w.send(w.token, "POST /repos/"+name+"/issues/1/comments", `{"body":"`+itoa(n+1)+`"}`); reply.status != 201 {
					t.Errorf("%s: %d, %v", name, reply.status, err)
				}
			}
		})
	}
	group.Wait()
	order := map[string]string{}
	for _, r := range w.take() {
		if r.name == "issue_comment.created" {
			order[r.payload.Get("repository.name").Str] += r.payload.Get("comment.body").Str
		}
	}
	equal(t, len(order), repos)
	for _, got := range order {
		equal(t, got, "0123456789")
	}
}
