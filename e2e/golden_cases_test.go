package e2e

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/model/modeltest"
)

const (
	withModel, noModel = true, false

	oneTask  = "- [ ] T001 Add the queue in hold/queue.go (FR-001)\n"
	signsDir = "specs/009-signs"
)

// holdsOnly is some of the holds feature's files.
func holdsOnly(names ...string) sandbox.Files {
	files := sandbox.Files{}
	for _, name := range names {
		files[name] = holds()[name]
	}
	return files
}

// holdsWith is one of the holds feature's files with texts replaced, each old one followed by its new one.
func holdsWith(name string, pairs ...string) sandbox.Files {
	return sandbox.Files{name: strings.NewReplacer(pairs...).Replace(holds()[name])}
}

// signs is the smallest feature, with a task list unless tasks is empty.
func signs(tasks string) sandbox.Files {
	files := sandbox.Files{signsDir + "/spec.md": "# Signs\n\n## Requirements\n\n- **FR-001**: Each shelf MUST have a sign.\n"}
	if tasks != "" {
		files[signsDir+"/tasks.md"] = tasks
	}
	return files
}

// fines is a Kiro feature, whose plan and tasks the bot does not draft.
func fines() sandbox.Files {
	return sandbox.Files{".kiro/specs/fines/requirements.md": otherTaskFormats()[".kiro/specs/fines/requirements.md"]}
}

// numbered repeats a format n times, with the numbers from 1.
func numbered(n int, format string) (text string) {
	for i := range n {
		text += fmt.Sprintf(format, i+1)
	}
	return text
}

