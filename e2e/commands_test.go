package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestOnlyWritersRunCommands(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.outsider.OpenIssue(loanTitle, "/specify\n"+loanIssue)
	w.repo.User("triager", sandbox.Triage).Comment(issue, "/specify")
	w.say(w.outsider, issue, "/plan")

	w.wantCount("refusals", len(w.replies(issue)), 1)
	w.wantText(w.replies(issue)[0], "write permission")
	w.wantCount("branches", len(w.repo.Branches()), 1)
}

func TestSilence(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	w.repo.Bot("helper").Comment(issue, "/specify")
	for _, text := range []string{"/deploy", "> /specify", "```\n/specify\n```", "<!--\n/specify\n-->", "Try /specify"} {
		w.maintainer.Comment(issue, text)
	}
	w.maintainer.EditComment(w.maintainer.Comment(issue, "Soon."), "/specify")
	w.settle()
	w.wantCount("replies", len(w.replies(issue)), 0)
	w.wantText(w.say(w.maintainer, issue, "/help"), "/specify") // it was listening all along
	w.wantCount("branches", len(w.repo.Branches()), 1)
}

func TestPolicyCanLeaveBareNamesToAnotherBot(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "commands:\n  bare: false\n"})
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	if reply := w.say(w.maintainer, issue, "/plan") + w.say(w.outsider, issue, "/plan"); reply != "" {
		t.Errorf("a bare command got %q", reply)
	}
	w.wantText(w.say(w.maintainer, issue, "/speckit.plan"), "`/specbot specify`")
	w.say(w.maintainer, issue, "/specbot specify")
	w.wantText(w.report(w.repo.Pulls()[0].Number), "`/specbot ")
}

func TestACommandOutOfPlaceNamesTheRightOne(t *testing.T) {
	w := newWorld(t, nil)
	w.wantText(w.say(w.maintainer, w.maintainer.OpenIssue("Idea", ""), "/tasks"), "`/specify`")
	w.wantText(w.say(w.maintainer, w.propose("code", sandbox.Files{"a.go": "package a\n"}), "/plan"), "`/specify`")
	f := w.specify()
	w.wantText(w.say(w.maintainer, f.pull, "/tasks"), "`/plan` first")
	w.wantText(w.say(w.maintainer, f.pull, "/link"), "`/tasks` first")
	w.wantCount("commits", len(w.commits(f.branch)), 1)
}

func TestTooManyCommandsRunNone(t *testing.T) {
	w := newWorld(t, nil)
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	w.wantText(w.say(w.maintainer, issue, strings.Repeat("/specify\n", 11)), "limit is 10")
	w.wantCount("pull requests", len(w.repo.Pulls()), 0)
}

func TestPlanAndTasksEachAddOneCommit(t *testing.T) {
	w := newWorld(t, sandbox.Files{constitutionFile: constitution})
	f := w.specify()
	// The bot's own webhooks are held back: each job must bring the report up to date itself.
	w.gh.Hold()
	w.maintainer.Comment(f.issue, "/plan")
	w.reviewer.Review(f.pull, sandbox.CommentOnly, "Reads well.\n\n/tasks")
	typed := w.gh.Resume()
	w.gh.Hold()
	for _, webhook := range typed {
		w.gh.Deliver(webhook)
		w.settle()
	}

	w.wantCount("commits", len(w.commits(f.branch)), 3)
	w.wantText(w.repo.File(f.branch, f.dir+"/plan.md"), "Go 1.26", "loan/loan.go", "[ ] ", "Tests First")
	w.wantText(w.repo.File(f.branch, f.dir+"/tasks.md"), "T001", "FR-001", "FR-003")
	w.wantText(w.report(f.pull), "Plan ✅", "Tasks ✅", w.repo.SHA(f.branch)[:7])
	w.wantCheck(f.pull, specCheck, "success")
}

func TestRunningAgainKeepsEditsTicksAndIDs(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.say(w.maintainer, f.pull, "/plan\n/tasks")
	w.edit(w.developer, f.branch, f.dir+"/plan.md", "## Summary\n", "## Summary\n\nKeep the old due date for audits.\n")
	w.edit(w.developer, f.branch, f.dir+"/tasks.md", "[ ] T001", "[x] T001")
	head := w.repo.SHA(f.branch)
	w.wantText(w.say(w.maintainer, f.pull, "/plan\n/tasks"), "nothing was committed")
	if w.repo.SHA(f.branch) != head {
		t.Fatal("a run with nothing new made a commit")
	}

	before := w.repo.File(f.branch, f.dir+"/tasks.md")
	w.edit(w.developer, f.branch, f.dir+"/spec.md", "- **FR-003**", "- **FR-020**: A renewal MUST send a receipt.\n- **FR-003**")
	w.say(w.maintainer, f.pull, "/plan\n/tasks")
	after := w.repo.File(f.branch, f.dir+"/tasks.md")
	w.wantText(after, "FR-020")
	for line := range strings.Lines(before) {
		if strings.HasPrefix(line, "- [") {
			w.wantText(after, line)
		}
	}
	w.wantText(w.repo.File(f.branch, f.dir+"/plan.md"), "Keep the old due date for audits.")
}

