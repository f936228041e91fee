//go:build unix

package faultrun

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	featuresPerRepo    = 4
	commandsPerFeature = 5
	owners             = 5  // each is one installation
	conversations      = 24 // how many features are under way at once
	faultShare         = 0.1
	repeatedShare      = 0.2
)

type scale struct{ repos, kills, redisRestarts int }

func TestFaultRun(t *testing.T) {
	t.Parallel()
	size := scale{repos: 3, kills: 2, redisRestarts: 1}
	if *full {
		size = scale{repos: 50, kills: 12, redisRestarts: 2}
	}
	for kind, replicas := range map[store]int{embedded: 1, redis: 3} {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			run := &faultRun{world: newWorld(t, kind), random: rand.New(rand.NewPCG(*seed, 0))}
			for range replicas {
				run.start()
			}
			run.play(size)
		})
	}
}

// faultRun takes what is typed, how it is delivered and when processes die from
// the seed. Which request meets which fault also depends on the scheduler.
type faultRun struct {
	*world
	random *rand.Rand

	acknowledged, reordered, repeated atomic.Int64
	kills, redisRestarts              int
}

func (r *faultRun) play(size scale) {
	var scripts []script
	for i := range size.repos {
		repo := r.newRepo(fmt.Sprintf("owner-%d/repo-%d", i%owners, i))
		for range featuresPerRepo {
			scripts = append(scripts, newScript(repo.newFeature(), r.random))
		}
	}
	r.gh.Chaos(*seed, faultShare)
	began, finished := time.Now(), make(chan struct{})
	go func() {
		defer close(finished)
		// A repository's features start together, and so compete for numbers.
		var people errgroup.Group
		people.SetLimit(conversations)
		for _, s := range scripts {
			people.Go(func() error { r.runScript(s); return nil })
		}
		_ = people.Wait() // the audit reports what they could not do
	}()
	r.disrupt(size, len(scripts)*commandsPerFeature)
	<-finished
	r.wantExactlyOnce()
	if _, err := exec.LookPath("git"); err == nil && !slices.ContainsFunc(r.gh.GitRequests(), isPack) {
		r.t.Error("git is installed, and no replica fetched anything")
	}
	r.summarise(time.Since(began))
}

func isPack(r sandbox.Request) bool { return r.Git == sandbox.GitPack }

// script is one feature's commands: some on its issue, then the rest on its pull request.
type script struct {
	*feature
	onIssue, onPull []string
	random          *rand.Rand
}

func newScript(f *feature, random *rand.Rand) script {
	names := slices.Clone(steps)
	for extras := []string{"specify", "plan", "tasks", "status", "help"}; len(names) < commandsPerFeature; {
		names = slices.Insert(names, random.IntN(len(names)+1), extras[random.IntN(len(extras))])
	}
	least := slices.Index(names, "specify") + 1
	split := least + random.IntN(len(names)-least+1)
	return script{f, names[:split], names[split:], rand.New(rand.NewPCG(random.Uint64(), 0))}
}

func (r *faultRun) runScript(s script) {
	r.round(s, s.issue, s.onIssue)
	if pulls := pullsOf(s.issue, s.repo.Pulls()); len(pulls) > 0 {
		r.round(s, pulls[0].Number, s.onPull)
	}
}

// round writes commands on a thread, delivers them and waits for the last reply.
// Each is acknowledged before the next is sent, or their order would be unknown.
func (r *faultRun) round(s script, thread int, names []string) {
	var written []command
	for _, name := range names {
		written = append(written, s.write(thread, name))
	}
	if len(written) == 0 {
		return
	}
	order := slices.Clone(written)
	if s.random.IntN(2) == 0 {
		s.random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	}
	for i, c := range order {
		s.deliver(c)
		r.acknowledged.Add(1)
		if c != written[i] {
			r.reordered.Add(1)
		}
		r.maybeRepeat(s, order[s.random.IntN(i+1)])
	}
	last := order[len(order)-1]
	r.await(func() bool {
		time.Sleep(5 * poll) // snapshots are costly, and many are waiting
		for _, comment := range s.repo.Thread(thread).Comments {
			if strings.Contains(comment.Body, last.key()) {
				return true
			}
		}
		return false
	})
	for _, c := range order {
		r.maybeRepeat(s, c)
	}
}

func (r *faultRun) maybeRepeat(s script, c command) {
	if s.random.Float64() < repeatedShare {
		r.relay.deliver(c.comment)
		r.repeated.Add(1)
	}
}

// disrupt kills replicas and Redis, spread over the run by its progress.
func (r *faultRun) disrupt(size scale, commands int) {
	disruptions := slices.Repeat([]func(){r.killReplica}, size.kills)
	if r.redis != nil {
		disruptions = append(disruptions, slices.Repeat([]func(){r.restartRedis}, size.redisRestarts)...)
	}
	r.random.Shuffle(len(disruptions), func(i, j int) { disruptions[i], disruptions[j] = disruptions[j], disruptions[i] })
	stretch := commands / (len(disruptions) + 1)
	for i, disruption := range disruptions {
		due := int64(i*stretch + stretch/2 + r.random.IntN(stretch))
		r.mustAwait("commands to be acknowledged", func() bool { return r.acknowledged.Load() >= due })
		disruption()
	}
}

func (r *faultRun) killReplica() {
	r.crash(r.replica(r.random.IntN(1 << 16)))
	r.kills++
}

// restartRedis keeps it down for a moment and for longer than a lease, in turn.
func (r *faultRun) restartRedis() {
	r.redis.Kill()
	time.Sleep([]time.Duration{lease / 4, lease * 5 / 4}[r.redisRestarts%2])
	r.redis.Start()
	r.redisRestarts++
}

func (r *faultRun) summarise(took time.Duration) {
	var pulls, commits, comments int
	faulted := func(requests []sandbox.Request) string {
		return fmt.Sprint(len(lists.Filter(requests, func(r sandbox.Request) bool { return r.Fault })), " of ", len(requests))
	}
	for _, repo := range r.repos {
		s := repo.snapshot()
		pulls += len(s.pulls)
		for _, b := range s.branches {
			commits += len(b.commits)
		}
		for _, botComments := range s.botComments {
			comments += len(botComments)
		}
	}
	runs := func(outcome string) (n int) {
		for _, p := range r.processes {
			n += p.runs(outcome)
		}
		return n
	}
	r.t.Logf("seed %d: %d commands over %d repositories in %v", *seed, r.acknowledged.Load(), len(r.repos), took.Round(time.Second))
	r.t.Logf("killed: %d replicas, Redis %d times", r.kills, r.redisRestarts)
	r.t.Logf("deliveries: %d commands out of place, %d repeated; %d attempts refused", r.reordered.Load(), r.repeated.Load(), r.relay.refused.Load())
	r.t.Logf("GitHub: %s REST answers and %s to git failed or lost", faulted(r.gh.Requests()), faulted(r.gh.GitRequests()))
	r.t.Logf("runs of jobs: %d retried, %d interrupted, %d gave up", runs("retried"), runs("interrupted"), runs("gave_up"))
	r.t.Logf("result: %d pull requests, %d commits, %d comments", pulls, commits, comments)
}
