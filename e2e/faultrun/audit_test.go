//go:build unix

package faultrun

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

const reportMarker = "<!-- specbot:report -->"

// snapshot is what a person would find in a repository.
type snapshot struct {
	branches    map[string]*branch // all but the default one
	pulls       []sandbox.Thread
	botComments map[int][]string // the bot's comments, by thread
}

type branch struct {
	commits []sandbox.Commit // beyond the default branch, oldest first
	checks  []string         // the names of the runs on its head
}

func (r *repo) snapshot() *snapshot {
	s := &snapshot{branches: map[string]*branch{}, pulls: r.Pulls(), botComments: map[int][]string{}}
	for _, name := range r.Branches() {
		if name == "main" {
			continue
		}
		b := &branch{commits: r.Commits("", name)}
		for _, run := range r.CheckRuns(name) {
			b.checks = append(b.checks, run.Name)
		}
		s.branches[name] = b
	}
	for _, thread := range slices.Concat(r.Issues(), s.pulls) {
		for _, comment := range thread.CommentsBy(r.w.gh.App().Login) {
			s.botComments[thread.Number] = append(s.botComments[thread.Number], comment.Body)
		}
	}
	return s
}

func pullsOf(issue int, all []sandbox.Thread) []sandbox.Thread {
	origin := regexp.MustCompile(fmt.Sprintf(`<!-- specbot:feature .*"issue":%d\b`, issue))
	return slices.DeleteFunc(slices.Clone(all), func(pull sandbox.Thread) bool { return !origin.MatchString(pull.Body) })
}

// key is how the bot's reply and commit name a command.
func (c command) key() string { return fmt.Sprintf("comment-%d-0", c.comment) }

// The steps, in order, and the file that each commits.
var (
	steps     = []string{"specify", "plan", "tasks"}
	stepFiles = []string{"spec.md", "plan.md", "tasks.md"}
)

// effect is what a command must do.
type effect struct {
	command
	reply string // a phrase in it
	file  string // empty if it must commit nothing
}

// effects is the model that the bot is held to: each step happens the first
// time that it is asked for after the one before it.
func effects(commands []command) []effect {
	var all []effect
	done := 0
	for _, c := range commands {
		e := effect{command: c}
		switch step := slices.Index(steps, c.name); {
		case c.name == "help":
			e.reply = "Lists the commands"
		case step == done:
			e.reply, e.file = stepFiles[step], stepFiles[step]
			done++
		case done == 0 && c.name == "status":
			e.reply = "Left out:" // the end of the list of all features
		case done == 0:
			e.reply = "no spec yet"
		case c.name == "status":
			e.reply = "Spec ✅"
		case step > done:
			e.reply = "no plan yet"
		case c.name == "specify":
			e.reply = "already has the spec"
		default:
			e.reply = "nothing was committed"
		}
		all = append(all, e)
	}
	return all
}

type auditor struct {
	*snapshot
	problems []string
}

func (a *auditor) problem(format string, args ...any) {
	a.problems = append(a.problems, fmt.Sprintf(format, args...))
}

// audit lists all that was lost, doubled or done out of order. Every feature
// must have been given /specify.
func audit(s *snapshot, features []*feature) []string {
	a := &auditor{snapshot: s}
	a.checkNumbers(len(features))
	if len(s.pulls) != len(features) {
		a.problem("%d pull requests for %d features", len(s.pulls), len(features))
	}
	for _, f := range features {
		want := effects(f.commands)
		a.checkReplies(f.issue, a.botComments[f.issue], want)
		if pulls := pullsOf(f.issue, s.pulls); len(pulls) != 1 {
			a.problem("#%d has %d pull requests", f.issue, len(pulls))
		} else {
			a.checkPull(pulls[0], want)
		}
	}
	return a.problems
}

func (a *auditor) checkNumbers(features int) {
	var got, want []string
	for name := range a.branches {
		number, _, _ := strings.Cut(name, "-")
		got = append(got, number)
	}
	for i := range features {
		want = append(want, fmt.Sprintf("%03d", i+1))
	}
	slices.Sort(got)
	if !slices.Equal(got, want) {
		a.problem("the branches have the numbers %v, want %v", got, want)
	}
}

func (a *auditor) checkReplies(thread int, replies []string, want []effect) {
	want = slices.DeleteFunc(slices.Clone(want), func(e effect) bool { return e.thread != thread })
	if len(replies) != len(want) {
		a.problem("#%d has %d replies to %d commands", thread, len(replies), len(want))
		return
	}
	for i, e := range want {
		final := fmt.Sprintf(`{"to":%q,"state":"done"`, e.key())
		if !strings.Contains(replies[i], final) || !strings.Contains(strings.ToLower(replies[i]), strings.ToLower(e.reply)) {
			a.problem("reply %d on #%d should answer /%s (%s) with %q, but is:\n%s", i+1, thread, e.name, e.key(), e.reply, replies[i])
		}
	}
}

