package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// taskIssues are the issues that the bot opened, oldest first.
func (w *world) taskIssues() []sandbox.Thread {
	return slices.DeleteFunc(w.repo.Issues(), func(issue sandbox.Thread) bool { return issue.Author != w.gh.App().Login })
}

// issueFor is the one issue whose title holds "] " and then the name.
func (w *world) issueFor(name string) sandbox.Thread {
	w.t.Helper()
	found := slices.DeleteFunc(w.taskIssues(), func(issue sandbox.Thread) bool { return !strings.Contains(issue.Title, "] "+name) })
	w.wantCount("issues for "+name, len(found), 1)
	return found[0]
}

// wantStates takes each task issue's state, oldest first: open, completed or not_planned.
func (w *world) wantStates(want string) {
	w.t.Helper()
	var states []string
	for _, issue := range w.taskIssues() {
		if issue.Open {
			issue.Reason = "open"
		}
		states = append(states, string(issue.Reason))
	}
	if got := strings.Join(states, " "); got != want {
		w.t.Fatalf("the issues are %q, want %q", got, want)
	}
}

func (w *world) wantNumbers(what string, got []int, want ...int) {
	w.t.Helper()
	if !slices.Equal(got, want) {
		w.t.Fatalf("%s are %v, want %v", what, got, want)
	}
}

// fileTasks runs /taskstoissues on a new issue, for a feature on the default branch.
func (w *world) fileTasks(args string) (issue int) {
	w.t.Helper()
	issue = w.maintainer.OpenIssue("Track the work", "")
	w.wantText(w.say(w.maintainer, issue, "/taskstoissues "+args), "opened")
	return issue
}

func (w *world) countRequests(method, suffix string) (n int) {
	for _, request := range w.gh.Requests() {
		if request.Method == method && strings.HasSuffix(request.Path, suffix) {
			n++
		}
	}
	return n
}

func TestTaskIssuesAreEnoughToWorkFrom(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.maintainer.OpenIssue("Holds", "")
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues"), "no spec yet", "--feature")
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues --dryrun"), "was not understood")
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues --by phase 007"), "`task` or `story`")
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues 008"), "no feature `008`", holdsDir)
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues --dry-run 007"), "3 issues to open", "T002: Email")
	w.wantStates("")

	w.wantText(w.say(w.maintainer, parent, "/taskstoissues 007-holds"), "3 issues opened", "under #1")
	w.wantNumbers("sub-issues", w.repo.Thread(parent).SubIssues, 2, 3, 4)
	second := w.issueFor("T002")
	w.wantText(second.Title, "[007-holds] T002: Email the first member")
	w.wantNumbers("blockers", second.BlockedBy, 2)
	w.wantText(second.Body, `<!-- specbot:task {"dir":"specs/007-holds","id":"T002"} -->`, "MUST email the first member",
		"When the book is returned", "`hold/notify.go`", "#2 (T001)", "Part of #1", w.repo.SHA("")+"/"+holdsTasks+"?plain=1#L9")
	w.wantNoText(second.Body, "FR-001")

	w.gh.ResetRequests()
	w.edit(w.developer, "main", holdsTasks, "# Tasks: Holds\n", "# Tasks: Holds\n\nEvery line below moves.\n")
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues"), "nothing to change")
	for _, request := range w.gh.Requests() {
		if request.Method != http.MethodGet && !strings.Contains(request.Path, "/comments") {
			t.Errorf("a run with nothing to change sent %s", request)
		}
	}
}

func TestTaskIssuesFollowTheListAndKeepWhatPeopleAdded(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.fileTasks("007")
	second := w.issueFor("T002")
	w.developer.Edit(second.Number, "Send the email", "Ask the desk first.\r\n"+strings.ReplaceAll(second.Body, "\n", "\r\n")+"\r\n\r\nUse the new mailer.")
	original := w.repo.File("", holdsTasks)
	w.developer.Push("main", "Rework", sandbox.Files{holdsTasks: "- [ ] T001 [US1] Add the queue of holds in hold/queue.go (FR-001)\n" +
		"- [ ] T002 [US2] Text @reviewer about #1 <!-- specbot:task {} --> (FR-002)\n- [x] T004 Done already\n- [ ] T005 Log it (depends on T004)\n"})
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues"), "1 issue opened, 1 issue updated, 1 issue closed as not planned")
	w.wantStates("open open not_planned open")
	second = w.repo.Thread(second.Number)
	w.wantText(second.Title, "Send the email")
	w.wantText(second.Body, "Ask the desk first.", "Use the new mailer.", "Text @")
	w.wantNoText(second.Body, "notify.go", "@reviewer", "specbot:task {}")
	w.wantNumbers("blockers", second.BlockedBy)
	w.wantText(w.issueFor("T003").Body, "no longer in")
	w.wantText(w.issueFor("T005").Body, "T004: Done already (done)")

	w.developer.CloseAs(w.issueFor("T001").Number, sandbox.NotPlanned)
	w.developer.Push("main", "Revert", sandbox.Files{holdsTasks: original})
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues"), "1 issue reopened")
	w.wantStates("not_planned open open not_planned")
	w.wantNoText(w.issueFor("T003").Body, "no longer in")
	w.wantCount("pull requests", len(w.repo.Pulls()), 0)
}

