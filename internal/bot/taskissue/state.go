package taskissue

// State is where an issue stands.
type State string

// The states. They are stored in issues, so their spelling is fixed.
const (
	Untouched State = "" // open, and never closed
	Reopened  State = "reopened"
	Completed State = "completed"
	Dropped   State = "dropped" // closed as not planned, or as a duplicate
)

// Status is a box on the default branch and its issue, at one moment.
type Status struct {
	Ticked bool  `json:"ticked,omitempty"`
	State  State `json:"state,omitempty"`
}

// Agree reports whether neither side has anything to learn from the other.
// Work that was dropped is neither done nor to be done.
func (s Status) Agree() bool { return s.State == Dropped || s.Ticked == (s.State == Completed) }

// Follow returns the state that an issue should have, given how both sides stood
// when last seen and how they stand now. Only a box that has moved moves its
// issue, and not if the issue has moved too: then, as in every other
// disagreement, it is the box that must follow. No event is consulted, so their
// order and number cannot matter.
func Follow(seen, now Status) State {
	switch {
	case now.Agree(), now.Ticked == seen.Ticked, now.State != seen.State:
		return now.State
	case now.Ticked:
		return Completed
	default:
		return Reopened
	}
}

// Boxes says how the boxes of an issue's tasks must change to agree with its
// state. A story that is reopened clears them only if they say that it is finished.
func Boxes(tasks []Task, state State) map[string]bool {
	now, boxes := Status{Ticked: Finished(tasks), State: state}, map[string]bool{}
	if now.Agree() || state == Untouched {
		return boxes
	}
	for _, task := range Required(tasks) {
		boxes[task.ID] = !now.Ticked
	}
	return boxes
}
