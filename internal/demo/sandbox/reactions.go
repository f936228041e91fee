package sandbox

import (
	"encoding/json"
	"slices"
	"time"
)

var reactionNames = []string{"+1", "-1", "laugh", "confused", "heart", "hooray", "rocket", "eyes"}

// reaction is stored in its wire format, because it never changes.
type reaction struct {
	identityJSON
	Content   string          `json:"content"`
	User      json.RawMessage `json:"user"`
	CreatedAt time.Time       `json:"created_at"`
}

// reactions are all the App's own: nothing in the sandbox depends on what people think of a comment.
type reactions []reaction

type reactionInput struct {
	Content string `json:"content"`
}

type rollupJSON struct {
	URL      string `json:"url"`
	Total    int    `json:"total_count"`
	Up       int    `json:"+1"`
	Down     int    `json:"-1"`
	Laugh    int    `json:"laugh"`
	Confused int    `json:"confused"`
	Heart    int    `json:"heart"`
	Hooray   int    `json:"hooray"`
	Rocket   int    `json:"rocket"`
	Eyes     int    `json:"eyes"`
}

func (rs reactions) names() []string {
	var names []string
	for _, r := range rs {
		names = append(names, r.Content)
	}
	return names
}

func (rs reactions) rollup(subjectURL string) rollupJSON {
	v := rollupJSON{URL: subjectURL + "/reactions", Total: len(rs)}
	counts := []*int{&v.Up, &v.Down, &v.Laugh, &v.Confused, &v.Heart, &v.Hooray, &v.Rocket, &v.Eyes}
	for _, r := range rs {
		*counts[slices.Index(reactionNames, r.Content)]++
	}
	return v
}

// reactions are those of the comment in the path, or else of the issue.
func (c *call) reactions() *reactions {
	if c.comment != nil {
		return &c.comment.reactions
	}
	return &c.issue.reactions
}

func createReaction(c *call, input reactionInput) (reply, error) {
	if !slices.Contains(reactionNames, input.Content) {
		return reply{}, invalid("Reaction", "content")
	}
	all := c.reactions()
	if i := slices.Index(all.names(), input.Content); i >= 0 {
		return ok((*all)[i])
	}
	added := reaction{identity(c.nextID()), input.Content, c.app.bot.view(), c.now()}
	*all = append(*all, added)
	return created(added)
}
