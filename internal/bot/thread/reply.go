package thread

import (
	"context"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// ReplyMarker ties a comment to the command that it answers. A command has one
// such comment, which is edited from progress or failure to the final answer.
type ReplyMarker struct {
	Key     string   `json:"to"`
	State   State    `json:"state"`
	Recheck PullHead `json:"changed,omitzero"` // for an attempt that finds the reply posted
}

// MarkerKind implements [comments.Marker].
func (ReplyMarker) MarkerKind() string { return "reply" }

// State is how far a command has come.
type State string

// The states.
const (
	Working State = "working"
	Failed  State = "failed"
	Done    State = "done"
)

// PullHead is a pull request and the commit that a command left it at.
type PullHead struct {
	Pull int    `json:"pull"`
	Head string `json:"head"`
}

// Reply finds the reply with a key. The comment's ID is 0 if there is none.
func (t *Thread) Reply(key string) (ReplyMarker, github.Comment) {
	return Newest(t, func(m ReplyMarker) bool { return m.Key == key })
}

// Body renders a message below its markers.
func Body(markers []comments.Marker, message comments.Message) (comments.Markdown, error) {
	var body comments.Markdown
	for _, marker := range markers {
		body += comments.Mark(marker)
	}
	text, err := comments.Render(message)
	return body + text, err
}

// UpsertReply writes a thread's one reply with the marker's key.
func (c *Cache) UpsertReply(ctx context.Context, number int, marker ReplyMarker, body comments.Markdown) error {
	t, err := c.Get(ctx, number)
	if err != nil {
		return err
	}
	_, existing := t.Reply(marker.Key)
	return t.Upsert(ctx, existing, comments.Mark(marker)+body)
}

// PullLink links to a pull request by its number.
func PullLink(pull github.Pull) comments.Markdown {
	return comments.Format("[#%d](%s)", pull.Number, comments.Markdown(pull.URL))
}

// CodeList is the names in code spans, with commas between them.
func CodeList(names []string) comments.Markdown {
	spans := lists.Map(names, func(name string) string { return string(comments.Code(name)) })
	return comments.Markdown(strings.Join(spans, ", "))
}
