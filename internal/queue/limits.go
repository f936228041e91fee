package queue

import "time"

// Limits bound a store. Zero is no limit.
type Limits struct {
	Backlog         int
	WritesPerMinute int
	WritesPerHour   int
	// Grace is the longest that the embedded store holds work back after a
	// crash, until the dead process's requests have taken effect. Redis has leases for that.
	Grace time.Duration
}

// Window allows at most Max writes in any stretch of time as long as Span.
type Window struct {
	Span time.Duration
	Max  int
}

// transitMargin widens each window: GitHub counts a write when it arrives, a little
// after it was reserved here.
const transitMargin = time.Second

// Windows returns the limits on a write, shortest first. Bulk work leaves a
// fifth of each for the commands that people are waiting on.
func (l Limits) Windows(bulk bool) []Window {
	var windows []Window
	for _, w := range []Window{{time.Minute + transitMargin, l.WritesPerMinute}, {time.Hour + transitMargin, l.WritesPerHour}} {
		if bulk {
			w.Max -= w.Max / 5
		}
		if w.Max > 0 {
			windows = append(windows, w)
		}
	}
	return windows
}
