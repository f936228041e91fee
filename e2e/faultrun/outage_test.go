//go:build unix

package faultrun

import (
	"slices"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestReplicasPickUpWhatWasTypedWhileAllWereDown(t *testing.T) {
	t.Parallel()
	w := newWorld(t, redis)
	w.relay.direct.Store(true)
	w.gh.Hold()
	r := w.newRepo("acme/library")
	for range featuresPerRepo {
		f := r.newFeature()
		for _, step := range steps {
			f.commands = append(f.commands, f.write(f.issue, step))
		}
	}
	missed := slices.DeleteFunc(w.gh.Resume(), func(hook sandbox.Webhook) bool { return hook.Event != "issue_comment" })
	w.gh.Miss(missed...)

	// GitHub's list is held back until the load balancer knows every replica.
	trap := w.newTrap()
	w.gh.Inject(sandbox.Fault{Match: "GET /app/hook/deliveries$", Before: func(sandbox.Request) { <-trap.opened }})
	for range 3 {
		w.start()
	}
	trap.release()

	sentAgain := func() int {
		return len(slices.DeleteFunc(w.gh.Deliveries(), func(d sandbox.Delivery) bool { return !d.Redelivery }))
	}
	w.mustAwait("the missed commands", func() bool { return sentAgain() >= len(missed) })
	w.wantExactlyOnce()
	if got, want := sentAgain(), featuresPerRepo*len(steps); got != want {
		t.Errorf("%d webhooks were sent again, want %d", got, want)
	}
}
