package e2e

import (
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

const (
	noMirrors   = "SPECBOT_CACHE_SIZE=0"
	notSearched = "Not searched"
)

// taskFile changes a file that only a task of the holds feature ties to it.
var taskFile = sandbox.Files{"hold/queue.go": "package hold\n"}

// contentRequests are the requests for what a mirror holds.
func (w *world) contentRequests() (paths []string) {
	for _, r := range w.gh.Requests() {
		if r.Method == http.MethodGet && (strings.Contains(r.Path, "/git/trees/") || strings.Contains(r.Path, "/git/blobs/") || strings.Contains(r.Path, "/compare/")) {
			paths = append(paths, r.Path)
		}
	}
	return paths
}

func TestChecksDoNotWaitForTheFirstFetchAndAreRunAgainAfterIt(t *testing.T) {
	w := newWorld(t, holds())
	release := make(chan struct{})
	w.gh.Inject(sandbox.Fault{Git: true, Before: func(sandbox.Request) { <-release }})
	w.developer.Push("queue", "Queue the holds", taskFile)
	pull := w.developer.OpenPull(sandbox.NewPull{Head: "queue"})
	w.until(func() bool { return w.check(pull, specCheck).Conclusion != "" })
	first := w.check(pull, traceCheck).Summary
	close(release)
	w.wantCount("lines about what was not searched", strings.Count(first, notSearched), 1)

	w.settle()
	w.wantText(w.report(pull), "FR-001")
	w.wantNoText(w.check(pull, traceCheck).Summary, notSearched)
}

func TestARepositoryThatDoesNotUseSpecbotIsNeverFetched(t *testing.T) {
	w := newWorld(t, nil)
	w.use(w.gh.CreateRepo("acme/plain", sandbox.Files{"README.md": "Plain\n"}))
	pull := w.propose("work", sandbox.Files{"main.go": "package main\n"})
	w.wantCheck(pull, traceCheck, "success")
	w.wantNoText(w.check(pull, traceCheck).Summary, notSearched)
	w.say(w.outsider, pull, "/help")
	w.maintainer.Merge(pull)
	w.settle()
	w.wantCount("fetches", w.repo.Fetches(), 0)

	w.say(w.maintainer, pull, "/help")
	w.wantCount("fetches", w.repo.Fetches(), 1)
}

func TestAWarmMirrorServesAllContentEvenAForks(t *testing.T) {
	w := newWorld(t, with(configured(), holds()))
	f := w.specify()
	w.gh.ResetRequests()
	w.say(w.maintainer, f.pull, "/plan\n/tasks")
	w.approve(w.reviewer, f.pull, "success")
	_, pull := w.proposeFromFork(taskFile)
	w.wantText(w.report(pull), "FR-001")
	if paths := w.contentRequests(); len(paths) > 0 {
		t.Errorf("the API was asked for %v", paths)
	}
}

func TestEverythingWorksThroughTheAPIAlone(t *testing.T) {
	for name, env := range map[string]string{"mirrors off": noMirrors, "too large": "SPECBOT_CACHE_SIZE=100", "git refused": "SPECBOT_CACHE_SIZE=1GiB"} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, with(holds(), sandbox.Files{"specs/002-fines/spec.md": "# Fines\n"}), env)
			if name == "git refused" {
				w.gh.Inject(sandbox.Fault{Git: true, Status: http.StatusForbidden})
			}
			f := w.specify()
			w.say(w.maintainer, f.pull, "/plan\n/tasks")
			w.wantText(w.repo.File(f.branch, f.dir+"/tasks.md"), "T001")
			w.approve(w.reviewer, f.pull, "success")
			w.edit(w.developer, f.branch, f.dir+"/spec.md", "21 days", "14 days")
			w.wantCheck(f.pull, approvalCheck, "in_progress")

			pull := w.propose("tagged", sandbox.Files{"loan/hold.go": "// @req 007/FR-003\n"})
			w.wantText(w.report(pull), "FR-003")
			w.wantCount("lines about what was not searched", strings.Count(w.report(pull), notSearched), 1)
		})
	}
}

func TestLosingTheCacheCostsOnlyTime(t *testing.T) {
	cache := t.TempDir()
	w := newWorld(t, holds(), "SPECBOT_CACHE_DIR="+cache)
	pull := w.propose("queue", sandbox.Files{"README.md": "Queue\n"})
	w.must(os.RemoveAll(cache))
	w.developer.Push("queue", "Queue the holds", taskFile)
	w.settle()
	w.wantText(w.report(pull), "FR-001")
	w.wantNoText(w.report(pull), notSearched)
}

func TestTheAuthorOfACommitPastGitHubsListCannotApproveIt(t *testing.T) {
	for _, env := range []string{"SPECBOT_CACHE_SIZE=1GiB", noMirrors} {
		t.Run(env, func(t *testing.T) {
			w := newWorld(t, nil, env)
			// The commit is in the middle, whichever end GitHub lists.
			pad := func() {
				for range 250 {
					w.developer.Push("holds", "Note", sandbox.Files{"notes": w.repo.SHA("holds")})
				}
			}
			w.developer.Push("holds", "Specify holds", holds())
			pad()
			w.developer.PushChange(sandbox.Change{Branch: "holds", Message: "Longer", Author: "reviewer", Files: w.edited("holds", holdsSpec, "7 days", "10 days")})
			pad()
			pull := w.developer.OpenPull(sandbox.NewPull{Head: "holds"})
			w.settle()
			w.approve(w.reviewer, pull, "in_progress")
			w.approve(w.maintainer, pull, "success")
		})
	}
}