func (a *auditor) checkPull(pull sandbox.Thread, want []effect) {
	var reports, replies []string
	for _, body := range a.botComments[pull.Number] {
		if strings.HasPrefix(body, reportMarker) {
			reports = append(reports, body)
		} else {
			replies = append(replies, body)
		}
	}
	a.checkReplies(pull.Number, replies, want)
	if len(reports) != 1 {
		a.problem("#%d has %d reports", pull.Number, len(reports))
	} else if !strings.Contains(reports[0], "Checked at "+pull.HeadSHA[:7]) {
		a.problem("the report on #%d is stale", pull.Number)
	}
	b := a.branches[pull.Head]
	if b == nil {
		a.problem("#%d has no branch", pull.Number)
		return
	}
	a.checkCommits(pull.Head, b.commits, want)
	for _, check := range []string{"specbot/spec", "specbot/approval", "specbot/trace"} {
		if !slices.Contains(b.checks, check) {
			a.problem("#%d lacks the check %s", pull.Number, check)
		}
	}
}

func (a *auditor) checkCommits(branch string, commits []sandbox.Commit, want []effect) {
	want = slices.DeleteFunc(slices.Clone(want), func(e effect) bool { return e.file == "" })
	if len(commits) != len(want) {
		a.problem("%s has %d commits, want %d", branch, len(commits), len(want))
		return
	}
	for i, e := range want {
		adds := slices.ContainsFunc(commits[i].Changes, func(c sandbox.FileChange) bool {
			return c.Status == "added" && c.Path == path.Join("specs", branch, e.file)
		})
		if !adds || !strings.Contains(commits[i].Message, e.key()+"/") {
			a.problem("commit %d on %s should add %s for %s, but is:\n%s", i+1, branch, e.file, e.key(), commits[i].Message)
		}
	}
}

func TestTheAuditFindsWhatIsWrong(t *testing.T) {
	t.Parallel()
	w := newWorld(t, embedded)
	w.start()
	r := w.newRepo("acme/library")
	f := r.newFeature()
	for _, name := range []string{"tasks", "specify", "plan"} {
		f.sendCommand(name)
	}
	w.wantExactlyOnce()
	if t.Failed() {
		return
	}
	issue, pull, head := f.issue, r.Pulls()[0].Number, r.Pulls()[0].Head
	for _, test := range []struct {
		want    string
		corrupt func(s *snapshot)
	}{
		{"2 replies to 3", func(s *snapshot) { s.botComments[issue] = s.botComments[issue][1:] }},
		{"4 replies to 3", func(s *snapshot) { s.botComments[issue] = append(s.botComments[issue], s.botComments[issue][2]) }},
		{"should answer /tasks", func(s *snapshot) { slices.Reverse(s.botComments[issue]) }},
		{"should answer /plan", func(s *snapshot) {
			s.botComments[issue][2] = strings.Replace(s.botComments[issue][2], `"done"`, `"failed"`, 1)
		}},
		{"0 reports", func(s *snapshot) { s.botComments[pull] = nil }},
		{"2 reports", func(s *snapshot) { s.botComments[pull] = slices.Repeat(s.botComments[pull], 2) }},
		{"is stale", func(s *snapshot) { s.pulls[0].HeadSHA = s.branches[head].commits[0].SHA }},
		{"0 pull requests", func(s *snapshot) { s.pulls = nil }},
		{"2 pull requests", func(s *snapshot) { s.pulls = slices.Repeat(s.pulls, 2) }},
		{"[001 001]", func(s *snapshot) { s.branches["001-other"] = s.branches[head] }},
		{"has no branch", func(s *snapshot) { clear(s.branches) }},
		{"1 commits, want 2", func(s *snapshot) { s.branches[head].commits = s.branches[head].commits[:1] }},
		{"4 commits, want 2", func(s *snapshot) { s.branches[head].commits = slices.Repeat(s.branches[head].commits, 2) }},
		{"should add spec.md", func(s *snapshot) { slices.Reverse(s.branches[head].commits) }},
		{"lacks the check", func(s *snapshot) { s.branches[head].checks = nil }},
	} {
		s := r.snapshot()
		test.corrupt(s)
		if found := strings.Join(audit(s, r.features), "\n"); !strings.Contains(found, test.want) {
			t.Errorf("the audit did not say %q, but:\n%s", test.want, found)
		}
	}
}
