package e2e

import (
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

func TestModelAsksAndItsOptionsKeepTheirLetters(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		pull := w.propose("holds", undecided())
		questions := func(channels string) modeltest.Reply {
			return modeltest.Say(`{"questions": [
				{"text": "How are members reminded?", "category": "experience", "options": [` + channels + `], "recommended": "B", "why": "It is free.", "settles": 2},
				{"text": "Who can see a queue, @reviewer?", "category": "security", "options": ["Librarians", "Everyone"], "recommended": "A", "why": "Privacy.", "settles": 0}]}`)
		}
		asked := w.ask(pull, "/clarify", questions(`"post", "email"`))
		w.wantText(asked, "**Q2** How are members reminded?", "- **B** email · *recommended*: It is free.", "**Q3** Who can see a queue", footer)
		w.wantNoText(asked, "@reviewer")
		w.wantText(w.ask(pull, "/clarify", questions(`"email", "pigeon"`)), "- **A** post")

		w.wantNoText(w.ask(pull, "/clarify recommended\nQ1: 5 days", modeltest.Reply{}), "tokens")
		w.wantText(w.repo.File("holds", holdsSpec), "expire after 5 days.", "remind members by email.", "- Q: How are members reminded? → A: email", "→ A: Librarians")
		w.wantCount("answers bought", len(w.model.Requests()), 2)
	})
}

func TestModelWorksThroughReviewComments(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		f := w.handWritten(sandbox.Files{holdsDir + "/notes.md": "# Notes\n"})
		w.outsider.Review(f.pull, sandbox.CommentOnly, "", w.on(f, expiry, "Said by a stranger."))
		w.model.Script(swap(expiry, strings.Replace(expiry, "7", "10", 1)))
		w.reviewer.Review(f.pull, sandbox.ChangesRequested, "Keep the wording plain.\n\n/revise", w.on(f, expiry, "A week is too short; make it ten days."),
			w.on(f, holdsPlaced, suggestion("- **FR-001**: Members MUST be able to place a hold on any book.\n")),
			sandbox.LineComment{Path: holdsDir + "/notes.md", Line: 1, Body: "Is this needed?"})
		w.settle()
		w.wantText(w.lastPrompt(), "> "+expiry+"\nA week is too short", "a hold on any book", "Keep the wording plain.")
		w.wantNoText(w.lastPrompt(), "a stranger")
		w.wantText(w.replies(f.pull)[0], "Reworded **FR-001**", "Reworded **FR-003**", "notes.md:1 was not applied", footer)
		w.wantCount("commits", len(w.commits(f.branch)), 2)

		w.say(w.maintainer, f.pull, "/revise")
		w.wantCount("answers bought", len(w.model.Requests()), 1)
	})
}

func TestModelWritesAChecklistAndAmendsTheConstitution(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		f := w.handWritten(nil)
		w.ask(f.pull, "/checklist Fair queues: mind children", modeltest.Say(`{"items": [
			{"category": "Order", "question": "Is the order of a queue defined?", "quality": "Clarity", "refs": ["FR-002"]},
			{"category": "Order", "question": "Verify that the queue works", "quality": "Coverage", "gap": true}]}`))
		w.wantText(w.lastPrompt(), "mind children")
		list := w.repo.File(f.branch, holdsDir+"/checklists/fair-queues.md")
		w.wantText(list, "# Fair queues Checklist: Holds", "- [ ] CHK001 Is the order of a queue defined? [Clarity, Spec §FR-002]\n")
		w.wantNoText(list, "Verify that")

		reply := w.ask(f.pull, "/constitution say that tests run in CI", modeltest.Say(`{"bump": "patch", "impact": "Plans name their CI job.",
			"principles": [{"title": "Tests First", "text": "Every change MUST come with a test that runs in CI.", "replaces": "I. Tests First"}]}`))
		w.wantText(reply, "1.0.0 → 1.0.1 (patch)", "Rewritten: I. Tests First", "Plans name their CI job.", footer)
		w.wantText(w.repo.File(w.repo.Pulls()[1].Head, constitutionFile), "### I. Tests First\n\nEvery change MUST come with a test that runs in CI.\n\n### II.")
	})
}

func TestModelFastSpecKeepsWhatItCommittedWhenAStepFails(t *testing.T) {
	eachProvider(t, func(w modelWorld) {
		issue := w.loanIssue()
		reply := w.ask(issue, "/fast-spec", modeltest.Say(modelSpec), modeltest.Reply{})
		w.wantText(reply, "**Spec**: committed", "stopped before `plan`", "empty", "3000 tokens")
		w.wantNoText(reply, "Nothing was committed")

		plan := "=== FILE: plan.md ===\n" + holds()[holdsPlan] + "=== FILE: research.md ===\n# Research\n\nDecision: count renewals on the loan.\n"
		tasks := "# Tasks: Loan Renewal\n\n## Phase 1: User Story 1\n\n- [ ] T001 [US1] Add renewal in loan/loan.go (FR-001, FR-002)\n"
		reply = w.ask(issue, "/fast-spec", modeltest.Say(plan), modeltest.Say(tasks), modeltest.Say(`{"points": []}`))
		w.wantText(reply, "**Spec**: there already", "research.md", "**Tasks**: committed", "Opinion of test-model", "4500 tokens")
		w.wantCount("commits", len(w.commits(w.repo.Pulls()[0].Head)), 3)
	})
}
