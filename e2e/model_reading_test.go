package e2e

import (
	"net/http"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

func TestModelAsksForMoreAndTheReplyListsIt(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		w.maintainer.Push("main", "Add a guide", sandbox.Files{"docs/desk.md": "# Desk\n\nOpen until six.\n", ".env": "DESK=never-sent\n"})
		reply := w.ask(w.loanIssue(), "/specify",
			modeltest.Say("LIST: docs\nSEARCH: desk\nREAD: docs/desk.md 3-3\nREAD: .env"), modeltest.Reply{Text: modelSpec, CachedTokens: 1000})
		w.wantText(w.lastPrompt(), "3| Open until six.")
		w.wantNoText(w.lastPrompt(), "never-sent")
		w.wantText(reply, "Opened", "<details><summary>What the model read", "docs/desk.md): line 3", "Searches for `desk`", "Listings of `docs`",
			"3000 tokens (2400 in, 1000 of them cached, 600 out)")
		w.wantNoText(reply, ".env")
	})
}

func TestModelRoundsAreNotBoughtAgainWhenTheReaderChanges(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		w.model.Script(modeltest.Say("SEARCH: due date"), modeltest.Reply{Status: http.StatusTooManyRequests, RetryAfter: "3"}, modeltest.Say(modelSpec))
		issue := w.loanIssue()
		w.maintainer.Comment(issue, "/specify")
		w.until(func() bool {
			return len(w.replies(issue)) > 0 && strings.Contains(w.replies(issue)[0], "further reading 1")
		})
		w.env = w.env[:len(w.env)-1] // mirrors are on from here
		w.restart()
		w.until(func() bool { return len(w.repo.Pulls()) == 1 })
		w.settle()

		requests := w.model.Requests()
		for _, request := range requests[1:] {
			w.wantText(request.Text(), requests[0].Text(), "Only the files' paths were searched")
		}
		w.wantText(w.replies(issue)[0], "3000 tokens", "by name only")
	}, noMirrors)
}

func TestModelIsNotOfferedMoreThanTheCapAllows(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		reply := w.ask(w.loanIssue(), "/specify", modeltest.Reply{Text: "READ: README.md", InputTokens: 40_000}, modeltest.Say(modelSpec))
		w.wantText(w.lastPrompt(), "Lends books to members.", "You cannot ask again")
		w.wantText(reply, "Opened")
	}, "SPECBOT_MODEL_TOKENS_PER_DAY=80000")
}
