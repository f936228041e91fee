package sandbox

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

type issueEventJSON struct {
	identityJSON
	URL       string          `json:"url"`
	Event     Kind            `json:"event"`
	Actor     json.RawMessage `json:"actor"`
	CreatedAt time.Time       `json:"created_at"`
	CommitID  *string         `json:"commit_id"`
	CommitURL *string         `json:"commit_url"`
	App       *appJSON        `json:"performed_via_github_app"`
	Label     *eventLabelJSON `json:"label,omitempty"`
}

type eventLabelJSON struct {
	Name  string `json:"name"`
	Color string `json:"color"`
}

// issueEventView returns an event's JSON. It gives details only of labels, which are all that the bot reads.
func (r *Repo) issueEventView(e *entry) issueEventJSON {
	view := issueEventJSON{
		identityJSON: identity(e.id), URL: fmt.Sprintf("%s/issues/events/%d", r.apiURL(), e.id),
		Event: e.kind, Actor: e.actor.view(), CreatedAt: e.at, App: r.s.appView(e.actor.app),
	}
	if e.kind == Labeled || e.kind == Unlabeled {
		view.Label = &eventLabelJSON{e.text, labelColor}
	}
	return view
}

func listIssueEvents(c *call) (reply, error) {
	events := lists.Filter(c.issue.timeline, func(e *entry) bool {
		return !slices.Contains([]Kind{Opened, Commented, Committed, Reviewed}, e.kind)
	})
	return ok(paged(c, events, c.repo.issueEventView))
}
