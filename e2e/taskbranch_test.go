package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// newRollingWorld has a rolling pull request that ticks T001.
func newRollingWorld(t *testing.T) (*world, sandbox.Thread) {
	t.Helper()
	w := newWorld(t, holds())
	w.fileTasks("007")
	w.closeIssue("T001")
	return w, w.rolling()
}

func (w *world) wantBranch(name string, want bool) {
	w.t.Helper()
	if got := slices.Contains(w.repo.Branches(), name); got != want {
		w.t.Fatalf("the branch %s exists: %t, want %t", name, got, want)
	}
}

func TestTheRollingBranchKeepsPeoplesWorkHoweverItGotThere(t *testing.T) {
	t.Parallel()
	amend := func(w *world, pull sandbox.Thread, files sandbox.Files) {
		last := w.repo.Log(pull.Head)[0]
		w.developer.PushChange(sandbox.Change{Branch: pull.Head, Amend: true, Message: last.Message, Author: last.Author, Files: files})
	}
	for name, work := range map[string]func(w *world, pull sandbox.Thread){
		"by a command": func(w *world, pull sandbox.Thread) {
			w.wantText(w.say(w.developer, pull.Number, `/revise replace "7 days" with "9 days"`), "Revised")
		},
		"by amending the list": func(w *world, pull sandbox.Thread) {
			amend(w, pull, w.edited(pull.Head, holdsTasks, "Email the first", "Write to the first"))
		},
		"by amending a file in": func(w *world, pull sandbox.Thread) {
			amend(w, pull, sandbox.Files{"hold/queue.go": "package hold\n"})
		},
	} {
		t.Run(name, func(t *testing.T) {
			w, pull := newRollingWorld(t)
			work(w, pull)
			w.reopenIssue("T001")
			w.wantRolling("none")
			w.developer.Close(pull.Number)
			w.settle()
			w.wantBranch(pull.Head, true)
		})
	}
}

func TestTheRollingBranchIsDeletedAfterUpdateBranch(t *testing.T) {
	w, pull := newRollingWorld(t)
	w.edit(w.developer, "main", "README.md", "books", "books and maps")
	w.developer.MergeBranch(pull.Head, "main")
	w.mergeRolling()
	w.wantBranch(pull.Head, false)
}

func TestTheRollingBranchStaysWhileAPullRequestIsBasedOnIt(t *testing.T) {
	w, pull := newRollingWorld(t)
	w.developer.PushChange(sandbox.Change{Branch: "email", From: pull.Head, Message: "Email", Files: sandbox.Files{"hold/notify.go": "package hold\n"}})
	stacked := w.developer.OpenPull(sandbox.NewPull{Head: "email", Base: pull.Head})
	w.mergeRolling()
	w.wantBranch(pull.Head, true)
	if !w.repo.Thread(stacked).Open {
		t.Error("the pull request that was based on it is closed")
	}
}

func TestTheRollingBranchStaysIfItMovedAfterTheClose(t *testing.T) {
	w, pull := newRollingWorld(t)
	w.gh.Hold()
	w.developer.Close(pull.Number)
	last := w.repo.Log(pull.Head)[0]
	ticked := strings.Replace(w.repo.File(pull.Head, holdsTasks), "[ ] T003", "[x] T003", 1)
	w.developer.PushChange(sandbox.Change{Branch: pull.Head, Amend: true, Message: last.Message, Author: last.Author, Files: sandbox.Files{holdsTasks: ticked}})
	w.deliverAgain(w.gh.Resume())
	w.wantBranch(pull.Head, true)
}
