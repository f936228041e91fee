package approval

import (
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// maxPushes keeps the history within a check run's size limit.
const maxPushes = 300

// History is who moved a pull request's head. Commits cannot tell that: a
// pusher chooses their author, and a squash forgets who asked the bot for them.
// So it is kept as a marker in the approval check run, which only the App can write.
//
// A head's run holds the pushes that led to it. Earlier ones are fetched from
// earlier heads' runs only once there is an approval to evaluate.
type History struct {
	Pushes []Push `json:"pushes"`
	// Requesters had the App change the spec.
	Requesters []string `json:"commanders,omitempty"`
}

// Push is one move of the head.
type Push struct {
	By   string `json:"by,omitempty"` // empty for the App's own
	From string `json:"from"`
	To   string `json:"to"`
	// Followed means that the history at From has been merged into this one.
	Followed bool `json:"followed,omitempty"`
}

// MarkerKind implements comments.Marker.
func (History) MarkerKind() string { return "pushes" }

// Requested reports whether someone had the App change the spec.
func (h *History) Requested(login string) bool {
	return strs.ContainsFold(h.Requesters, login)
}

// AddRequesters adds those who are new.
func (h *History) AddRequesters(logins ...string) {
	for _, login := range logins {
		if login != "" && !h.Requested(login) {
			h.Requesters = append(h.Requesters, login)
		}
	}
}

// Add adds a push, unless it is known.
func (h *History) Add(next Push) {
	at := slices.IndexFunc(h.Pushes, func(p Push) bool { return p.By == next.By && p.From == next.From && p.To == next.To })
	if at < 0 {
		h.Pushes = append(h.Pushes, next)
	} else if next.Followed {
		h.Pushes[at].Followed = true
	}
}

// Merge adds all that another history knows.
func (h *History) Merge(other History) {
	h.AddRequesters(other.Requesters...)
	for _, push := range other.Pushes {
		h.Add(push)
	}
}

// Complete merges in the histories that were recorded at earlier heads, newest
// first, since a newer one usually holds all the older.
func (h *History) Complete(recordedAt func(head string) (History, error)) error {
	for head := h.unfollowed(); head != ""; head = h.unfollowed() {
		earlier, err := recordedAt(head)
		if err != nil {
			return err
		}
		h.Merge(earlier)
		for i, push := range h.Pushes {
			h.Pushes[i].Followed = push.Followed || push.From == head
		}
	}
	return nil
}

func (h *History) unfollowed() (head string) {
	for _, push := range slices.Backward(h.Pushes) {
		if !push.Followed {
			return push.From
		}
	}
	return ""
}

// RecordedIn returns the history that a commit's check runs hold.
func RecordedIn(runs []github.CheckRun) (history History) {
	for _, run := range runs {
		if recorded, ok := comments.Marked[History](run.Text); ok && run.Name == CheckName {
			history.Merge(recorded)
		}
	}
	return history
}

// Text is the text of a check run that records the history, or as much as fits.
func (h *History) Text() string {
	if len(h.Pushes)+len(h.Requesters) == 0 {
		return ""
	}
	return strings.TrimSpace(string(comments.Mark(History{Pushes: lists.First(h.Pushes, maxPushes), Requesters: h.Requesters})))
}
