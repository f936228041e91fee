package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// cold runs act in a new process, with only its mirrors kept, and fails if the bot makes no request or
// more than budget. Those for its token, and for the webhooks that its own
// writes cause, count too. The caller must check that the work was done.
func (w *world) cold(budget int, act func()) {
	w.t.Helper()
	w.restart()
	w.settle()
	w.gh.ResetRequests()
	act()
	w.settle()
	// A start asks for the App's name, its failed deliveries and its repositories, whether or not there is work.
	requests := slices.DeleteFunc(w.gh.Requests(), func(r sandbox.Request) bool {
		return r.Path == "/app" || r.Path == "/installation/repositories" || strings.HasPrefix(r.Path, "/app/hook/")
	})
	w.t.Logf("%d requests", len(requests))
	if len(requests) == 0 {
		w.t.Error("the bot made no request, so the budget was not tested")
	}
	if len(requests) > budget {
		for _, request := range requests {
			w.t.Log(request)
		}
		w.t.Errorf("%d requests, over the budget of %d", len(requests), budget)
	}
}

// configured is a repository with all that the bot would read.
func configured() sandbox.Files {
	return sandbox.Files{
		constitutionFile:                      constitution,
		policyFile:                            "approval:\n  users: [reviewer]\n",
		".specify/init-options.json":          `{"feature_numbering": "sequential"}`,
		".specify/templates/spec-template.md": "# Feature Specification: [FEATURE NAME]\n\n## Requirements\n",
	}
}

func TestSpecifyStaysWithinItsBudget(t *testing.T) {
	w := newWorld(t, with(configured(), holds()))
	w.cold(30, func() { w.specify() })
}

func TestSpecifyStaysWithinItsBudgetWhereItsNextStepIsGated(t *testing.T) {
	w := newWorld(t, with(with(configured(), holds()), sandbox.Files{policyFile: "approval:\n  users: [reviewer]\n  gates: [plan]\n"}))
	w.cold(30, func() { w.wantText(w.replies(w.specify().issue)[0], "`/plan`, which waits for approval") })
}

func TestRecheckingAPushStaysWithinItsBudget(t *testing.T) {
	w := newWorld(t, configured())
	f := w.specify()
	w.say(w.maintainer, f.pull, "/plan\n/tasks")
	w.cold(15, func() { w.edit(w.developer, f.branch, f.dir+"/spec.md", "21 days", "14 days") })
	w.wantText(w.report(f.pull), "14 days")
}

func TestRecheckingAMergedFeatureStaysWithinItsBudget(t *testing.T) {
	w := newWorld(t, holds())
	pull := w.propose("longer", w.edited("", holdsSpec, "7 days", "10 days"))
	w.cold(15, func() { w.edit(w.developer, "longer", holdsSpec, "10 days", "14 days") })
	w.wantCheck(pull, specCheck, "success")
	w.wantText(w.report(pull), "Checked at "+w.repo.SHA("longer")[:7])
}

func TestRecheckingAnApprovedPullRequestStaysWithinItsBudget(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.say(w.maintainer, f.pull, "/plan\n/tasks")
	w.approve(w.reviewer, f.pull, "success")
	w.cold(15, func() { w.developer.Push(f.branch, "Code", sandbox.Files{"loan/renew.go": "package loan\n"}) })
	w.wantCheck(f.pull, approvalCheck, "success")

	// Telling the reviewer what lapsed, and asking again, goes over it.
	w.cold(17, func() { w.edit(w.developer, f.branch, f.dir+"/spec.md", "21 days", "14 days") })
	w.wantCheck(f.pull, approvalCheck, "in_progress")
}