func TestOpenQuestionsDoNotStopThePlan(t *testing.T) {
	w := newWorld(t, nil)
	spec := strings.Replace(holds()[holdsSpec], "7 days", "[NEEDS CLARIFICATION: how soon?]", 1)
	pull := w.propose("holds", sandbox.Files{holdsSpec: spec})
	w.wantText(w.report(pull), "1 question to answer", "**Q1** how soon?")
	w.wantText(w.say(w.maintainer, pull, "/plan"), "1 open question remains")
	w.wantCount("commits", len(w.commits("holds")), 2)
}

func TestAPushMeanwhileIsBuiltOn(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.say(w.maintainer, f.pull, "/plan")
	files := w.edited(f.branch, f.dir+"/spec.md", "- **FR-003**", "- **FR-020**: A renewal MUST send a receipt.\n- **FR-003**")
	w.gh.Inject(sandbox.Fault{Match: "PATCH .*/git/refs/", Times: 1, Before: func(sandbox.Request) {
		w.developer.Push(f.branch, "Add a receipt", files)
	}})
	w.say(w.maintainer, f.pull, "/tasks")

	w.wantCount("commits", len(w.commits(f.branch)), 4)
	w.wantText(w.repo.File(f.branch, f.dir+"/tasks.md"), "FR-020")
}

func TestSeveralFeaturesNeedAChoice(t *testing.T) {
	w := newWorld(t, nil)
	pull := w.propose("both", sandbox.Files{holdsSpec: holds()[holdsSpec], "specs/008-fines/spec.md": holds()[holdsSpec]})
	w.wantText(w.say(w.maintainer, pull, "/plan"), "--feature", holdsDir, "specs/008-fines")
	w.wantText(w.report(pull), "run `/plan --feature 008-fines`")
	w.say(w.maintainer, pull, "/plan --feature 008")
	if w.repo.File("both", "specs/008-fines/plan.md") == "" || w.repo.File("both", holdsPlan) != "" {
		t.Error("the wrong feature was planned")
	}
}

func TestAfterTheMergeWorkGoesOnInOneNewPullRequest(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	tip := w.maintainer.SquashMerge(f.pull)
	w.maintainer.DeleteBranch(f.branch)
	w.say(w.maintainer, f.issue, "/plan")
	reply := w.say(w.maintainer, f.issue, "/tasks")

	w.wantCount("pull requests", len(w.repo.Pulls()), 2)
	followUp := w.repo.Pulls()[1]
	w.wantText(reply, fmt.Sprintf("#%d", followUp.Number))
	w.wantCount("commits", len(w.commits(followUp.Head)), 2)
	w.wantCheck(followUp.Number, approvalCheck, "success")
	if w.repo.SHA("main") != tip {
		t.Error("the default branch was written to")
	}
}

func TestAnUnreadableFileIsNotWrittenOver(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(sandbox.Files{holdsTasks: "\x00\x01\x02\x03\xff\x00\x00\x00"})
	w.wantText(w.say(w.maintainer, f.pull, "/tasks"), "tasks.md` cannot be read")
	w.wantCount("commits", len(w.commits(f.branch)), 1)
}

func TestAnalyzeChangesNothing(t *testing.T) {
	w := newWorld(t, nil)
	tasks := strings.Replace(holds()[holdsTasks], "Expire a hold after 7 days in hold/expire.go (FR-003)", "Repaint the logo in web/logo.svg (FR-009)", 1)
	f := w.handWritten(sandbox.Files{holdsTasks: tasks})
	w.wantText(w.say(w.reviewer, f.pull, "/analyze"), "1 error", "FR-009", "no task found", "Next steps", "Tasks that serve nothing")
	w.wantCount("commits", len(w.commits(f.branch)), 1)
}

func TestLinkCommitsTheLikelyLinksAndNothingElse(t *testing.T) {
	w := newWorld(t, nil)
	tasks := strings.ReplaceAll(strings.Replace(holds()[holdsTasks], " (FR-003)", "", 1), "\n", "\r\n")
	f := w.handWritten(sandbox.Files{holdsTasks: tasks})
	w.wantText(w.report(f.pull), "2 of 3 requirements cited", "1 likely")

	w.say(w.maintainer, f.pull, "/link")
	added, ok := strings.CutPrefix(w.repo.File(f.branch, holdsTasks), tasks)
	if !ok || strings.Count(added, "\n") != strings.Count(added, "\r\n") {
		t.Fatalf("the file was rewritten, or its line ends mixed: %q", added)
	}
	w.wantText(added, "| FR-003 | T003")
	w.wantText(w.report(f.pull), "3 of 3 requirements cited")
	w.wantText(w.say(w.maintainer, f.pull, "/link"), "nothing was committed")
}

func TestAMistypedFlagIsNotTakenForText(t *testing.T) {
	w := newWorld(t, nil)
	w.wantText(w.say(w.maintainer, w.maintainer.OpenIssue(loanTitle, loanIssue), "/specify --called loans"), "`--called` was not understood", "[--name slug]")
	w.wantCount("pull requests", len(w.repo.Pulls()), 0)
}
