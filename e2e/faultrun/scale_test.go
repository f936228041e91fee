//go:build unix

package faultrun

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/git/gittest"
	qt "github.com/specbot-dev/specbot/internal/queue/queuetest"
)

var (
	large = gittest.Shape{Files: 50_000, Features: 500, Seed: 1}
	tenth = gittest.Shape{Files: large.Files / 10, Features: large.Features / 10, Seed: 1}
)

// BenchmarkPushToChecks times a push to a pull request until its three checks are there, with a warm mirror.
// A large repository and one a tenth of its size take turns on one server. -v lists the median's requests.
func BenchmarkPushToChecks(b *testing.B) {
	big, small := gittest.Generate(b, large), gittest.Generate(b, tenth)
	w := newScaleWorld(b)
	projects := []*project{w.newProject("acme/large", big), w.newProject("acme/tenth", small)}
	w.gh.AddLatency(addedLatency)
	for _, kind := range []pushKind{codePush, specPush} {
		b.Run(string(kind), func(b *testing.B) {
			var onLarge, onTenth []timedPush
			for b.Loop() {
				onLarge, onTenth = append(onLarge, projects[0].timePush(b, kind)), append(onTenth, projects[1].timePush(b, kind))
			}
			byTime := func(x, y timedPush) int { return int(x.took - y.took) }
			slices.SortFunc(onLarge, byTime)
			slices.SortFunc(onTenth, byTime)
			median, medianOfTenth := onLarge[len(onLarge)/2], onTenth[len(onTenth)/2]
			costliest := slices.MaxFunc(onLarge, func(x, y timedPush) int { return len(x.rest) - len(y.rest) })
			b.ReportMetric(0, "ns/op") // mostly the waiting between trials
			b.ReportMetric(float64(median.took.Milliseconds()), "median-ms")
			b.ReportMetric(float64(onLarge[len(onLarge)-1].took.Milliseconds()), "worst-ms")
			b.ReportMetric(float64(median.took)/float64(medianOfTenth.took), "times-a-tenth")
			b.ReportMetric(float64(len(costliest.rest)), "most-requests")
			if testing.Verbose() {
				b.Logf("REST: %q\ngit: %q", median.rest, median.git)
			}
		})
	}
}

// newScaleWorld has one replica, which gets every webhook as it is sent.
func newScaleWorld(b *testing.B) *world {
	w := newWorld(b, embedded)
	w.relay.direct.Store(true)
	w.start()
	return w
}

// pushKind is what a push changes. It is also the name of the branch that gets it.
type pushKind string

const (
	codePush pushKind = "code" // source files that three features' tasks name
	specPush pushKind = "spec" // a merged feature's spec
)

// project is a generated repository with a policy, a warm mirror and a pull request for each kind of push.
type project struct {
	*sandbox.Repo
	w         *world
	developer *sandbox.Actor
	features  []gittest.Feature // those that the pushes concern
	pushes    int
}

func (w *world) newProject(name string, from gittest.Generated) *project {
	repo, err := w.gh.ServeRepo(name, from.Dir)
	qt.Must(w.t, err)
	n := len(from.Features)
	p := &project{
		Repo: repo, w: w, developer: repo.User("developer", sandbox.Write),
		features: []gittest.Feature{from.Features[0], from.Features[n/2], from.Features[n-1]},
	}
	repo.User("reviewer", sandbox.Write)
	fetches := func() int { return w.replica(0).gauge(`specbot_mirror_fetches_total{result="done"}`) }
	before := fetches()
	p.developer.Push("main", "Add a policy", sandbox.Files{".github/specbot.yml": "approval:\n  users: [reviewer]\n"})
	for _, kind := range []pushKind{codePush, specPush} {
		p.push(kind)
		p.developer.OpenPull(sandbox.NewPull{Head: string(kind)})
		w.mustAwait("the mirror of "+name, func() bool { return fetches() > before })
		w.settle()
	}
	return p
}

// settle is waitIdle for a relay that passes webhooks straight on.
func (w *world) settle() {
	qt.Must(w.t, w.gh.WaitDelivered(w.ctx))
	w.waitIdle()
}

func (p *project) push(kind pushKind) (sha string) {
	p.pushes++
	files := sandbox.Files{}
	if kind == specPush {
		spec := p.features[0].Dir + "/spec.md"
		files[spec] = p.File("main", spec) + fmt.Sprintf("- **SC-002**: Calls for help fall by %d%% within 3 months.\n", p.pushes)
	} else {
		for _, f := range p.features {
			for _, file := range f.Files[len(f.Files)-2:] {
				files[file] = p.File("main", file) + strings.Repeat("\n", p.pushes)
			}
		}
	}
	return p.developer.Push(string(kind), "Change the "+string(kind), files)
}

// checked reports whether a commit has its three checks. That for approval stays in progress until someone approves.
func (p *project) checked(sha string) bool {
	return p.CheckRun(sha, "specbot/spec").Conclusion != "" && p.CheckRun(sha, "specbot/trace").Conclusion != "" &&
		p.CheckRun(sha, "specbot/approval").Status != ""
}

// wantJudged fails unless the commit's checks name the features that its push concerns.
func (p *project) wantJudged(t testing.TB, kind pushKind, sha string) {
	t.Helper()
	run, features := p.CheckRun(sha, "specbot/trace"), p.features
	if kind == specPush {
		run, features = p.CheckRun(sha, "specbot/spec"), features[:1]
	}
	for _, f := range features {
		if !strings.Contains(run.Title+run.Summary, path.Base(f.Dir)) {
			t.Fatalf("%s does not name %s: %s\n%s", run.Name, f.Dir, run.Title, run.Summary)
		}
	}
}

type timedPush struct {
	took      time.Duration
	rest, git []sandbox.Request // until the bot is idle again
}

func (p *project) timePush(b *testing.B, kind pushKind) timedPush {
	gh := p.w.gh
	// The default branch moves between pushes, as it does where people work.
	p.developer.Push("main", "Note a change", sandbox.Files{"CHANGES.txt": fmt.Sprintln(p.pushes)})
	p.w.settle()
	gh.ResetRequests()
	began, sha := time.Now(), p.push(kind)
	qt.Must(b, gh.Until(p.w.ctx, func() bool { return p.checked(sha) }))
	took := time.Since(began)
	p.w.settle()
	p.wantJudged(b, kind, sha)
	// The server reads the App's deliveries and repositories by the clock, with or without a push.
	rest := slices.DeleteFunc(gh.Requests(), func(r sandbox.Request) bool {
		return strings.HasPrefix(r.Path, "/app/hook/") || r.Path == "/installation/repositories"
	})
	return timedPush{took, rest, gh.GitRequests()}
}
