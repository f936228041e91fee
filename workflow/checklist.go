package workflow

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/topic"
)

func checklistCommand() command {
	return command{
		name: "checklist", args: "topic", flags: []flag{featureFlag}, run: runChecklist,
		summary: "Adds a checklist of questions on how well the requirements cover a topic, such as security.",
	}
}

func runChecklist(ctx context.Context, c *call) (comments.Markdown, error) {
	if c.text == "" {
		return "", refuse("Name a topic, as in %s. There are built-in questions for %s; any other topic needs a model.",
			c.slash("checklist security"), codeList(topic.BuiltIn()))
	}
	subject, guidance, err := topic.Read(c.text)
	if err != nil {
		return "", err
	}
	if c.Model == nil && !slices.Contains(topic.BuiltIn(), subject.Name) {
		return "", refuse("A checklist on “%s” needs a model, and none is configured. There are built-in questions for %s.",
			subject.Title, codeList(topic.BuiltIn()))
	}
	ws, err := c.openFeature(ctx)
	if err != nil {
		return "", err
	}
	done, err := c.commitStep(ctx, ws, "checklist", edit{
		subject: "Add to the " + subject.Name + " checklist of " + ws.name(), drafter: c.drafterName(),
		write: func() (draft.Result, error) { return c.writeChecklist(ctx, ws, subject, guidance) },
	})
	if err != nil {
		return "", err
	}
	reply := c.committed(ws, done)
	reply.Lead = comments.Format("The %s checklist has these questions already, so nothing was committed.", comments.Code(subject.Name))
	if done.SHA != "" {
		reply.Lead = comments.Format("The %s checklist is ready, with its new questions unticked.", comments.Code(subject.Name))
		reply.Next = comments.Format("tick each question that the spec answers, and close the gaps with %s.", c.slashOn(ws, "revise"))
	}
	return comments.Render(reply)
}

func (c *call) writeChecklist(ctx context.Context, ws *workspace, subject topic.Topic, guidance string) (draft.Result, error) {
	req, feature, err := c.specifiedRequest(ws)
	if err != nil {
		return draft.Result{}, err
	}
	req.Guidance = guidance
	if c.Model == nil {
		result, err := subject.Write(req, feature, subject.Items(feature))
		if len(result.Files) > 0 {
			result.Notes = append(result.Notes, "These are the built-in questions. Each is tied to the requirements by English keywords, so a gap may be covered in other words.")
		}
		if req.Guidance != "" {
			result.Notes = append(result.Notes, "The text after the topic was not used: that needs a model.")
		}
		return result, err
	}
	items, err := c.assistant().Checklist(ctx, req, subject.Name)
	if err != nil {
		return draft.Result{}, err
	}
	return subject.Write(req, feature, items)
}
