package sandbox

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"regexp"
	"time"
)

// Fault is something that happens to matching requests. With neither Status nor Lose, they succeed.
type Fault struct {
	Git   bool    // affect git's requests, and not those to the REST API
	Match string  // a regular expression for "METHOD /path", such as "POST .*/comments$"; empty matches all
	Skip  int     // let this many pass first
	Times int     // then affect this many; 0 is without end
	Share float64 // affect only this share of them, at random; 0 is all
	Seed  uint64  // of that randomness

	Status  int // answer with this, and do nothing
	Message string
	Header  http.Header
	Lose    bool // do the work all the same, then answer with Status or, if that is 0, drop the connection (for git, halfway through the answer)

	Delay  time.Duration // before the work
	Before func(Request) // runs before the work; it may use the sandbox, and may block
	After  func(Request) // runs between the work and the reply

	docs string
}

type activeFault struct {
	Fault
	match         *regexp.Regexp
	random        *rand.Rand
	seen, applied int
}

// Inject adds a fault, and returns a function that removes it. Where several would fail a request, the oldest does.
func (s *Server) Inject(f Fault) (remove func()) {
	active := &activeFault{Fault: f, random: rand.New(rand.NewPCG(f.Seed, 0))}
	s.attempt(func() (err error) {
		active.match, err = regexp.Compile(f.Match)
		if err != nil {
			return fmt.Errorf("a fault's Match: %w", err)
		}
		s.faults = append(s.faults, active)
		return nil
	})
	return func() {
		s.update(func() { s.faults = without(s.faults, active) })
	}
}

// ClearFaults removes all faults.
func (s *Server) ClearFaults() { s.update(func() { s.faults = nil }) }

// FailNext answers the next n matching requests with status.
func (s *Server) FailNext(match string, n, status int) {
	s.Inject(Fault{Match: match, Times: n, Status: status})
}

// LoseNext carries out the next n matching requests, and drops the connection in place of each reply.
func (s *Server) LoseNext(match string, n int) { s.Inject(Fault{Match: match, Times: n, Lose: true}) }

// Chaos breaks a share of all requests until ClearFaults: half fail with 502, and half are carried out but go unanswered.
func (s *Server) Chaos(seed uint64, share float64) {
	if half := share / 2; half > 0 {
		s.injectEverywhere(Fault{Share: half, Seed: seed, Status: http.StatusBadGateway})
		s.injectEverywhere(Fault{Share: half / (1 - half), Seed: ^seed, Lose: true})
	}
}

// AddLatency delays every answer, of the REST API and to git, until ClearFaults.
func (s *Server) AddLatency(d time.Duration) { s.injectEverywhere(Fault{Delay: d}) }

func (s *Server) injectEverywhere(f Fault) {
	s.Inject(f)
	f.Git = true
	s.Inject(f)
}

// PrimaryLimit answers the next n matching requests with status (403 or 429) and a quota that is spent until wait from now.
func (s *Server) PrimaryLimit(match string, n, status int, wait time.Duration) {
	s.injectRefusal(match, n, primaryLimit(status, 5000, s.opts.Now().Add(wait+time.Second-1)))
}

// SecondaryLimit answers the next n matching requests with status (403 or 429) and, unless wait is 0, Retry-After.
func (s *Server) SecondaryLimit(match string, n, status int, wait time.Duration) {
	s.injectRefusal(match, n, secondaryLimit(status, wait))
}

func (s *Server) injectRefusal(match string, n int, e *apiError) {
	s.Inject(Fault{Match: match, Times: n, Status: e.Status, Message: e.Message, Header: e.header, docs: e.Docs})
}

func (f *Fault) fails() bool { return f.Status != 0 || f.Lose }

func (f *Fault) answer() Exchange {
	err := refuse(f.Status, cmp.Or(f.Message, http.StatusText(f.Status)))
	err.Docs, err.header = cmp.Or(f.docs, err.Docs), f.Header
	return render(reply{}, err, http.Header{})
}

func (f *activeFault) applies(r Request) bool {
	if f.Git != (r.Git != "") || f.Times > 0 && f.applied == f.Times || !f.match.MatchString(r.String()) {
		return false
	}
	f.seen++
	if f.seen <= f.Skip || f.Share > 0 && f.random.Float64() >= f.Share {
		return false
	}
	f.applied++
	return true
}

// faultPlan is what will happen to one request.
type faultPlan struct {
	faults  []*Fault
	failure *Fault
}

func (s *Server) planFaults(r Request) (plan faultPlan) {
	for _, f := range s.faults {
		if f.fails() && plan.failure != nil || !f.applies(r) {
			continue
		}
		plan.faults = append(plan.faults, &f.Fault)
		if f.fails() {
			plan.failure = &f.Fault
		}
	}
	return plan
}

// before runs the delays and the Before functions. A delay ends early if the client gives up, and
// the work is still done, as it would be on GitHub.
func (p faultPlan) before(ctx context.Context, r Request) {
	for _, f := range p.faults {
		select {
		case <-time.After(f.Delay):
		case <-ctx.Done():
		}
		if f.Before != nil {
			f.Before(r)
		}
	}
}

func (p faultPlan) after(r Request) {
	for _, f := range p.faults {
		if f.After != nil {
			f.After(r)
		}
	}
}
