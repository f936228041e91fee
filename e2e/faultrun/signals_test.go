//go:build unix

package faultrun

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

// point is one of a command's requests.
type point struct {
	method, path string // path is a regular expression, below the repository's
	skip         int    // how many like it come first
}

var (
	createBranch = point{method: http.MethodPost, path: "git/refs"}
	postReply    = point{method: http.MethodPost, path: `issues/\d+/comments`}

	digits = regexp.MustCompile(`\d+`)
)

// writes lists the points at which the bot has written since the last call.
func (r *repo) writes() (points []point) {
	seen := map[point]int{}
	for _, request := range r.w.gh.Requests() {
		if path, ok := strings.CutPrefix(request.Path, "/repos/"+r.FullName()+"/"); ok && request.Method != http.MethodGet {
			p := point{method: request.Method, path: digits.ReplaceAllLiteralString(regexp.QuoteMeta(path), `\d+`)}
			points = append(points, point{p.method, p.path, seen[p]})
			seen[p]++
		}
	}
	r.w.gh.ResetRequests()
	return points
}

// moment is how far a request has got when the signal comes.
type moment string

const (
	before   moment = "before"    // it never reaches GitHub
	after    moment = "after"     // it has taken effect, and is not yet answered
	inFlight moment = "in flight" // it takes effect on release
)

// trap holds requests, so that a signal finds the bot just there.
type trap struct {
	w       *world
	set     int64
	caught  atomic.Int64
	opened  chan struct{}
	release func()
}

func (w *world) newTrap() *trap {
	t := &trap{w: w, opened: make(chan struct{})}
	t.release = sync.OnceFunc(func() { close(t.opened) })
	w.t.Cleanup(t.release)
	return t
}

func (t *trap) add(r *repo, p point, when moment) {
	hold := func(sandbox.Request) {
		t.caught.Add(1)
		<-t.opened
	}
	fault := sandbox.Fault{Match: fmt.Sprintf("^%s /repos/%s/%s$", p.method, r.FullName(), p.path), Skip: p.skip, Times: 1}
	switch when {
	case before:
		fault.Before, fault.Status = hold, http.StatusBadGateway
	case after:
		fault.After = hold
	case inFlight:
		fault.Before = hold
	}
	t.set++
	t.w.gh.Inject(fault)
}

func (t *trap) await() {
	t.w.t.Helper()
	t.w.mustAwait("the bot to reach the trap", func() bool { return t.caught.Load() == t.set })
}

// recordWrites runs the steps undisturbed, to learn which writes each makes.
func (w *world) recordWrites() (bySteps map[string][]point, all []point) {
	f := w.newRepo("acme/rehearsal").newFeature()
	bySteps = map[string][]point{}
	for _, step := range steps {
		f.sendCommand(step)
		w.waitIdle()
		bySteps[step] = f.repo.writes()
		for _, p := range bySteps[step] {
			if !slices.Contains(all, p) {
				all = append(all, p)
			}
		}
	}
	if !slices.Contains(all, createBranch) || !slices.Contains(all, postReply) {
		w.t.Fatalf("the rehearsal missed some writes: %v", all)
	}
	return bySteps, all
}

func TestKilledAtEveryWrite(t *testing.T) {
	t.Parallel()
	stores := []store{embedded}
	if *full {
		stores = append(stores, redis)
	}
	for _, kind := range stores {
		for _, when := range []moment{before, after, inFlight} {
			t.Run(fmt.Sprint(kind, "/", when), func(t *testing.T) {
				t.Parallel()
				killAtEveryWrite(newWorld(t, kind), when)
			})
		}
	}
}

// killAtEveryWrite gives each write a repository of its own, and holds that
// repository's job there. One kill per step then strikes at every point.
func killAtEveryWrite(w *world, when moment) {
	if w.redis == nil && when != inFlight {
		w.env = append(w.env, "SPECBOT_LEASE=100ms") // nothing lands late, so there is no need to wait
	}
	bot := w.start()
	writes, points := w.recordWrites()
	features := make([]*feature, len(points))
	for i, p := range points {
		features[i] = w.newRepo(fmt.Sprint("acme/point-", i)).newFeature()
		w.t.Logf("%s: %v", features[i].repo.FullName(), p)
	}
	for _, step := range steps {
		trap := w.newTrap()
		for i, f := range features {
			if slices.Contains(writes[step], points[i]) {
				trap.add(f.repo, points[i], when)
			}
			f.sendCommand(step)
		}
		trap.await()
		bot = w.crash(bot)
		if when == inFlight {
			pause()
		}
		trap.release()
		w.wantExactlyOnce()
		w.gh.ClearFaults()
		w.t.Logf("/%s was killed at %d points", step, trap.set)
	}
}

