// Package e2e drives the real server through the sandbox, and asserts what a
// person would see on GitHub.
package e2e

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/demo/sandbox/conform"
	"github.com/specbot-dev/specbot/internal/git/gittest"
	"github.com/specbot-dev/specbot/internal/server"
	"github.com/specbot-dev/specbot/internal/server/config"
)

const (
	specCheck     = "specbot/spec"
	approvalCheck = "specbot/approval"
	traceCheck    = "specbot/trace"
	reportMarker  = "<!-- specbot:report -->"
	policyFile    = ".github/specbot.yml"

	// patience is far more than any wait needs, even on a loaded machine.
	patience = 3 * time.Minute
)

// world is one GitHub, one repository with the App installed, and the bot.
type world struct {
	t    *testing.T
	gh   *sandbox.Server
	repo *sandbox.Repo
	bot  *server.Server
	env  []string

	// These two are the bot's from its next start.
	log       slog.Handler
	lateWrite time.Duration // short, since the sandbox shows a write at once

	// The first three have write permission.
	maintainer, reviewer, developer, outsider *sandbox.Actor
}

// newWorld starts a parallel test on the library project, with files laid over
// it. env holds further settings, as NAME=value.
func newWorld(t *testing.T, files sandbox.Files, env ...string) *world {
	t.Helper()
	t.Parallel()
	w := newStoppedWorld(t, files, env...)
	w.start()
	return w
}

func newStoppedWorld(t *testing.T, files sandbox.Files, env ...string) *world {
	t.Helper()
	if !slices.Contains(env, noMirrors) {
		gittest.Require(t)
	}
	gh, err := sandbox.New(sandbox.Options{Fail: func(err error) { t.Errorf("GitHub would refuse this: %v", err) }})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(gh.Close)
	conform.Check(t, gh)
	app := gh.App()
	w := &world{t: t, gh: gh, lateWrite: 50 * time.Millisecond, env: append([]string{
		"SPECBOT_LISTEN=127.0.0.1:0", "SPECBOT_DATA_DIR=" + t.TempDir(), "SPECBOT_GITHUB_API_URL=" + gh.URL(),
		fmt.Sprint("SPECBOT_APP_ID=", app.ID), "SPECBOT_PRIVATE_KEY=" + string(app.PrivateKey), "SPECBOT_WEBHOOK_SECRET=" + app.WebhookSecret,
		"SPECBOT_WRITES_PER_MINUTE=0", "SPECBOT_WRITES_PER_HOUR=0",
	}, env...)}
	w.log = slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn})
	w.use(gh.CreateRepo("acme/library", with(project(), files)))
	return w
}

// use makes repo the one that the world's people and helpers work on.
func (w *world) use(repo *sandbox.Repo) {
	w.repo = repo
	w.maintainer, w.reviewer = repo.User("maintainer", sandbox.Admin), repo.User("reviewer", sandbox.Write)
	w.developer, w.outsider = repo.User("developer", sandbox.Write), repo.User("outsider", sandbox.Read)
}

func (w *world) start() {
	w.t.Helper()
	cfg, err := config.Load(w.env)
	w.must(err)
	bot, err := server.Start(w.t.Context(), cfg, server.Options{Log: slog.New(w.log), FirstRetry: 2 * time.Millisecond, LateWrite: w.lateWrite, FetchPatience: patience})
	w.must(err)
	w.t.Cleanup(func() { w.must(bot.Stop()) })
	w.bot = bot
	w.gh.SetWebhookURL(bot.URL() + "/webhook")
}

// restart keeps the queue's file and empties every cache.
func (w *world) restart() {
	w.t.Helper()
	w.must(w.bot.Stop())
	w.start()
}

func (w *world) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

// settle waits until the bot has dealt with everything, its own echoes included.
func (w *world) settle() {
	w.t.Helper()
	ctx, cancel := context.WithTimeout(w.t.Context(), patience)
	defer cancel()
	for seen := -1; seen != len(w.gh.Deliveries()); {
		seen = len(w.gh.Deliveries())
		w.must(w.gh.WaitDelivered(ctx))
		w.must(w.bot.Idle(ctx))
		w.must(w.gh.WaitDelivered(ctx))
	}
}

// until waits for something to be true on GitHub while the bot may still be busy.
func (w *world) until(condition func() bool) {
	w.t.Helper()
	ctx, cancel := context.WithTimeout(w.t.Context(), patience)
	defer cancel()
	w.must(w.gh.Until(ctx, condition))
}

// say posts a comment and returns the replies to it, joined.
func (w *world) say(who *sandbox.Actor, number int, text string) string {
	w.t.Helper()
	before := len(w.replies(number))
	who.Comment(number, text)
	w.settle()
	return strings.Join(w.replies(number)[before:], "\n")
}

// replies are the bot's comments on a thread, other than the report.
func (w *world) replies(number int) []string {
	var bodies []string
	for _, comment := range w.repo.Thread(number).CommentsBy(w.gh.App().Login) {
		if !strings.HasPrefix(comment.Body, reportMarker) {
			bodies = append(bodies, comment.Body)
		}
	}
	return bodies
}

