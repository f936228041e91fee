package taskissue

import "time"

// What bulk work gets of the default write limits.
const writesPerMinute, writesPerHour = 60, 384

// Finish estimates when a run of total writes ends, if it has some left and can
// go on at resume. It takes the slower of the default limits and the pace so
// far, since a run meets the hourly limit only after several quick minutes.
func Finish(began, resume time.Time, total, left int) time.Time {
	finish := began.Add(time.Duration(total/writesPerHour)*time.Hour + time.Duration(total%writesPerHour)*time.Minute/writesPerMinute)
	rest := time.Duration(left) * time.Minute / writesPerMinute
	if done := total - left; done > 0 {
		// Each further stretch like the one so far ends in a wait, except the last.
		rest = time.Duration(left/done)*resume.Sub(began) + time.Duration(left%done)*time.Minute/writesPerMinute
	}
	if paced := resume.Add(rest); paced.After(finish) {
		return paced
	}
	return finish
}
