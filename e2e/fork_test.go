package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// proposeFromFork has the outsider open a pull request from a fork's branch "work".
func (w *world) proposeFromFork(files sandbox.Files) (fork *sandbox.Actor, pull int) {
	w.t.Helper()
	fork = w.outsider.Fork()
	fork.Push("work", "Add a feature", files)
	pull = w.outsider.OpenPull(sandbox.NewPull{Head: "outsider:work"})
	w.settle()
	return fork, pull
}

func TestAForkIsToldToAnswerItsQuestionsInTheFile(t *testing.T) {
	w := newWorld(t, nil)
	_, pull := w.proposeFromFork(undecided())
	w.wantText(w.report(pull), "**Next:** write the answers into the spec and push, then ask a reviewer")
	for _, command := range []string{"/clarify", "/analyze"} {
		reply := w.say(w.maintainer, pull, command)
		w.wantText(reply, "into the spec and push")
		w.wantNoText(reply, "`/clarify", "`/plan`", "`/tasks`")
	}
}

func TestAForksTasksAreApprovedFiledAndLabelledButNeverDispatched(t *testing.T) {
	w := newWorld(t, nil)
	fork, pull := w.proposeFromFork(holds())
	w.wantCount("buttons", len(w.check(pull, specCheck).Buttons), 0)
	w.approve(w.reviewer, pull, "success")
	w.wantText(w.say(w.maintainer, pull, "/taskstoissues\n/implement"), "3 issues opened", "Labelled")
	w.closeIssue("T001")
	w.wantText(w.say(w.maintainer, pull, "/status"), "They are ticked after the merge")

	w.maintainer.Push("main", "Dispatch", sandbox.Files{policyFile: "implement:\n  mode: dispatch\n"})
	fork.Push("work", "Tick", sandbox.Files{holdsTasks: strings.Replace(holds()[holdsTasks], "[ ] T001", "[x] T001", 1)})
	for _, thread := range []int{pull, w.issueFor("T002").Number} {
		w.wantText(w.say(w.maintainer, thread, "/implement"), "comes from a fork")
	}
	w.wantCount("events", len(w.repo.Dispatches()), 0)
}

func TestALongRunWakesToTheListThatItMayTrust(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		fromFork  bool
		meanwhile func(who *sandbox.Actor, pull int)
		want      string
	}{
		"a branch's, as it is then":          {want: "21 issues opened"},
		"a fork's, as the command saw it":    {fromFork: true, want: "20 issues opened"},
		"none, once the pull request closes": {fromFork: true, meanwhile: (*sandbox.Actor).Close, want: "no more issues were opened"},
		"the default branch's, once merged":  {fromFork: true, meanwhile: func(who *sandbox.Actor, pull int) { who.Merge(pull) }, want: "21 issues opened"},
	} {
		t.Run(name, func(t *testing.T) {
			redis := miniredis.RunT(t) // its clock is the queue's
			w := newWorld(t, nil, "SPECBOT_WRITES_PER_HOUR=40", "SPECBOT_REDIS_URL=redis://"+redis.Addr())
			author, head := w.developer, "work"
			if test.fromFork {
				author, head = w.outsider.Fork(), "outsider:work"
			}
			author.Push("work", "Catalogue", catalogue(20))
			body := fmt.Sprint("Closes #", w.maintainer.OpenIssue("Catalogue", ""))
			pull := w.outsider.OpenPull(sandbox.NewPull{Head: head, Body: body})
			w.wantText(w.say(w.maintainer, pull, "/taskstoissues"), "is resting until")

			author.Push("work", "One more", catalogue(21))
			if test.meanwhile != nil {
				test.meanwhile(w.maintainer, pull)
			}
			w.settle() // a job in hand would lose its lease as the clock jumps
			redis.SetTime(time.Now().Add(62 * time.Minute))
			w.until(func() bool { return !strings.Contains(w.replies(pull)[0], "so far") })
			w.wantText(w.replies(pull)[0], test.want)
			w.wantCount("replies", len(w.replies(pull)), 1)
		})
	}
}
