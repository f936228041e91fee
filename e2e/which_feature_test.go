package e2e

import (
	"fmt"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestEveryThreadOfAFeatureTakesEveryCommand(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.fileTasks("007")
	task := w.issueFor("T002").Number
	w.wantText(w.say(w.maintainer, parent, "/analyze"), "### 007-holds")
	w.wantText(w.say(w.maintainer, task, "/revise replace \"7 days\" with \"9 days\""), "Reworded **FR-003**")
	w.wantText(w.say(w.maintainer, w.maintainer.OpenIssue("Elsewhere", ""), "/checklist api --feature holds"), "checklists/api.md")
	w.wantCount("commits", len(w.commits(w.onlyPull().Head)), 2)
	w.wantText(w.say(w.maintainer, task, "/specify"), "is a task of `007-holds`")
}

func TestAFeatureIsNamedByFolderNameOrNumber(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(sandbox.Files{"specs/008-fines/spec.md": holds()[holdsSpec]})
	for _, command := range []string{"/analyze --feature fines", "/analyze --feature 8", "/status 008", "/status --feature specs/008-fines/"} {
		w.wantText(w.say(w.maintainer, f.pull, command), "### 008-fines")
	}
	w.wantText(w.say(w.maintainer, f.pull, "/taskstoissues please"), "no feature `please`", holdsDir)
}

func TestAThreadWithoutAFeatureNamesARealOne(t *testing.T) {
	w := newWorld(t, holds())
	pull := w.propose("code", sandbox.Files{"hold/queue.go": "package hold\n"})
	w.wantText(w.say(w.maintainer, pull, "/converge"), "`/converge --feature 007-holds`")
	w.wantText(w.say(w.maintainer, pull, "/status"), "changes no feature's files")
}

func TestAnAbandonedFeatureIsSaidToBe(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.say(w.maintainer, f.pull, "/plan\n/tasks\n/taskstoissues")
	w.maintainer.Close(f.pull)
	for _, thread := range []int{f.issue, w.issueFor("T001").Number} {
		w.wantText(w.say(w.maintainer, thread, "/status"), fmt.Sprintf("#%d was closed without being merged", f.pull))
	}
}

func TestASecondFeatureOnAPullRequestIsNotDraftedFromTheFirst(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.developer.Edit(f.pull, "Holds", "Members must be able to queue.")
	w.wantText(w.say(w.maintainer, f.pull, "/specify --name late-fines A late return must cost 10 cents a day."), "`/plan --feature 008-late-fines`")
	w.wantText(w.say(w.maintainer, f.pull, "/plan"), "Say which feature")
	spec := w.repo.File(f.branch, "specs/008-late-fines/spec.md")
	w.wantText(spec, "# Feature Specification: Late fines", "10 cents")
	w.wantNoText(spec, "queue")
}

func TestFixOnAFeaturesOwnIssueNeedsTheError(t *testing.T) {
	w := newWorld(t, nil)
	f := w.specify()
	w.maintainer.Merge(f.pull)
	w.wantText(w.say(w.maintainer, f.issue, "/fix"), "is no bug report")
	w.wantCount("pull requests", len(w.repo.Pulls()), 1)
}
