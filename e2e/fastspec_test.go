package e2e

import (
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestFastSpecRunsEveryStepOnceDespiteFaults(t *testing.T) {
	for name, fault := range map[string]sandbox.Fault{
		"none":            {Match: "^$"},
		"pull request":    {Match: "POST .*/pulls$", Times: 1, Lose: true},
		"after the plan":  {Match: "POST .*/git/trees$", Skip: 2, Times: 8, Status: 502},
		"after the tasks": {Match: "POST .*/issues/1/comments$", Times: 1, Status: 502},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, nil)
			w.gh.Inject(fault)
			issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
			w.wantText(w.say(w.maintainer, issue, "/fast-spec"), "**Spec**: committed", "**Plan**: committed", "**Tasks**: committed", "#### Coverage")
			w.wantCount("replies", len(w.replies(issue)), 1)
			w.wantCount("pull requests", len(w.repo.Pulls()), 1)
			w.wantText(w.report(w.repo.Pulls()[0].Number), "Plan ✅ → Tasks ✅")

			w.wantNoText(w.say(w.maintainer, issue, "/fast-spec"), "committed")
			w.wantCount("commits", len(w.commits(w.repo.Pulls()[0].Head)), 3)
		})
	}
}

func TestFastSpecStopsAtAQuestionAndAtAGate(t *testing.T) {
	w := newWorld(t, sandbox.Files{policyFile: "approval:\n  required: 1\n  gates: [tasks]\n"})
	issue := w.maintainer.OpenIssue("Reading lists", vagueIssue)
	w.wantText(w.say(w.maintainer, issue, "/fast-spec"), "stopped before `plan`, at an open question", "**Q3** Should guests", "- **B** No")
	pull := w.repo.Pulls()[0]
	w.wantText(w.report(pull.Number), "3 questions to answer")

	w.say(w.maintainer, issue, "/clarify later, Q3: B")
	w.wantText(w.say(w.maintainer, pull.Number, "/fast-spec"), "stopped before `tasks`", "**Plan**: committed", "still needed: 1 from")
	w.reviewer.Approve(pull.Number)
	w.wantText(w.say(w.maintainer, pull.Number, "/fast-spec"), "**Spec**: there already", "**Tasks**: committed", "#### Coverage")
}

func TestFastSpecCarriesOnAfterTheMerge(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.maintainer.Merge(f.pull)
	w.wantText(w.say(w.maintainer, f.pull, "/fast-spec"), "**Plan**: committed", "**Tasks**: committed")
	w.wantNoText(w.say(w.maintainer, f.issue, "/fast-spec"), "committed")
	w.wantCount("pull requests", len(w.repo.Pulls()), 2)
	w.wantCount("commits", len(w.commits(w.repo.Pulls()[1].Head)), 2)
}

func TestFastSpecOfASmallChangeNeedsNoPlan(t *testing.T) {
	w := newWorld(t, nil)
	reply := w.say(w.maintainer, w.maintainer.OpenIssue(loanTitle, loanIssue), "/fast-spec --template small")
	w.wantText(reply, "tasks.md", "#### Coverage")
	w.wantNoText(reply, "plan.md")
	w.wantCount("commits", len(w.commits(w.repo.Pulls()[0].Head)), 1)
}

func TestEveryTemplatePassesTheChecks(t *testing.T) {
	const own = "# Change: [FEATURE NAME]\n\n## Requirements\n\n- **FR-001**: [Who] MUST [what]\n\n## Who Signs Off\n\n[A name]\n"
	w := newWorld(t, sandbox.Files{".specify/templates/change-template.md": own})
	for name, headings := range map[string][]string{
		"feature": {"## User Scenarios", "## Success Criteria"},
		"small":   {"## Why", "## What", "## Constraints"},
		"rfc":     {"Non-Goals", "## Design", "## Alternatives", "## Failure Model", "## Security", "Rollback"},
		"product": {"## Users", "## Data Model", "## API"},
		"change":  {"## Who Signs Off"},
	} {
		w.say(w.maintainer, w.maintainer.OpenIssue(loanTitle, loanIssue), "/specify --template "+name)
		pulls := w.repo.Pulls()
		pull := pulls[len(pulls)-1]
		w.wantText(w.repo.File(pull.Head, "specs/"+pull.Head+"/spec.md"), append(headings, "**FR-001**")...)
		w.wantCheck(pull.Number, specCheck, "success")
		if tasks := w.repo.File(pull.Head, "specs/"+pull.Head+"/tasks.md"); name == "small" {
			w.wantText(tasks, "T001")
			w.wantCount("Verify lines", strings.Count(tasks, "Verify:"), strings.Count(tasks, "- [ ] T"))
		}
	}
	w.wantText(w.say(w.maintainer, w.maintainer.OpenIssue(loanTitle, loanIssue), "/specify --template epic"), "feature, small, rfc, product, change")
	w.wantCount("pull requests", len(w.repo.Pulls()), 5)
}
