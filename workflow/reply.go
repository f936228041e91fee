package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/github"
)

// replyMarker ties a comment to the call that it answers. A call has one such
// comment, which is edited from progress or failure to the final answer.
type replyMarker struct {
	To      string      `json:"to"`
	State   replyState  `json:"state"`
	Changed checkTarget `json:"changed,omitzero"`
}

func (replyMarker) MarkerKind() string { return "reply" }

type replyState string

const (
	replyWorking replyState = "working"
	replyFailed  replyState = "failed"
	replyDone    replyState = "done"
)

// checkTarget is a pull request and the head that the call left it at.
type checkTarget struct {
	Pull int    `json:"pull"`
	Head string `json:"head"`
}

// replyTo is the thread's reply under a key. Its ID is 0 if there is none.
func (t *thread) replyTo(key string) (replyMarker, github.Comment) {
	return newest(t, func(m replyMarker) bool { return m.To == key })
}

func (c *call) earlierReply(here *thread) replyMarker {
	marker, _ := here.replyTo(c.key)
	return marker
}

// reply writes the call's one comment.
func (c *call) reply(ctx context.Context, state replyState, body comments.Markdown) error {
	footer, err := c.modelFooter(ctx)
	if err != nil {
		return err
	}
	if c.job.Trigger.Source == job.FromButton {
		// No comment stands above the reply to say what it answers.
		footer = comments.Format("\n\n<sub>%s ran %s with a button on the check.</sub>", c.job.Sender, c.slash(c.command.name)) + footer
	}
	marker := replyMarker{To: c.key, State: state}
	if state == replyDone {
		marker.Changed = c.changed
		body = c.marks + body
	}
	return c.say(ctx, c.job.Number, marker, body+footer)
}

// say keeps one comment per key in a thread.
func (a *attempt) say(ctx context.Context, number int, marker replyMarker, body comments.Markdown) error {
	t, err := a.thread(ctx, number)
	if err != nil {
		return err
	}
	_, existing := t.replyTo(marker.To)
	return t.put(ctx, existing, comments.Mark(marker)+body)
}

// refusedMarker is on the one refusal that a thread gets, however many people
// without permission try: otherwise strangers could spend the App's write limit.
type refusedMarker struct{}

func (refusedMarker) MarkerKind() string { return "refused" }

func (a *attempt) turnAway(ctx context.Context, here *thread) error {
	_, earlier := newest[refusedMarker](here, nil)
	if earlier.ID != 0 {
		return nil
	}
	return here.put(ctx, earlier, comments.Mark(refusedMarker{})+
		"Only people with write permission on this repository can run specbot's commands. Ask a maintainer to run it for you.")
}
