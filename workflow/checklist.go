package workflow

import (
	"context"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/drafting"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/topic"
)

var checklistCommand = bot.Command{
	Name: "checklist", Args: "topic", Flags: []slash.Flag{slash.FeatureFlag}, Run: runChecklist,
	Summary: "Adds a checklist of questions on how well the requirements cover a topic, such as security.",
}

func runChecklist(ctx context.Context, b *bot.Bot, args slash.Args) (bot.Result, error) {
	if args.Text == "" {
		return bot.Refuse("Name a topic, as in %s. There are built-in questions for %s; any other topic needs a model.",
			b.Slash("checklist security"), thread.CodeList(topic.BuiltIn())), nil
	}
	subject, guidance, err := topic.Read(args.Text)
	if err != nil {
		return bot.Result{}, err
	}
	if !b.HasModel() && !slices.Contains(topic.BuiltIn(), subject.Name) {
		return bot.Refuse("A checklist on “%s” needs a model, and none is configured. There are built-in questions for %s.",
			subject.Title, thread.CodeList(topic.BuiltIn())), nil
	}
	args.Text = guidance
	return bot.OnFeature(func(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (bot.Result, error) {
		return addChecklist(ctx, b, args, ws, subject)
	})(ctx, b, args)
}

func addChecklist(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace, subject topic.Topic) (bot.Result, error) {
	session := b.Drafting(args)
	done, err := b.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: args.StepKey("checklist"), Subject: "Add to the " + subject.Name + " checklist of " + ws.Name(), Drafter: session.Name(),
		Write: func() (draft.Result, error) { return writeChecklist(ctx, session, ws, subject) },
	})
	if err != nil {
		return bot.Result{}, err
	}
	reply := bot.NewCommitReply(b, ws, done)
	reply.Lead = comments.Format("The %s checklist has these questions already, so nothing was committed.", comments.Code(subject.Name))
	if done.SHA != "" {
		reply.Lead = comments.Format("The %s checklist is ready, with its new questions unticked.", comments.Code(subject.Name))
		reply.Next = comments.Format("tick each question that the spec answers, and close the gaps with %s.", b.SlashOn(ws, "revise"))
	}
	return bot.Result{Reply: reply}, nil
}

func writeChecklist(ctx context.Context, session *drafting.Session, ws *branch.Workspace, subject topic.Topic) (draft.Result, error) {
	req, f, err := session.SpecRequest(ctx, ws)
	if err != nil {
		return draft.Result{}, err
	}
	if session.HasModel() {
		items, err := session.Model().Checklist(ctx, req, subject.Name)
		if err != nil {
			return draft.Result{}, err
		}
		return subject.Write(req, f, items)
	}
	result, err := subject.Write(req, f, subject.Items(f))
	if len(result.Files) > 0 {
		result.Notes = append(result.Notes, "These are the built-in questions. Each is tied to the requirements by English keywords, so a gap may be covered in other words.")
	}
	if req.Guidance != "" {
		result.Notes = append(result.Notes, "The text after the topic was not used: that needs a model.")
	}
	return result, err
}
