package e2e

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

const listingDeliveries = "GET /app/hook/deliveries$"

func TestACommandTypedWhileTheBotWasDownIsCarriedOutOnce(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	w.settle()
	w.must(w.bot.Stop())

	proxy := httptest.NewServer(http.HandlerFunc(func(rw http.ResponseWriter, _ *http.Request) { rw.WriteHeader(http.StatusBadGateway) }))
	defer proxy.Close()
	w.gh.SetWebhookURL(proxy.URL)
	w.maintainer.Comment(issue, "/specify --name loan-renewal")
	w.must(w.gh.WaitDelivered(t.Context()))

	// The bot comes back on another port, which GitHub must know before it sends anything.
	back := make(chan struct{})
	w.gh.Inject(sandbox.Fault{Match: listingDeliveries, Before: func(sandbox.Request) { <-back }})
	w.start()
	close(back)
	w.until(func() bool { return len(w.repo.Pulls()) > 0 })
	w.settle()
	replies := len(w.replies(issue))

	redeliveries := slices.DeleteFunc(w.gh.Deliveries(), func(d sandbox.Delivery) bool { return !d.Redelivery })
	w.wantCount("redeliveries", len(redeliveries), 1)
	// Someone who did not know that presses Redeliver too.
	w.gh.Deliver(redeliveries[0].Webhook)
	w.settle()
	w.wantCount("pull requests", len(w.repo.Pulls()), 1)
	w.wantCount("replies", len(w.replies(issue)), replies)
}

func TestAGitHubThatListsNoDeliveriesDoesNoHarm(t *testing.T) {
	t.Parallel()
	w := newStoppedWorld(t, nil)
	w.gh.Inject(sandbox.Fault{Match: listingDeliveries, Status: http.StatusNotFound})
	w.start()
	w.until(func() bool {
		return slices.ContainsFunc(w.gh.Requests(), func(r sandbox.Request) bool { return r.Path == "/app/hook/deliveries" })
	})
	w.specify()
}