var goldenCases = []goldenCase{
	{"help", nil, noModel, func(g *transcript) {
		issue := g.issue("A question", "")
		g.run(issue, "/help", "/plan --feature", "/plan --fast", strings.Repeat("/help\n", 10)+"/help")
		g.post(g.outsider, issue, "/specify")
		g.await(issue, "write permission on this repository can")
	}},
	{"help-model", nil, withModel, func(g *transcript) {
		g.policy("commands: {bare: false}")
		g.run(g.issue("A question", ""), "/specbot help")
	}},
	{"specify", nil, noModel, func(g *transcript) {
		issue := g.issue(loanTitle, loanIssue)
		g.run(issue, "/specify --base nowhere", "/specify --template nothing", "/specify", "/specify with fees")
		pull := g.newestPull()
		g.showThread(pull)
		g.run(pull, "/specify", "/specify --base main", "/specify --name lists "+strings.Join(strings.Fields(vagueIssue), " "))
		g.close(pull, sandbox.NotPlanned)
		g.run(pull, "/specify", "/plan")
		g.use(g.gh.CreateRepo("acme/empty", nil))
		g.run(g.issue("In an empty repository", ""), "/specify")
	}},
	{"clarify", nil, noModel, func(g *transcript) {
		pull := g.pull("holds", "adds a spec with two open questions", undecided())
		g.run(pull, "/status", "/clarify mind the children", "/clarify Well.\nQ1: A\nQ1: recommended\nQ2: B\nQ3: your answer\nQ9: yes", "/clarify"+numbered(51, " Q%d: a,"), "/clarify Q2: email, Q3: later", "/clarify")
		g.gh.Hold()
		g.developer.Push("unheard", "Add holds", undecided())
		pull = g.developer.OpenPull(sandbox.NewPull{Head: "unheard"})
		g.gh.Resume()
		g.happened("specbot does not hear of pull request #%d, which adds the same spec.", pull)
		g.failing("GET .*/check-runs$", http.StatusBadGateway, "", func() { g.run(pull, "/clarify recommended") })
		g.showReport(pull)
	}},
	{"recall", settledHolds(), noModel, func(g *transcript) {
		g.run(g.issue(loanTitle, loanIssue), "/specify")
		g.run(g.issue("Let members renew a loan by phone", loanIssue), "/specify")
		g.showThread(g.newestPull())
		g.run(g.pull("lockers", "adds a spec with an open question", lockers()), "/clarify")
	}},
	{"revise", nil, noModel, func(g *transcript) {
		pull := g.pull("holds", "adds a spec and a note", with(holdsOnly(holdsSpec), sandbox.Files{"NOTES.md": "Holds.\n"}))
		f := feature{pull: pull, branch: "holds", dir: holdsDir}
		g.run(pull, "/revise", "/revise make it kinder", "/revise remove FR-009", "/revise add Holds MUST be free.")
		g.change("holds", "adds a plan", holdsOnly(holdsPlan))
		g.run(pull, "/revise remove FR-004", "/revise FR-003: A hold MUST expire 7 days after that email.")
		g.change("holds", "adds tasks", holdsOnly(holdsTasks))
		g.review(g.reviewer, pull, sandbox.CommentOnly, "", g.on(f, "A member joins", "Which member?"))
		g.run(pull, `/revise replace "A member joins" with "A reader joins"`)
		g.remove("holds", holdsPlan)
		g.review(g.reviewer, pull, sandbox.ChangesRequested, "Too strict", g.on(f, holdsPlaced, "Why?"), g.on(f, expiry, suggestion(strings.Replace(expiry, "7", "9", 1))))
		g.run(pull, "/revise")
		g.review(g.reviewer, pull, sandbox.CommentOnly, "", sandbox.LineComment{Path: "NOTES.md", Line: 1, Body: "/revise say more"})
		g.gh.Hold()
		g.reviewer.Review(pull, sandbox.CommentOnly, "", g.on(f, holdsPlaced, "/revise remove FR-001"))
		lines := g.repo.Thread(pull).LineComments
		g.reviewer.DeleteComment(lines[len(lines)-1].ID)
		g.gh.Deliver(g.gh.Resume()...)
		g.happened("A line comment with `/revise` is deleted before specbot hears of it.")
		g.policy("lifecycle: frozen")
		g.merge(pull)
		g.run(pull, "/revise remove FR-002")
		g.showThread(g.newestPull())
		g.run(g.pull("fines", "adds a Kiro spec", fines()), `/revise replace "a receipt" with "an email"`)
	}},
	{"plan-and-tasks", nil, noModel, func(g *transcript) {
		pull := g.pull("holds", "adds a spec", holdsOnly(holdsSpec))
		g.showChecks(pull, specCheck)
		g.run(pull, "/tasks")
		g.maintainer.Press(g.check(pull, specCheck).ID, "plan")
		g.happened("maintainer presses Plan.")
		g.showChecks(pull, specCheck)
		g.policy("approval: {plan: true, gates: [taskstoissues]}")
		g.run(pull, "/plan", "/tasks", "/tasks", "/taskstoissues")
		g.change("holds", "repeats an id", holdsWith(holdsSpec, secondRequirement, duplicateID))
		g.run(pull, "/plan")
		g.merge(pull)
		g.showChecks(g.pull("more", "rewords that spec and leaves its error", g.edited("main", holdsSpec, "expire 7", "expire 9")), specCheck)
		g.run(g.pull("fines", "adds a Kiro spec", fines()), "/plan", "/tasks")
	}},
	{"analyze-and-link", nil, noModel, func(g *transcript) {
		g.run(g.pull("fines", "adds a Kiro spec", fines()), "/analyze")
		g.run(g.pull("signs", "adds a bare spec", signs("")), "/analyze", "/link")
		g.change("signs", "adds a task that serves nothing", signs("- [ ] T001 Sweep\n"))
		g.run(g.newestPull(), "/link")
		pull := g.pull("holds", "adds a feature with a repeated id, a question and loose tasks", with(
			holdsWith(holdsSpec, "- **SC-001**", "- **SC-001**: Holds are [NEEDS CLARIFICATION: how popular?].\n- **SC-001**"),
			sandbox.Files{holdsTasks: oneTask + "- [ ] T002 Expire a hold after 7 days\n- [ ] T003 Paint the door\n"}))
		g.run(pull, "/analyze", "/link")
	}},
	{"checklist", nil, noModel, func(g *transcript) {
		pull := g.pull("holds", "adds a spec", holdsOnly(holdsSpec))
		g.run(pull, "/checklist", "/checklist fairness", "/checklist security: mind children", "/checklist security")
		g.run(g.pull("signs", "has a file named checklists", with(signs(""), sandbox.Files{signsDir + "/checklists": "None.\n"})), "/checklist security")
	}},
	{"constitution", nil, noModel, func(g *transcript) {
		const rule = "/constitution\nTests first: every change MUST have a test."
		issue := g.issue("Principles", "")
		g.run(issue, "/constitution", "/constitution --bump huge", "/constitution --project loan", rule)
		g.showThread(g.newestPull())
		g.merge(g.newestPull())
		g.run(issue, "/constitution", rule, "/constitution\nTests first: every fix MUST have a test.")
	}},
	{"fast-spec", nil, noModel, func(g *transcript) {
		g.run(g.issue("Reading lists", vagueIssue), "/fast-spec")
		g.policy("approval: {gates: [tasks]}")
		g.run(g.issue(loanTitle, loanIssue), "/fast-spec")
		g.review(g.reviewer, g.newestPull(), sandbox.Approved, "")
		g.run(g.newestPull(), "/fast-spec")
	}},
	{"taskstoissues", nil, noModel, func(g *transcript) {
		issue := g.issue("Holds", "")
		pull := g.openDescribed("holds", "Closes #1", holds())
		g.happened("Pull request #%d adds a feature and closes #%d.", pull, issue)
		g.run(pull, "/taskstoissues all of them", "/taskstoissues --by size", "/taskstoissues --dry-run", "/taskstoissues", "/taskstoissues --by story")
		g.showThread(g.issueFor("T002").Number)
		g.run(g.issueFor("T002").Number, "/specify")
		g.change("holds", "rewords T002 and drops T003", holdsWith(holdsTasks, "Email the", "Write to the", "- [ ] T003", "\nT003"))
		g.failing("GET .*/issues/4$", http.StatusOK, "No issue.", func() { g.run(pull, "/taskstoissues") })
		g.run(pull, "/taskstoissues --dry-run", "/taskstoissues")
		g.showThread(g.issueFor("T003").Number)
		g.change("holds", "brings T003 back", holdsOnly(holdsTasks))
		g.run(pull, "/taskstoissues")
		pull = g.pull("signs", "adds a bare spec", signs(""))
		g.run(pull, "/taskstoissues")
		g.change("signs", "adds a list without tasks", signs("# Tasks\n"))
		g.run(pull, "/taskstoissues")
		g.change("signs", "ticks its one task", signs("- [x] T001 Paint\n"))
		g.run(pull, "/taskstoissues", "/taskstoissues --dry-run")
	}},
	{"taskstoissues-limits", with(holds(), with(otherTaskFormats(), with(catalogue(1001), signs("- [ ] T001 Paint\n"+numbered(21, "  - %d "+strings.Repeat("x", 1990)+"\n"))))), noModel, func(g *transcript) {
		issue := g.issue("Odds and ends", "")
		g.run(issue, "/taskstoissues catalogue", "/taskstoissues signs")
		g.showThread(g.issueFor("T001").Number)
		g.failing("POST .*/sub_issues$", http.StatusUnprocessableEntity, "No.", func() { g.run(g.issue("Lockers", ""), "/taskstoissues add-lockers --by story") })
		g.showThread(g.taskIssues()[1].Number)
		issue = g.issue("Holds, with 99 sub-issues", "")
		g.gh.Hold()
		for range 99 {
			g.maintainer.AddSubIssue(issue, g.repo, g.maintainer.OpenIssue("A part", ""))
		}
		g.gh.Resume()
		g.run(issue, "/taskstoissues holds")
		g.showThread(g.repo.Thread(issue).SubIssues[99])
		g.gh.SetLimits(sandbox.Limits{NoSubIssues: true, NoDependencies: true})
		issue = g.issue("Holds again, on a server without sub-issues or blocked-by links", "")
		g.run(g.openDescribed("again", fmt.Sprint("Closes #", issue), sandbox.Files{"specs/008-again/tasks.md": holds()[holdsTasks]}), "/taskstoissues")
	}},
	{"taskstoissues-progress", nil, noModel, func(g *transcript) {
		pull := g.pull("catalogue", "adds 31 tasks", catalogue(31))
		release := make(chan struct{})
		g.gh.Inject(sandbox.Fault{Match: "POST .*/issues$", Times: 1, Status: http.StatusBadGateway, Before: func(sandbox.Request) { <-release }})
		g.post(g.maintainer, pull, "/taskstoissues")
		g.await(pull, "so far")
		g.maintainer.Close(pull)
		close(release)
		g.happened("#%d is closed before the first issue is opened.", pull)
		g.change("main", "adds the 31 tasks", catalogue(31))
		g.set("SPECBOT_WRITES_PER_HOUR=20")
		issue := g.issue("Catalogue", "")
		g.post(g.maintainer, issue, "/taskstoissues catalogue")
		g.await(issue, "resting")
	}},
	{"ticks", holds(), noModel, func(g *transcript) {
		issue := g.issue("Holds", "")
		g.run(issue, "/taskstoissues holds")
		first, second, third := g.issueFor("T001").Number, g.issueFor("T002").Number, g.issueFor("T003").Number
		g.close(first, sandbox.Completed)
		g.showThread(g.newestPull())
		g.run(issue, "/status", "/implement T001 T002")
		g.reopenIssue("T001")
		g.happened("#%d is reopened.", first)
		g.failing("POST .*/git/refs$", http.StatusUnprocessableEntity, "Repository rule violations found", func() { g.close(first, sandbox.Completed) })
		g.close(second, sandbox.Completed)
		g.change("main", "adds an optional task", sandbox.Files{holdsTasks: holds()[holdsTasks] + "- [ ]* T004 Add a chart\n"})
		g.failing(`PATCH .*/issues/\d+$`, http.StatusForbidden, "Resource not accessible by integration", func() { g.merge(g.newestPull()) })
		g.close(third, sandbox.NotPlanned)
		g.run(issue, "/status")
		g.change("main", "ticks T003", g.edited("main", holdsTasks, "[ ] T003", "[x] T003"))
		g.run(issue, "/implement")
		g.remove("main", holdsDir)
		g.run(first, "/status")
	}},
	{"implement", with(holds(), signs(numbered(21, "- [ ] T%03d [P] Paint"+numbered(20, " `sign/"+strings.Repeat("x", 170)+"%d.go`")+"\n"))), noModel, func(g *transcript) {
		issue := g.issue("Holds", "")
		g.run(issue, "/implement --feature holds", "/taskstoissues holds", "/implement T009", "/implement US1 US2", "/implement")
		g.policy("implement: {mode: assign, assignees: [nobody]}")
		g.run(issue, "/implement")
		g.policy("implement: {mode: assign, assignees: [developer, nobody]}")
		g.run(issue, "/implement", "/implement")
		g.change("main", "ticks T001 and adds a checklist", with(holdsWith(holdsTasks, "[ ] T001", "[x] T001"), sandbox.Files{holdsDir + "/checklists/ux.md": "- [ ] CHK001 Is the email's text given?\n"}))
		g.policy("implement: {mode: assign, assignees: [developer]}")
		g.run(issue, "/implement", "/implement --force T001 T002")
		g.policy("implement: {mode: dispatch}")
		g.run(issue, "/implement --feature signs T001", "/implement --feature signs")
		g.failing("POST .*/dispatches$", http.StatusBadGateway, "", func() { g.run(issue, "/implement --feature signs T001") })
	}},
	{"converge", sandbox.Files{"openspec/specs/lockers/spec.md": "# Lockers\n\n## Requirements\n\n### Requirement: Code\nThe system SHALL send a code.\n"}, noModel, func(g *transcript) {
		pull := g.pull("holds", "adds a feature whose code has drifted", driftedHolds())
		g.gh.Hold()
		g.post(g.maintainer, pull, "/converge")
		command := g.gh.Resume()
		g.gh.Deliver(command...)
		g.await(pull, "Appended")
		g.settle()
		said := g.repo.Thread(pull).Comments
		g.maintainer.DeleteComment(said[len(said)-1].ID)
		g.env = append(g.env, "SPECBOT_DATA_DIR="+g.t.TempDir())
		g.restart()
		g.gh.Deliver(command...)
		g.happened("The reply is deleted, specbot loses its queue, and the command is delivered again.")
		g.run(pull, "/converge", "/converge --feature lockers")
		pull = g.pull("signs", "adds a bare spec", signs(""))
		g.run(pull, "/converge")
		g.change("signs", "adds a table of tasks", signs("| Id | Task |\n|---|---|\n| T001 | Sweep |\n| T002 | Dust |\n"))
		g.run(pull, "/converge")
		g.remove("signs", signsDir+"/spec.md")
		g.run(pull, "/converge")
		g.change("signs", "adds a spec that is not text", sandbox.Files{signsDir + "/spec.md": "\x00\x01\x02\x00\x00\x00"})
		g.run(pull, "/converge")
	}},
	{"fix", nil, noModel, func(g *transcript) {
		bug := g.issue("Holds vanish", fmt.Sprintf(expiryPanic, 3))
		g.run(bug, "/fix")
		g.change("main", "adds two features", with(builtHolds(), signs("")))
		g.run(bug, "/fix", "/fix")
		g.showThread(g.newestPull())
		g.run(g.newestPull(), "/fix")
		g.run(bug, "/fix --feature signs")
		g.change("main", "adds a feature like another", sandbox.Files{"specs/010-labels/spec.md": signs("")[signsDir+"/spec.md"]})
		g.run(g.issue("A shelf is bare", ""), "/fix")
		g.run(g.issue("Coffee is cold", ""), "/fix", "/baseline loan", "/specify", "/fix")
	}},
	{"status", nil, noModel, func(g *transcript) {
		issue := g.issue("A question", "")
		g.run(issue, "/status")
		g.run(g.issue(loanTitle, loanIssue), "/specify")
		g.change("main", "adds features", with(with(holds(), signs("")), sandbox.Files{"specs/010-maps/tasks.md": "\x00\x01\x02\x00\x00\x00"}))
		g.run(issue, "/status", "/status holds")
		lists := sandbox.Files{}
		for i := range 39 {
			lists[fmt.Sprintf("specs/%d-more/tasks.md", 100+i)] = oneTask
		}
		g.change("main", "adds 39 more", lists)
		g.run(g.pull("code", "changes no feature", sandbox.Files{"NOTES.md": "Notes.\n"}), "/status")
	}},
	{"next-step", nil, noModel, func(g *transcript) {
		pull := g.pull("signs", "adds a bare spec", signs(""))
		g.review(g.reviewer, pull, sandbox.Approved, "")
		g.run(pull, "/status")
		g.review(g.reviewer, pull, sandbox.ChangesRequested, "")
		g.run(pull, "/status")
		g.maintainer.Dismiss(pull, g.repo.Thread(pull).Reviews[1].ID, "Done")
		g.happened("That review is dismissed.")
		g.policy("approval: {required: two}")
		g.run(pull, "/status")
		g.policy("approval: {required: 1}")
		g.change("signs", "adds a plan", sandbox.Files{signsDir + "/plan.md": "# Plan\n"})
		g.run(pull, "/status")
		g.change("signs", "adds a task", signs("- [ ] T001 Paint (FR-001)\n"))
		g.run(pull, "/status", "/taskstoissues")
		g.review(g.reviewer, pull, sandbox.Approved, "")
		g.run(pull, "/status")
		g.change("signs", "adds a checklist", sandbox.Files{signsDir + "/checklists/ux.md": "- [ ] CHK001 Is the colour given?\n"})
		g.run(pull, "/status")
		g.close(g.issueFor("T001").Number, sandbox.Completed)
		g.run(pull, "/status")
		g.change("signs", "rewords the requirement", g.edited("signs", signsDir+"/spec.md", "a sign", "two signs"))
		g.run(pull, "/status")
		g.policy("approval: {required: 0}")
		pull = g.pull("fines", "adds a Kiro spec", fines())
		g.run(pull, "/status")
		g.change("fines", "adds its tasks", sandbox.Files{kiroTasks: "- [ ] 1. Add the fine\n  - _Requirements: 1.1, 1.2_\n"})
		g.showChecks(pull, specCheck, approvalCheck)
		g.change("fines", "rewords a requirement", g.edited("fines", ".kiro/specs/fines/requirements.md", "a receipt", "an email"))
		g.run(pull, "/status")
	}},
	{"which-feature", nil, noModel, func(g *transcript) {
		issue := g.issue("A question", "")
		g.run(issue, "/plan", "/plan --feature maps")
		pull := g.pull("two", "adds two features", with(holdsOnly(holdsSpec), signs("")))
		g.run(pull, "/plan", "/plan --feature maps")
		g.change("main", "adds two features of one name", sandbox.Files{"specs/001-fees/spec.md": "# Fees\n", "specs/002-fees/spec.md": "# Fees\n"})
		g.run(issue, "/plan", "/plan --feature maps", "/plan --feature fees")
		pull = g.pull("code", "changes no feature", sandbox.Files{"NOTES.md": "Notes.\n"})
		g.run(pull, "/plan")
		g.merge(pull)
		g.run(pull, "/plan")
		pull = g.developer.OpenPull(sandbox.NewPull{Head: "main", Base: "two"})
		g.happened("Pull request #%d is from `main`.", pull)
		g.run(pull, "/specify")
	}},
	{"fork", nil, noModel, func(g *transcript) {
		g.policy("approval: {required: 0}, implement: {mode: dispatch}")
		_, pull := g.proposeFromFork(with(undecided(), sandbox.Files{holdsTasks: oneTask}))
		g.happened("Pull request #%d, from a fork, adds a spec with open questions and one task.", pull)
		g.run(pull, "/plan", "/clarify", "/analyze", "/status", "/implement")
	}},
	{"report", nil, noModel, func(g *transcript) {
		pull := g.pull("holds", "adds a sound feature", holds())
		g.showReport(pull)
		g.showChecks(pull, specCheck, approvalCheck, traceCheck)
		g.remove("holds", holdsDir)
		g.showReport(pull)
		g.showChecks(pull, specCheck, approvalCheck, traceCheck)
	}},
	{"report-several", with(fines(), sandbox.Files{policyFile: "labels: loud\n"}), noModel, func(g *transcript) {
		pull := g.pull("several", "adds a spec with questions, one with an error, and a mistake to the policy", with(undecided(), sandbox.Files{
			signsDir + "/spec.md": signs("")[signsDir+"/spec.md"] + "- **FR-001**: Signs MUST be blue.\n", policyFile: "lifecycle: long\n",
		}))
		g.remove("several", ".kiro")
		g.showReport(pull)
		g.showChecks(pull, specCheck)
	}},
	{"approval", nil, noModel, func(g *transcript) {
		g.policy("approval: {required: 2, users: [reviewer, maintainer], teams: [acme/architects]}")
		pull := g.pull("signs", "adds a bare spec", signs(""))
		g.review(g.outsider, pull, sandbox.Approved, "")
		g.review(g.repo.User("colleague", sandbox.Write), pull, sandbox.Approved, "")
		g.review(g.reviewer, pull, sandbox.Approved, "")
		g.run(pull, "/revise FR-001: Each shelf MUST have two signs.\nadd Signs MUST be blue.")
		g.review(g.maintainer, pull, sandbox.Approved, "")
		g.showReport(pull)
		g.policy("approval: {required: 1}")
		review := g.review(g.reviewer, pull, sandbox.ChangesRequested, "")
		g.showChecks(pull, approvalCheck)
		g.maintainer.Dismiss(pull, review, "Done")
		g.review(g.repo.User("colleague", sandbox.Write), pull, sandbox.Approved, "")
		g.showChecks(pull, approvalCheck)
		queued := g.maintainer.Enqueue(pull)
		g.happened("#%d joins the merge queue.", pull)
		g.showRun(g.repo.CheckRun(queued, approvalCheck))
		g.policy("approval: {required: two}")
		g.review(g.reviewer, pull, sandbox.Approved, "")
		g.showChecks(pull, approvalCheck)
	}},
	{"rare-report-parts", holds(), noModel, func(g *transcript) {
		pull := g.pull("renumber", "renumbers a requirement and begins a task", with(holdsWith(holdsSpec, "FR-003", "FR-004"), sandbox.Files{"hold/queue.go": "package hold\n"}))
		g.showReport(pull)
		const waived = "<!-- specbot:ignore vague-wording agreed with the desk -->\n- **FR-008**: Signs MUST be intuitive.\n"
		pull = g.pull("signs", "adds a waiver, and requirements without tasks", sandbox.Files{
			signsDir + "/spec.md":  "# Signs\n\n## Requirements\n\n" + numbered(7, "- **FR-00%[1]d**: Floor %[1]d MUST have a map.\n") + waived,
			signsDir + "/tasks.md": "- [x] T001 Print them (FR-008)\n",
		})
		g.showReport(pull)
		g.run(g.pull("done", "adds a feature whose tasks are done", signs("- [x] T001 Hang them (FR-001)\n")), "/tasks")
		g.run(g.pull("many", "adds one with 16 tasks", signs(numbered(16, "- [ ] T%03[1]d Hang sign %[1]d\n"))), "/taskstoissues --dry-run")
	}},
	{"clarify-several", nil, noModel, func(g *transcript) {
		pull := g.pull("two", "adds two specs, one with open questions", with(undecided(), signs("")))
		g.run(pull, "/clarify --feature signs Q1: yes", "/clarify --feature holds Q1: A, but only for staff")
	}},
	{"trace", with(holds(), sandbox.Files{policyFile: "lifecycle: frozen\nspec_first: {paths: [loan], min_lines: 2}\n"}), noModel, func(g *transcript) {
		g.run(g.issue("Holds", ""), "/taskstoissues holds")
		pull := g.openDescribed("queue", numbered(11, "Closes #%d. "), sandbox.Files{"hold/queue.go": "package hold\n\n// @req 007/FR-001\n// @req 007/FR-009\n"})
		g.happened("Pull request #%d adds code for T001, and closes 11 issues.", pull)
		g.showReport(pull)
		g.failing("GET .*/issues$", http.StatusGone, "Issues are disabled for this repo", func() {
			pull = g.pull("longer", "rewords a frozen requirement", holdsWith(holdsSpec, "expire 7", "expire 9"))
		})
		g.showReport(pull)
		pull = g.pull("fees", "adds code that needs a spec", sandbox.Files{"loan/fee.go": "package loan\n\nconst fee = 1\nconst most = 9\n"})
		g.showChecks(pull, traceCheck)
		twin := g.developer.OpenPull(sandbox.NewPull{Head: "fees", Base: "queue"})
		g.settle()
		g.maintainer.Label(twin, "no-spec")
		g.happened("Pull request #%d has the same commit, and the waiver's label.", twin)
		g.showChecks(pull, traceCheck)
		g.showReport(twin)
		g.gh.Hold()
		for range 501 {
			g.repo.Bot("specbot").OpenIssue("Another", "")
		}
		g.gh.Resume()
		pull = g.pull("shorter", "rewords it after specbot has opened 501 more issues", holdsWith(holdsSpec, "expire 7", "expire 5"))
		g.showChecks(pull, traceCheck)
	}},
	{"failures", nil, noModel, func(g *transcript) {
		pull := g.pull("holds", "adds a feature", holds())
		revise := func() { g.run(pull, "/revise remove FR-003") }
		g.failing("POST .*/git/trees$", http.StatusBadGateway, "", func() { g.run(pull, "/revise remove FR-003\n/plan\n/tasks") })
		g.failing("POST .*/git/trees$", http.StatusUnprocessableEntity, "Validation Failed", revise)
		g.failing("PATCH .*/git/refs/", http.StatusUnprocessableEntity, "Update is not a fast forward", revise)
		g.failing("POST .*/issues$", http.StatusGone, "Issues are disabled for this repo", func() { g.run(pull, "/taskstoissues") })
		g.failing(`GET .*/pulls/\d+$`, http.StatusBadGateway, "", func() { g.review(g.reviewer, pull, sandbox.Approved, "") })
		g.showChecks(pull, approvalCheck)
		g.change("holds", "adds a note", sandbox.Files{"NOTES.md": "Notes.\n"})
		g.gh.Inject(sandbox.Fault{Match: "GET .*/issues$", Skip: 1, Status: http.StatusForbidden, Message: "No."})
		g.happened("From here on, GitHub lists the issues only once.")
		g.run(pull, "/taskstoissues")
		permissions := sandbox.DefaultPermissions()
		permissions["contents"] = "read"
		g.repo.Grant(permissions)
		g.happened("The App may only read contents.")
		revise()
	}},
	{"model-drafts", sandbox.Files{constitutionFile: constitution}, withModel, func(g *transcript) {
		issue, release := g.issue(loanTitle, loanIssue), make(chan struct{})
		g.model.Script(modeltest.Reply{Text: modelSpec, Hold: release})
		g.post(g.maintainer, issue, "/specify")
		g.await(issue, "⏳")
		close(release)
		g.happened("The model answers.")
		pull := g.newestPull()
		g.showReport(pull)
		g.ask(pull, "/clarify", `{"questions": [{"text": "Who may renew?", "category": "scope", "options": ["The member", "Anyone"], "recommended": "A", "why": "Loans are private."}]}`)
		g.run(pull, "/clarify Q1: B")
		g.ask(pull, "/revise make it two weeks", swap("- **FR-002**: A renewal MUST add 21 days to the due date.", "- **FR-002**: A renewal MUST add 14 days to the due date.").Text)
		plan := strings.ReplaceAll(holds()[holdsPlan], "[x]", "[ ]")
		plan += "\nSee `loan/renewals.go`.\n"
		g.ask(pull, "/plan", "SEARCH: due date\nLIST: member\nREAD: README.md 3-3", plan, "NO CHANGES: it is there.")
		g.ask(pull, "/plan", plan)
		g.ask(pull, "/tasks", "# Tasks\n\n## Phase 1: User Story 1\n\n- [ ] T001 [US1] Renew in `loan/loan.go` (FR-001, FR-002, SC-001)\n")
		g.ask(pull, "/checklist fairness", `{"items": [{"category": "Limits", "question": "Is the limit the same for all?", "quality": "Clarity", "refs": ["FR-001"]}]}`)
		g.ask(issue, "/constitution ask for docs", `{"principles": [{"title": "Docs", "text": "A change MUST be documented."}], "bump": "minor", "impact": "Plans name their page."}`)
		g.ask(g.issue("Renew by phone", loanIssue), "/fast-spec", modelSpec, "")
		pull = g.pull("holds", "adds a spec and notes", with(holdsOnly(holdsSpec), sandbox.Files{holdsDir + "/research.md": "# Research\n"}))
		var lines []sandbox.LineComment
		for range 31 {
			lines = append(lines, sandbox.LineComment{Path: holdsSpec, Line: 1, Body: "Longer."})
		}
		g.review(g.reviewer, pull, sandbox.CommentOnly, "", append(lines, sandbox.LineComment{Path: holdsDir + "/research.md", Line: 1, Body: "Say more."})...)
		g.ask(pull, "/revise", swap("expire 7 days", "expire 9 days").Text)
		g.remove("holds", holdsDir+"/research.md")
		g.maintainer.Reply(g.repo.Thread(pull).LineComments[31].ID, "/revise")
		g.happened("maintainer replies `/revise` to the comment on that file.")
	}},
	{"model-readings", driftedHolds(), withModel, func(g *transcript) {
		issue := g.issue("Holds vanish", fmt.Sprintf(expiryPanic, 3))
		g.ask(issue, "/analyze --feature holds", `{"points": [{"kind": "terminology", "message": "Queue and hold are mixed.", "fix": "Use one.", "quotes": [{"file": "spec.md", "text": "joins the queue"}, {"file": "spec.md", "text": "place a hold on a book"}]}]}`)
		g.ask(issue, "/converge --feature holds", `{"gaps": [{"requirement": "FR-003", "kind": "contradicts", "task": "Expire after 7 days.", "path": "hold/expire.go", "quote": "func Expire() int { return 3 }"}]}`)
		g.ask(issue, "/converge --feature holds", "")
		g.ask(issue, "/fix", `{"verdict": "new", "reason": "Nothing speaks of this."}`)
		g.ask(issue, "/fix", `{"verdict": "violation", "candidates": [1], "reason": "It expires after 3 days.", "test": "A hold is alive on day 6."}`)
		g.ask(g.issue("A hold expired on a holiday", ""), "/fix", `{"verdict": "ambiguous", "candidates": [1], "reason": "Days are not defined.", "question": "Do closed days count?"}`)
		pull := g.pull("signs", "adds a task that cites nothing", signs("- [ ] T001 Paint\n"))
		g.ask(pull, "/link", `{"links": [{"requirement": "FR-001", "tasks": ["T001"]}]}`)
		g.ask(pull, "/analyze", "")
		pull = g.pull("fines", "adds a Kiro spec and its design", with(fines(), sandbox.Files{".kiro/specs/fines/design.md": "# Design\n"}))
		g.ask(pull, "/plan", "NO CHANGES: it fits.")
	}},
	{"model-baseline", sandbox.Files{"specs/001-member/spec.md": "# Members\n"}, withModel, func(g *transcript) {
		g.push("main", "adds a link", sandbox.Change{Symlinks: sandbox.Files{"lending": "loan"}})
		issue := g.issue("Describe loans", "")
		g.run(issue, "/baseline", "/baseline ../up", "/baseline .env", "/baseline nowhere", "/baseline lending", "/baseline member")
		g.ask(issue, "/baseline loan", loanBaseline)
		g.showThread(g.newestPull())
		g.run(issue, "/baseline loan")
	}},
	{"model-failures", nil, withModel, func(g *transcript) {
		issue := g.issue(loanTitle, loanIssue)
		for _, reply := range []modeltest.Reply{{Raw: `{"type": "message", "content": [{"type": "text", "text": "No."}], "stop_reason": "end_turn"}`}, {Status: http.StatusUnauthorized}, {Status: http.StatusTooManyRequests, RetryAfter: "3600"}} {
			g.model.Script(reply)
			g.happened("The model answers with status %d, and neither a spec nor a count of tokens.", max(reply.Status, http.StatusOK))
			g.run(issue, "/specify")
		}
		for _, setting := range []string{"SPECBOT_MODEL_TOKENS_PER_DAY=1000", "SPECBOT_MODEL_TOKENS_PER_COMMAND=1000"} {
			g.set(setting)
			g.run(issue, "/specify")
		}
	}},
}