// reportComment is a pull request's report: zero if there is none, and a failure if there are two.
func (w *world) reportComment(pull int) sandbox.Comment {
	w.t.Helper()
	reports := slices.DeleteFunc(w.repo.Thread(pull).CommentsBy(w.gh.App().Login), func(c sandbox.Comment) bool {
		return !strings.HasPrefix(c.Body, reportMarker)
	})
	if len(reports) > 1 {
		w.t.Fatalf("#%d has %d reports", pull, len(reports))
	}
	return append(reports, sandbox.Comment{})[0]
}

func (w *world) report(pull int) string {
	w.t.Helper()
	return w.reportComment(pull).Body
}

// check is the newest run of a check on a pull request's head.
func (w *world) check(pull int, name string) sandbox.CheckRun {
	return w.repo.CheckRun(w.repo.Thread(pull).HeadSHA, name)
}

// wantCheck takes a conclusion, or "in_progress".
func (w *world) wantCheck(pull int, name, want string) {
	w.t.Helper()
	if run := w.check(pull, name); run.Conclusion != want && run.Status != want {
		w.t.Fatalf("%s on #%d is %s %s, want %s: %s\n%s", name, pull, run.Status, run.Conclusion, want, run.Title, run.Summary)
	}
}

// feature is a feature and the threads that it lives in.
type feature struct {
	issue, pull int
	branch, dir string
}

// specify has the maintainer run /specify on a new issue about renewing loans.
func (w *world) specify() feature {
	w.t.Helper()
	issue := w.maintainer.OpenIssue(loanTitle, loanIssue)
	reply := w.say(w.maintainer, issue, "/specify --name loan-renewal")
	pulls := w.repo.Pulls()
	if len(pulls) == 0 || pulls[len(pulls)-1].Number < issue {
		w.t.Fatalf("/specify opened no pull request, and said:\n%s", reply)
	}
	pull := pulls[len(pulls)-1]
	return feature{issue: issue, pull: pull.Number, branch: pull.Head, dir: "specs/" + pull.Head}
}

// propose has the developer push files to a new branch and open its pull request.
func (w *world) propose(branch string, files sandbox.Files) (pull int) {
	w.t.Helper()
	w.developer.Push(branch, "Work on "+branch, files)
	pull = w.developer.OpenPull(sandbox.NewPull{Head: branch})
	w.settle()
	return pull
}

// handWritten is a pull request with the hand-written holds feature, and any further files.
func (w *world) handWritten(more sandbox.Files) feature {
	w.t.Helper()
	return feature{pull: w.propose("holds", with(holds(), more)), branch: "holds", dir: holdsDir}
}

// edit has someone replace text in a file on a branch.
func (w *world) edit(who *sandbox.Actor, branch, file, old, replacement string) {
	w.t.Helper()
	who.Push(branch, "Edit "+file, w.edited(branch, file, old, replacement))
	w.settle()
}

func (w *world) edited(branch, file, old, replacement string) sandbox.Files {
	w.t.Helper()
	text := w.repo.File(branch, file)
	w.wantText(text, old)
	return sandbox.Files{file: strings.Replace(text, old, replacement, 1)}
}

func (w *world) commits(branch string) []sandbox.Commit { return w.repo.Commits("", branch) }

func (w *world) wantText(text string, parts ...string) {
	w.t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			w.t.Fatalf("missing %q in:\n%s", part, text)
		}
	}
}

// wantNoText also fails on empty text, which is what a bot that did nothing leaves.
func (w *world) wantNoText(text string, parts ...string) {
	w.t.Helper()
	if text == "" {
		w.t.Fatalf("there is no text to search for %q", parts)
	}
	for _, part := range parts {
		if strings.Contains(text, part) {
			w.t.Fatalf("unwanted %q in:\n%s", part, text)
		}
	}
}

// wantRefusal fails unless GitHub answered one of the bot's requests with one of the statuses.
func (w *world) wantRefusal(statuses ...int) {
	w.t.Helper()
	if !slices.ContainsFunc(w.gh.Requests(), func(r sandbox.Request) bool { return slices.Contains(statuses, r.Status) }) {
		w.t.Fatalf("no request was answered with %v, so the bot never met the refusal", statuses)
	}
}

func (w *world) wantCount(what string, got, want int) {
	w.t.Helper()
	if got != want {
		w.t.Fatalf("%d %s, want %d", got, what, want)
	}
}

func with(base, more sandbox.Files) sandbox.Files {
	all := sandbox.Files{}
	maps.Copy(all, base)
	maps.Copy(all, more)
	return all
}

// onlyPull is the repository's one pull request.
func (w *world) onlyPull() sandbox.Thread {
	w.t.Helper()
	w.wantCount("pull requests", len(w.repo.Pulls()), 1)
	return w.repo.Pulls()[0]
}