func TestTaskIssuesOfASpecifiedFeatureBeforeAndAfterTheMerge(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.wantText(w.say(w.maintainer, f.pull, "/taskstoissues"), "no task list yet")
	w.say(w.maintainer, f.pull, "/plan\n/tasks")
	said := len(w.replies(f.pull))
	w.wantText(w.say(w.maintainer, f.issue, "/taskstoissues"), "opened")
	count := len(w.taskIssues())
	w.wantCount("sub-issues", len(w.repo.Thread(f.issue).SubIssues), count)
	w.wantCount("comments on the pull request", len(w.replies(f.pull)), said)
	w.wantText(w.report(f.pull), fmt.Sprint("Issues ✅ ", count))

	w.maintainer.Merge(f.pull)
	w.wantText(w.say(w.maintainer, f.issue, "/taskstoissues"), "nothing to change")
	w.wantCount("issues", len(w.taskIssues()), count)
}

func TestTaskIssuesGoUnderTheIssueThatThePullRequestCloses(t *testing.T) {
	w := newWorld(t, nil)
	parent := w.maintainer.OpenIssue("Holds", "")
	f := w.handWritten(nil)
	w.developer.Edit(f.pull, "Holds", fmt.Sprint("Closes #", parent))
	w.wantText(w.say(w.maintainer, f.pull, "/taskstoissues"), "3 issues opened")
	w.wantCount("sub-issues", len(w.repo.Thread(parent).SubIssues), 3)
}

func TestTaskIssuesAreKnownByFolderAndAuthor(t *testing.T) {
	w := newWorld(t, with(holds(), sandbox.Files{
		"specs/008-fines/spec.md":  "# Fines\n\n**Issue**: #1\n",
		"specs/008-fines/tasks.md": "- [ ] T001 Charge a fine\n",
	}))
	fines := w.maintainer.OpenIssue("Fines", "")
	w.outsider.OpenIssue("[008-fines] T001: Charge a fine", `<!-- specbot:task {"dir":"specs/008-fines","id":"T001"} -->`)
	other := w.fileTasks("007")
	w.wantText(w.say(w.maintainer, other, "/taskstoissues 008"), "1 issue opened")
	w.wantCount("the parent of the header's task", w.issueFor("T001: Charge").Parent, fines)
	w.wantText(w.say(w.maintainer, other, "/status"), "007-holds: 0 of 3")
}

func TestTaskIssuesAreLeftAloneWhenSomethingCannotBeRead(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.maintainer.OpenIssue("Holds", "")
	mend := w.gh.Inject(sandbox.Fault{Match: "GET .*/issues$", Status: http.StatusForbidden, Message: "No."})
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues 007"), "failed")
	w.wantStates("")
	mend()
	w.say(w.maintainer, parent, "/taskstoissues 007")
	for text, why := range map[string]string{"# Tasks\n\nTo be written.\n": "No task could be read", "\x00\x01\x02\x00\x00\x00\xff": "cannot be read"} {
		w.developer.Push("main", "Spoil the list", sandbox.Files{holdsTasks: text})
		w.wantText(w.say(w.maintainer, parent, "/taskstoissues"), why)
		w.wantStates("open open open")
	}
}

func TestTaskIssuesOfAnOpenPullRequestSurviveARunElsewhere(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.fileTasks("007")
	pull := w.propose("more", w.edited("main", holdsTasks, "(depends on T002)\n", "(depends on T002)\n- [ ] T004 Count the holds\n"))
	w.wantText(w.say(w.maintainer, pull, "/taskstoissues"), "1 issue opened")
	w.edit(w.developer, "main", holdsTasks, "- [ ] T001", "- [ ] T009 Added meanwhile\n- [ ] T001")
	w.say(w.maintainer, parent, "/taskstoissues")
	w.say(w.maintainer, pull, "/taskstoissues")
	w.wantStates("open open open open open")
}

func TestTaskIssuesOnAServerWithoutLinks(t *testing.T) {
	w := newWorld(t, nil)
	w.gh.SetLimits(sandbox.Limits{NoSubIssues: true, NoDependencies: true})
	parent := w.maintainer.OpenIssue("Holds", "")
	f := w.handWritten(sandbox.Files{holdsSpec: strings.Replace(holds()[holdsSpec], "\n\n", "\n\n**Issue**: [#1]("+w.repo.Thread(parent).URL+")\n\n", 1)})
	w.wantText(w.say(w.maintainer, f.pull, "/taskstoissues"), "3 issues opened", "no sub-issues", "no blocked-by links")
	w.say(w.maintainer, f.pull, "/taskstoissues")
	w.wantCount("task lists", len(w.replies(parent)), 1)
	w.wantText(w.replies(parent)[0], "- [ ] #3\n- [ ] #4\n- [ ] #5")
	w.wantText(w.issueFor("T002").Body, "#3 (T001)", "Part of #1")
	w.wantText(w.report(f.pull), "Issues ✅ 3")
}

