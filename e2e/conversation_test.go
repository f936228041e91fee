package e2e

import (
	"strconv"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

const (
	expiry      = "- **FR-003**: A hold MUST expire 7 days after that email."
	holdsPlaced = "- **FR-001**: Members MUST be able to place a hold on a book that is on loan."
)

// undecided is the holds spec alone, with two open questions.
func undecided() sandbox.Files {
	return sandbox.Files{holdsSpec: strings.NewReplacer(
		"expire 7 days after that email.", "expire after [NEEDS CLARIFICATION: how long - 3, 7 (default) or 14 days?].",
		"## Success Criteria", "- **FR-004**: The library MUST remind members by [NEEDS CLARIFICATION: which channel?].\n\n## Success Criteria",
	).Replace(strings.Replace(holds()[holdsSpec], "that email.\n\n", "that email.\n", 1))}
}

// vagueIssue leads the built-in drafter to leave questions open.
const vagueIssue = `Members must be able to upload a reading list.

Should guests see the lists?
`

func TestClarifyAsksAndRecords(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("holds", undecided())
	asked := w.say(w.maintainer, pull, "/clarify")
	w.wantText(asked, "**Q1** how long", "- **A** 3 days", "- **B** 7 days · *recommended*", "**Q2** which channel?",
		"**Q3** What might a reader expect of “Holds”", "Every member has an email address.", "`/clarify Q1: B, ")
	w.wantCount("commits", len(w.commits("holds")), 1)

	reply := w.say(w.maintainer, pull, "/clarify q1：c，Q2: email, or a letter for @reviewer\nQ3: Paying a fee to jump the queue")
	w.wantText(reply, "Updated the spec.", "→ 14 days.", "`/plan`")
	w.wantNoText(reply+w.report(pull), "@reviewer", "Still open", "**Q1**")
	w.wantCount("commits", len(w.commits("holds")), 2)
	text := w.repo.File("holds", holdsSpec)
	w.wantText(text, "## Clarifications\n\n### Session 20", "- Q: how long - 3, 7 (default) or 14 days? → A: 14 days (FR-003)\n",
		"MUST expire after 14 days.\n", "remind members by email, or a letter for @reviewer.\n", "## Out of Scope\n\n- Paying a fee to jump the queue.\n")
	w.wantNoText(text, "NEEDS CLARIFICATION")
	w.wantCheck(pull, specCheck, "success")

	w.wantText(w.say(w.maintainer, pull, "/clarify Q1: A, Q9: never"), "answered already, with “14 days”", "Q9 was not recorded", "You wrote “never”")
	w.wantText(w.say(w.maintainer, pull, "/clarify"), "Found no question")
	w.wantCount("commits", len(w.commits("holds")), 2)
}

func TestClarifyAnswersTheReportFromTheIssue(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.maintainer.OpenIssue("Reading lists", vagueIssue)
	w.say(w.maintainer, issue, "/specify")
	pull := w.repo.Pulls()[0]
	w.wantText(w.report(pull.Number), "**Q1** What should happen if the upload fails", "Should guests see the lists?")
	quality := "specs/" + pull.Head + "/checklists/requirements.md"
	w.wantText(w.repo.File(pull.Head, quality), "- [ ] No question is left open")

	w.wantText(w.say(w.maintainer, issue, "/clarify Q1: A"), "shown without options")
	w.say(w.maintainer, issue, "/clarify\n- Q1: the member is told, and nothing is saved\n- Q2: 50 lists are uploaded in the first month\n- Q3: no")
	w.wantText(w.repo.File(pull.Head, "specs/"+pull.Head+"/spec.md"),
		"- What should happen if the upload fails, and who is told? The member is told, and nothing is saved.\n",
		"- **SC-001**: 50 lists are uploaded in the first month.\n", "- Q: Should guests see the lists? → A: no\n")
	w.wantText(w.repo.File(pull.Head, quality), "- [x] No question is left open")
	w.wantCount("commits", len(w.commits(pull.Head)), 2)
}

func TestClarifyStraightFromTheReport(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("holds", undecided())
	reply := w.say(w.maintainer, pull, "/clarify Q1: A, but only for staff\nQ2: your answer")
	w.wantText(reply, "Q1 was not recorded: it was shown without options", "Q2 was not recorded", "Nothing was committed")
	w.say(w.maintainer, pull, "/clarify Q1: recommended")
	w.wantText(w.repo.File("holds", holdsSpec), "expire after 7 days.")
}

func TestClarifyReachesTheQuestionThatWasShown(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("holds", undecided())
	w.say(w.maintainer, pull, "/clarify")
	w.maintainer.DeleteComment(w.reportComment(pull).ID)
	w.edit(w.developer, "holds", holdsSpec, "that is on loan.", "that is [NEEDS CLARIFICATION: in which state?].")
	w.edit(w.developer, "holds", holdsSpec, "which channel?", "which means?")
	w.wantText(w.report(pull), "**Q4** in which state?", "**Q1** how long", "**Q5** which means?")

	reply := w.say(w.maintainer, pull, "/clarify Q1: A, Q2: post")
	w.wantText(reply, "under Clarifications only", "- **Q4** in which state?", "- **Q5** which means?")
	w.wantText(w.repo.File("holds", holdsSpec), "expire after 3 days.", "- Q: which channel? → A: post", "[NEEDS CLARIFICATION: which means?]")
}

func TestClarifyOnTheIssueHoldsItsNumbersAgainstAPush(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.wantText(w.say(w.maintainer, f.issue, "/clarify"), "**Q1** What might a reader expect", "**Q2** Which figure")
	w.edit(w.developer, f.branch, f.dir+"/spec.md", "add 21 days", "add [NEEDS CLARIFICATION: how long?]")
	w.wantText(w.report(f.pull), "**Q3** how long?")
	w.say(w.maintainer, f.pull, "/clarify Q1: renewing by phone")
	w.wantText(w.repo.File(f.branch, f.dir+"/spec.md"), "## Out of Scope\n\n- Renewing by phone.\n", "[NEEDS CLARIFICATION: how long?]")
}

func TestClarifyRecommendsAndDefers(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("holds", undecided())
	w.say(w.maintainer, pull, "/clarify")
	w.wantText(w.say(w.maintainer, pull, "/clarify recommended, Q2: later"), "Deferred", "Also listed as an assumption", "Q3 was not recorded: it has no recommendation")
	w.wantText(w.repo.File("holds", holdsSpec), "expire after 7 days.", "- A recommended default: how long",
		"## Deferred Questions\n\n- which channel? (FR-004)\n", "by *(deferred: which channel?)*.")
	w.wantNoText(w.report(pull), "to answer")

	w.say(w.maintainer, pull, "/clarify Q2: text message")
	w.wantText(w.repo.File("holds", holdsSpec), "remind members by text message.")
	w.wantNoText(w.repo.File("holds", holdsSpec), "eferred")
}

func TestClarifyKeepsItsNumbersAfterTheMerge(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("holds", undecided())
	w.maintainer.Merge(pull)
	w.say(w.maintainer, pull, "/clarify Q1: 5 days")
	next := w.repo.Pulls()[1]
	w.wantText(w.report(next.Number), "**Q2** which channel?")
	w.say(w.maintainer, next.Number, "/clarify Q2: email")
	w.wantText(w.repo.File(next.Head, holdsSpec), "expire after 5 days.", "by email.")
}

func TestClarifyCopesWithManyLongQuestions(t *testing.T) {
	w := newWorld(t, nil)
	many := strings.Repeat("- [NEEDS CLARIFICATION: ask @reviewer --> N "+strings.Repeat("é", 380)+"?]\n", 150)
	for n := 0; strings.Contains(many, " N "); n++ {
		many = strings.Replace(many, " N ", " "+strconv.Itoa(n)+" ", 1)
	}
	pull := w.propose("holds", sandbox.Files{holdsSpec: holds()[holdsSpec] + "\n## Open Questions\n\n" + many})
	asked := w.say(w.maintainer, pull, "/clarify")
	w.wantText(asked, "5 questions", "145 more open questions")
	w.wantNoText(asked+w.report(pull), "@reviewer")
	w.wantText(w.say(w.maintainer, pull, "/clarify later"), "limit is 50")
	w.wantText(w.say(w.maintainer, pull, "/clarify Q1: first, Q150: last"), "Updated the spec.")
	w.wantText(w.repo.File("holds", holdsSpec), "→ A: first", "→ A: last")
}

func TestReviseWithoutAModel(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	reply := w.say(w.maintainer, f.pull, "/revise remove FR-003\nadd Members MUST be able to cancel a hold\nreplace \"first member\" with \"next member\"")
	w.wantText(reply, "Added **FR-004**", "Reworded **FR-002**", "Retired **FR-003**", "the plan and the tasks may be stale")
	want := strings.NewReplacer("first member", "next member",
		expiry, "- ~~**FR-003**: A hold MUST expire 7 days after that email.~~ (Removed)\n- **FR-004**: Members MUST be able to cancel a hold.").Replace(holds()[holdsSpec])
	if got := w.repo.File(f.branch, holdsSpec); got != want {
		t.Errorf("the spec is:\n%s\nwant:\n%s", got, want)
	}
	w.wantText(w.say(w.maintainer, f.pull, "/revise remove FR-001\nmake it friendlier"), "needs a model", "`remove FR-003`")
	w.wantText(w.say(w.maintainer, f.pull, "/revise FR-003: A hold MUST last"), "never used again")
	w.wantText(w.say(w.maintainer, f.pull, "/revise"), "No review comment")
	w.wantCount("commits", len(w.commits(f.branch)), 2)
}

// on is a comment on the line of the holds spec that has the given text.
func (w *world) on(f feature, text, body string) sandbox.LineComment {
	w.t.Helper()
	file := w.repo.File(f.branch, holdsSpec)
	w.wantText(file, text)
	before, _, _ := strings.Cut(file, text)
	return sandbox.LineComment{Path: holdsSpec, Line: strings.Count(before, "\n") + 1, Body: body}
}

func TestReviseFromLineCommentsOnAnOlderCommit(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.gh.Hold()
	w.reviewer.Review(f.pull, sandbox.CommentOnly, "",
		w.on(f, expiry, `/revise replace "7" with "10"`), w.on(f, expiry, `/revise replace "email" with "notice"`), w.on(f, holdsPlaced, "/revise remove this"))
	w.developer.Push(f.branch, "Introduce", w.edited(f.branch, holdsSpec, "## User Scenarios", "Books are often out for 7 days.\n\n## User Scenarios"))
	w.gh.Deliver(w.gh.Resume()...)
	w.settle()
	w.wantText(w.repo.File(f.branch, holdsSpec), "out for 7 days", "MUST expire 10 days after that notice.", "- ~~**FR-001**")
	w.wantCount("replies", len(w.replies(f.pull)), 3)
}

func suggestion(line string) string { return "How about:\n```suggestion\n" + line + "\n```" }

func TestBareReviseWorksThroughWritersComments(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.outsider.Review(f.pull, sandbox.CommentOnly, "", w.on(f, holdsPlaced, suggestion("- **FR-001**: Strangers MUST get every book.")))
	w.reviewer.Review(f.pull, sandbox.ChangesRequested, "",
		w.on(f, expiry, suggestion("- **FR-003**: A hold MUST expire 5 days after that email.")),
		w.on(f, "- **SC-001**", "add criterion: 9 in 10 holds are collected"),
		w.on(f, "- **FR-002**", "This reads oddly."))
	w.settle()
	reply := w.say(w.maintainer, f.pull, "/revise")
	w.wantText(reply, "Reworded **FR-003**", "Added **SC-002**", "Worked through 2 review comments", "The comment by reviewer on spec.md:", "needs a model")
	w.wantText(w.repo.File(f.branch, holdsSpec), "expire 5 days", "- **SC-002**: 9 in 10 holds are collected.", holdsPlaced)

	w.wantNoText(w.say(w.maintainer, f.pull, "/revise"), "Worked through", "says that already")
	w.wantCount("commits", len(w.commits(f.branch)), 2)
}

func TestBareReviseTakesTheSummariesThatAskForChanges(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.outsider.Review(f.pull, sandbox.ChangesRequested, "remove FR-001")
	w.maintainer.Review(f.pull, sandbox.ChangesRequested, "remove FR-002")
	w.maintainer.Approve(f.pull)
	w.reviewer.Review(f.pull, sandbox.ChangesRequested, "add Members MUST be able to cancel a hold")
	reply := w.say(w.maintainer, f.pull, "/revise")
	w.wantText(reply, "Added **FR-004**", "Worked through 1 review comment")
	w.wantNoText(reply, "Retired")
	w.wantText(w.say(w.maintainer, f.pull, "/revise"), "No review comment")

	w.reviewer.Review(f.pull, sandbox.ChangesRequested, "It reads oddly.")
	w.wantText(w.say(w.maintainer, f.pull, "/revise"), "The review by reviewer needs a model")
}

func TestAnEditWhoseReplyFailsIsToldOnceAndNotRepeated(t *testing.T) {
	w := newWorld(t, nil)
	f := feature{pull: w.propose("holds", undecided()), branch: "holds"}
	w.reviewer.Review(f.pull, sandbox.CommentOnly, "", w.on(f, holdsPlaced, "add Members MUST be able to cancel a hold"))
	w.settle()
	for i, step := range []struct{ command, says string }{
		{"/clarify Q1: 5 days", "→ 5 days."},
		{"/revise", "Added **FR-005**"},
		{"/checklist api", "New questions: 10."},
	} {
		w.gh.FailNext("POST .*/issues/1/comments$", 1, 502)
		w.wantText(w.say(w.maintainer, f.pull, step.command), step.says)
		w.wantCount("commits", len(w.commits(f.branch)), i+2)
		w.wantCount("replies", len(w.replies(f.pull)), i+1)
	}
	w.wantText(w.say(w.maintainer, f.pull, "/revise"), "No review comment")
}

func TestChecklistOnABuiltInTopic(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	file := holdsDir + "/checklists/security.md"
	w.wantText(w.say(w.maintainer, f.pull, "/checklist Security"), "checklists/security.md", "New questions: 10.")
	w.wantText(w.repo.File(f.branch, file), "# Security Checklist: Holds\n", "- [ ] CHK001 ", "Spec §FR-003]", ", Gap]")
	w.wantCheck(f.pull, specCheck, "success")

	w.edit(w.reviewer, f.branch, file, "- [ ] CHK001", "- [x] CHK001")
	w.wantText(w.say(w.maintainer, f.pull, "/checklist security"), "nothing was committed")
	w.wantText(w.say(w.maintainer, f.pull, "/checklist billing"), "needs a model", "`accessibility`")
	w.wantText(w.say(w.maintainer, f.pull, "/checklist"), "Name a topic")
	w.wantText(w.say(w.maintainer, f.pull, "/checklist ../../x"), "not a path")
	w.wantCount("commits", len(w.commits(f.branch)), 3)
}

func TestConstitutionIsCreatedOverAnUnfilledTemplate(t *testing.T) {
	w := newWorld(t, sandbox.Files{constitutionFile: "# [PROJECT_NAME] Constitution\n\n## Core Principles\n\n### [PRINCIPLE_1_NAME]\n"})
	issue := w.maintainer.OpenIssue("Rules", "")
	w.wantText(w.say(w.maintainer, issue, "/constitution"), "no principles yet")
	w.wantText(w.say(w.maintainer, issue, "/constitution\n- Tests first: every change MUST have a test\n- No secrets in logs"), "Version: 1.0.0")
	pull := w.repo.Pulls()[0]
	w.wantText(pull.Title+pull.Body, "Add a constitution", "Added: I. Tests first; II. No secrets in logs.")
	w.say(w.maintainer, pull.Number, "/constitution Small steps: a pull request SHOULD do one thing")
	text := w.repo.File(pull.Head, constitutionFile)
	w.wantText(text, "# Library Constitution\n", "### III. Small steps\n", "**Version**: 1.0.0 | **Ratified**: 20")
	w.wantNoText(text, "[P")
	w.wantCount("pull requests", len(w.repo.Pulls()), 1)
}

func TestConstitutionRaisesItsVersionOnce(t *testing.T) {
	w := newWorld(t, sandbox.Files{constitutionFile: constitution})
	f := w.handWritten(nil)
	w.gh.LoseNext("POST .*/pulls$", 1)
	w.say(w.maintainer, f.pull, "/constitution Small Steps: a pull request does one thing")
	pull := w.repo.Pulls()[1]
	w.wantText(w.say(w.maintainer, pull.Number, "/constitution Plain Words: errors name their fix"), "1.0.0 → 1.1.0 (minor)", "III. Small Steps; IV. Plain Words")
	w.wantText(w.say(w.maintainer, pull.Number, "/constitution remove II"), "1.0.0 → 2.0.0 (major)", "Removed: II. Private by Default.")
	w.wantText(w.repo.File(pull.Head, constitutionFile), "**Version**: 2.0.0 | **Ratified**: 2026-01-02 | **Last Amended**: 20", "Amendments need one maintainer's approval.")
	w.wantText(w.say(w.maintainer, pull.Number, "/constitution make principle I stricter"), "needs a model")
	w.wantCount("pull requests", len(w.repo.Pulls()), 2)
	w.wantCount("commits", len(w.commits(pull.Head)), 3)
	w.wantCount("commits on the feature", len(w.commits(f.branch)), 1)
}
