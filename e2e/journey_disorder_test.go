package e2e

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// An act is something that a person does to the pull request of the holds feature.
type act func(w *world, pull int)

func reviews(login string, verdict sandbox.ReviewState) act {
	return func(w *world, pull int) { w.repo.User(login, sandbox.Write).Review(pull, verdict, "Read it.") }
}

// rewords pushes under an author's name that belongs to nobody, so only the webhook tells who it was.
func rewords(login, old, replacement string) act {
	return func(w *world, _ int) {
		w.repo.User(login, sandbox.Write).PushChange(sandbox.Change{
			Branch: "holds", Message: "Reword", Author: "nobody@example.com", Files: w.edited("holds", holdsSpec, old, replacement),
		})
	}
}

func pushesCode(w *world, _ int) {
	w.reviewer.Push("holds", "Code", sandbox.Files{"hold/queue.go": "package hold\n"})
}

func squashes(w *world, _ int) { w.developer.Squash("holds", "main", "Holds") }

func dismissesTheFirstReview(w *world, pull int) {
	w.maintainer.Dismiss(pull, w.repo.Thread(pull).Reviews[0].ID, "Too soon.")
}

// inDisorder opens the pull request and plays the acts. After each, some of
// the webhooks so far arrive, in any order and perhaps again; at the end all do.
func (w *world) inDisorder(seed uint64, acts []act) (pull int) {
	w.t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	var sent []sandbox.Webhook
	deliver := func(share float64) {
		sent = append(sent, w.gh.Resume()...)
		random.Shuffle(len(sent), func(i, j int) { sent[i], sent[j] = sent[j], sent[i] })
		for _, webhook := range sent {
			if random.Float64() < share {
				w.gh.Deliver(webhook)
				w.settle()
			}
		}
	}
	w.gh.Hold()
	w.developer.Push("holds", "Specify holds", sandbox.Files{holdsSpec: holds()[holdsSpec]})
	pull = w.developer.OpenPull(sandbox.NewPull{Head: "holds"})
	for _, act := range acts {
		deliver(0.3)
		w.gh.Hold()
		act(w, pull)
	}
	deliver(1)
	return pull
}

func TestApprovalIsTheSameWhateverOrderWebhooksComeIn(t *testing.T) {
	t.Parallel()
	approves := reviews("reviewer", sandbox.Approved)
	for name, test := range map[string]struct {
		policy      string
		acts        []act
		want, shown string
		asked       []string
	}{
		"it outlasts code, a comment and a squash": {
			acts: []act{approves, pushesCode, reviews("reviewer", sandbox.CommentOnly), squashes},
			want: "success", shown: "reviewer approved",
		},
		"it lapses": {
			acts: []act{approves, rewords("developer", "7 days", "3 days"), rewords("developer", "3 days", "4 days")},
			want: "in_progress", shown: "approval by reviewer lapsed", asked: []string{"reviewer"},
		},
		"a request for changes comes last": {
			acts: []act{approves, pushesCode, reviews("reviewer", sandbox.ChangesRequested)},
			want: "in_progress", shown: "changes requested",
		},
		"an approval comes last": {
			acts: []act{reviews("reviewer", sandbox.ChangesRequested), rewords("developer", "7 days", "3 days"), approves},
			want: "success", shown: "reviewer approved",
		},
		"it is dismissed": {
			acts: []act{approves, pushesCode, dismissesTheFirstReview},
			want: "in_progress", shown: "0 of 1",
		},
		"the reviewer changed the spec": {
			acts: []act{rewords("reviewer", "7 days", "3 days"), pushesCode, squashes, approves},
			want: "in_progress", shown: "approval by reviewer does not count",
		},
		"two are needed": {
			policy: "approval:\n  required: 2\n",
			acts:   []act{approves, pushesCode, reviews("architect", sandbox.Approved)},
			want:   "success", shown: "2 of 2",
		},
	} {
		for seed := range uint64(2) {
			t.Run(fmt.Sprint(name, ", seed ", seed), func(t *testing.T) {
				w := newWorld(t, sandbox.Files{policyFile: test.policy})
				pull := w.inDisorder(seed, test.acts)
				w.wantCheck(pull, approvalCheck, test.want)
				w.wantText(w.report(pull), test.shown)
				if asked := w.reviewRequests(pull); !slices.Equal(asked, test.asked) {
					t.Errorf("asked %v for review, want %v", asked, test.asked)
				}
			})
		}
	}
}