func TestTaskIssuesByStory(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.fileTasks("--by story 007")
	story := w.issueFor("US2: Hear that it is back")
	w.wantText(story.Body, `"id":"US2","tasks":["T002","T003"]`, "- [ ] [T002]", "- [ ] [T003]", "MUST expire")
	w.wantNumbers("blockers", story.BlockedBy, w.issueFor("US1").Number)
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues --by task"), "open issues by story")
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues"), "nothing to change")

	w.tickOnMain("T002")
	w.wantText(w.issueFor("US2").Body, "- [x] [T002]", "- [ ] [T003]")
	w.wantStates("open open")
	w.closeIssue("US2")
	w.wantRolling("T002 T003")
	w.mergeRolling()
	w.edit(w.developer, "main", holdsTasks, "- [x] T003", "- [ ] T004 [US2] Count the emails\n- [x] T003")
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues"), "1 issue reopened")
	w.wantStates("open open")
	w.wantRolling("")
}

const (
	kiroTasks     = ".kiro/specs/fines/tasks.md"
	openSpecDir   = "openspec/changes/add-lockers"
	openSpecTasks = openSpecDir + "/tasks.md"
)

func otherTaskFormats() sandbox.Files {
	return sandbox.Files{
		".kiro/specs/fines/requirements.md": "# Requirements\n\n### Requirement 1: Charge\n\n**User Story:** As a librarian, I want fines, so that books come back.\n\n" +
			"#### Acceptance Criteria\n\n1. WHEN a loan is late THE system SHALL charge a fine\n2. WHEN a fine is paid THE system SHALL send a receipt\n",
		kiroTasks: "# Implementation Plan\n\n- [ ] 1. Build fines\n  - [ ] 1.1 Add the fine\n    - Round to whole cents\n    - _Requirements: 1.1_\n" +
			"  - [ ]* 1.2 Test the fine\n- [ ] ~~2. Print letters~~\n",
		openSpecDir + "/proposal.md": "# Lockers\n\n## Why\n\nMembers collect books at night.\n",
		openSpecDir + "/specs/lockers/spec.md": "## ADDED Requirements\n\n### Requirement: Locker code\nThe system SHALL send a code.\n\n" +
			"#### Scenario: Book arrives\n- **WHEN** a book is put in a locker\n- **THEN** the member gets a code\n",
		openSpecTasks:              "## 1. Lockers\n\n- [ ] 1.1 Send the code (Requirement: Locker code)\n",
		"specs/009-signs/spec.md":  "# Signs\n",
		"specs/009-signs/tasks.md": "- [ ] Paint the sign\n- [ ] Hang the sign\n",
	}
}

func TestTaskIssuesFromKiroOpenSpecAndPlainLists(t *testing.T) {
	w := newWorld(t, otherTaskFormats())
	fines := w.fileTasks("fines")
	w.fileTasks("add-lockers")
	w.fileTasks("009")
	w.wantStates("open open open open open")
	w.wantText(w.issueFor("1.1: Add the fine").Body, "Round to whole cents", "A step of: Build fines", "SHALL charge a fine")
	w.wantText(w.issueFor("1.2").Body, "(optional)")
	w.wantText(w.issueFor("1.1: Send the code").Body, "SHALL send a code", "THEN the member gets a code")

	w.closeIssue("1.1: Add the fine")
	w.closeIssue("Hang the sign")
	w.mergeRolling()
	w.wantText(w.repo.File("", kiroTasks), "[x] 1. Build", "[x] 1.1", "[ ]* 1.2")
	w.wantText(w.repo.File("", "specs/009-signs/tasks.md"), "[ ] Paint", "[x] Hang")
	w.wantText(strings.Join(w.replies(fines), ""), "last task", "the rest are optional")

	archive := sandbox.Change{Branch: "main", Message: "Archive", Files: sandbox.Files{}}
	for name, text := range otherTaskFormats() {
		if rest, ok := strings.CutPrefix(name, openSpecDir); ok {
			archive.Delete = append(archive.Delete, name)
			archive.Files["openspec/changes/archive/2026-03-01-add-lockers"+rest] = strings.ReplaceAll(text, "[ ]", "[x]")
		}
	}
	w.developer.PushChange(archive)
	w.settle()
	w.wantStates("completed open completed open completed")
}

func TestASubIssueFromAnotherRepositoryDoesNotHideOursOfTheSameNumber(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.maintainer.OpenIssue("Holds", "")
	website := w.gh.CreateRepo("acme/website", project())
	designer := website.User("designer", sandbox.Write)
	designer.OpenIssue("Something else", "")
	foreign := designer.OpenIssue("Show holds on the website", "")
	w.maintainer.AddSubIssue(parent, website, foreign)

	w.say(w.maintainer, parent, "/taskstoissues 007")
	w.wantCount("as the number of T001", w.issueFor("T001").Number, foreign)
	w.wantNumbers("sub-issues", w.repo.Thread(parent).SubIssues, foreign, 2, 3, 4)
}
