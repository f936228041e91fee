package check

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
	"github.com/specbot-dev/specbot/internal/text/words"
)

// Finished reports whether the work on a feature is over: it is archived, its spec says
// so, or its tasks are done.
func Finished(f *spec.Feature) bool {
	return !f.Current && (spec.Archived(f.Dir) || hasFinalStatus(f) || tasksAreDone(f))
}

var finalStatuses = strs.SetOf("complete completed done finished implemented shipped released delivered merged superseded abandoned cancelled canceled")

// hasFinalStatus reports whether the spec's Status field is a word such as "Shipped",
// with at most a date or a version after it. "Implemented in part" is not final.
func hasFinalStatus(f *spec.Feature) bool {
	if len(f.Specs) == 0 {
		return false
	}
	status := lists.Filter(words.Lower(f.Specs[0].Field("Status")), func(word string) bool { return !strings.ContainsAny(word, "0123456789") })
	return len(status) == 1 && finalStatuses[status[0]]
}

// tasksAreDone allows for the last few boxes, such as a manual test or the release, which
// people seldom come back to tick: one task in ten may be open, or one in five if none
// of those serves a story. Optional tasks do not count.
func tasksAreDone(f *spec.Feature) bool {
	done, total := f.Progress()
	storyIsOpen := false
	for i := range f.Tasks {
		switch t := &f.Tasks[i]; {
		case t.Done || t.Retired:
		case t.Optional:
			total--
		case len(t.Stories) > 0:
			storyIsOpen = true
		}
	}
	open := total - done
	return done > 0 && (10*open <= total || 5*open <= total && !storyIsOpen)
}

// DropAllButErrors makes r what a report shows of a feature that is history.
func (r *Result) DropAllButErrors() {
	r.Findings = lists.Filter(r.Findings, isError)
	r.Waived = lists.Filter(r.Waived, func(w Waiver) bool { return isError(w.Finding) })
	r.ErrorsOnly = true
}