// pause is the time in which a successor that did not wait for the dead
// process's requests would repeat them. On a slow machine it proves less.
func pause() { time.Sleep(lease / 8) }

func TestABranchThatLandsLateKeepsItsNumber(t *testing.T) {
	t.Parallel()
	w := newWorld(t, embedded)
	bot, r, trap := w.start(), w.newRepo("acme/library"), w.newTrap()
	first, second := r.newFeature(), r.newFeature()
	r.maintainer.Edit(second.issue, "Place a hold", "Members must be able to place a hold on a book.")
	trap.add(r, createBranch, inFlight)
	first.sendCommand("specify")
	trap.await()
	second.sendCommand("specify")
	// If the successor started at once, the second issue would be first to choose a number.
	w.gh.Inject(sandbox.Fault{Match: fmt.Sprintf("GET .*/issues/%d/comments$", first.issue), Delay: lease / 4})
	w.crash(bot)
	pause()
	trap.release()
	w.wantExactlyOnce()
}

func TestSIGTERMFinishesTheWorkInFlight(t *testing.T) {
	t.Parallel()
	w := newWorld(t, embedded)
	bot, f, trap := w.start(), w.newRepo("acme/library").newFeature(), w.newTrap()
	trap.add(f.repo, createBranch, inFlight)
	f.sendCommand("specify")
	trap.await()
	bot.signal(syscall.SIGTERM)
	w.mustAwait("the drain", func() bool { return bot.logged(func(line logLine) bool { return line.Msg == "stopping" }) != nil })
	later := f.write(f.issue, "plan")
	w.relay.deliver(later.comment)
	trap.release()
	if code := bot.wait(); code != 0 {
		t.Errorf("exit code %d, want 0", code)
	}
	if problems := audit(f.repo.snapshot(), f.repo.features); problems != nil {
		t.Errorf("want /specify finished and /plan not begun, but: %q", problems)
	}

	f.commands = append(f.commands, later)
	w.start()
	w.retire(bot)
	w.wantExactlyOnce()
}

func TestAWriteThatOutlastsTheDrainIsNotRepeated(t *testing.T) {
	t.Parallel()
	w := newWorld(t, redis)
	w.env = append(w.env, "SPECBOT_DRAIN=1ms")
	bot, f, trap := w.start(), w.newRepo("acme/library").newFeature(), w.newTrap()
	trap.add(f.repo, postReply, inFlight)
	f.sendCommand("specify")
	trap.await()
	w.start()
	w.retire(bot)
	bot.signal(syscall.SIGTERM)
	if code := bot.wait(); code != 0 {
		t.Errorf("exit code %d, want 0", code)
	}
	pause()
	trap.release()
	w.wantExactlyOnce()
}

// Each frozen job wakes with the answer to one write in hand, about to send the next.
func TestAWorkerThatLostItsLeaseStopsWriting(t *testing.T) {
	t.Parallel()
	w := newWorld(t, redis)
	frozen, trap := w.start(), w.newTrap()
	writes, _ := w.recordWrites()
	for i, p := range writes["specify"] {
		f := w.newRepo(fmt.Sprint("acme/point-", i)).newFeature()
		trap.add(f.repo, p, after)
		f.sendCommand("specify")
	}
	trap.await()
	w.start()
	w.retire(frozen)
	frozen.signal(syscall.SIGSTOP)
	pause() // a signal takes a moment to stop every thread
	trap.release()

	// A webhook that was on its way waits in the frozen process's socket, and is sent again.
	stranded := w.newRepo("acme/stranded").newFeature()
	specify := stranded.write(stranded.issue, "specify")
	if w.relay.post(frozen, w.relay.webhookOf(specify.comment)) {
		t.Fatal("the frozen process answered")
	}
	stranded.deliver(specify)
	w.wantExactlyOnce()

	w.gh.ResetRequests()
	frozen.signal(syscall.SIGCONT)
	w.mustAwait("the frozen jobs to end", func() bool { return frozen.runs("interrupted") >= int(trap.set) })
	for _, request := range w.gh.Requests() {
		if request.Method != http.MethodGet {
			t.Errorf("after losing its lease, the worker sent %s", request)
		}
	}
	w.wantExactlyOnce()
}
