package taskissue

import (
	"time"

	"github.com/specbot-dev/specbot/internal/queue"
)

// perWrite is a guess at how long GitHub takes over one.
const perWrite = 500 * time.Millisecond

// Pace is the limits on a run's writes.
type Pace []queue.Window

// Finish estimates when a run of total writes ends, if it has some left and can
// go on at resume. It takes the slower of the limits and the pace so far, since
// other work shares them.
func (p Pace) Finish(began, resume time.Time, total, left int) time.Time {
	rest := p.takes(left)
	if done := total - left; done > 0 {
		// Each further stretch like the one so far ends in a wait, except the last.
		rest = time.Duration(left/done)*resume.Sub(began) + p.takes(left%done)
	}
	return began.Add(max(p.takes(total), resume.Sub(began)+rest))
}

// takes is how long the writes take if they have the limits to themselves.
func (p Pace) takes(writes int) time.Duration {
	starts := make([]time.Duration, writes+1)
	for i := 1; i <= writes; i++ {
		starts[i] = starts[i-1] + perWrite
		for _, window := range p {
			if i >= window.Max {
				starts[i] = max(starts[i], starts[i-window.Max]+window.Span)
			}
		}
	}
	return starts[writes]
}
