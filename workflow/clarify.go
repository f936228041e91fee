package workflow

import (
	"context"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/drafting"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/questions"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var clarifyCommand = bot.Command{
	Name: "clarify", Args: "[Q1: answer, Q2: later]", Flags: []slash.Flag{slash.FeatureFlag}, Run: bot.OnFeature(runClarify),
	Summary: "Asks up to five questions about the spec. With answers, records them and replaces their markers in one commit.",
}

const (
	maxAnswers   = 50 // that one command may give
	maxStillOpen = 10 // questions that the reply to them lists
)

type questionsReply struct {
	List        questions.View
	Name        string
	Assumptions []string
	Unread      string // text after the command that is not an answer
	Model       bool
}

func (questionsReply) Template() string { return "clarify" }

type answersReply struct {
	Drafted bot.CommitReply
	Open    []questions.Open
	At      comments.Snapshot
}

func (answersReply) Template() string { return "clarified" }

func runClarify(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (bot.Result, error) {
	if typed := refine.ReadAnswers(args.Text); len(typed.Replies) > 0 || typed.Rest != "" {
		return recordAnswers(ctx, b, args, ws, typed)
	}
	session := b.Drafting(args)
	req, f, err := session.SpecRequest(ctx, ws)
	if err != nil {
		return bot.Result{}, err
	}
	toAsk, err := chooseQuestions(ctx, session, req, f)
	if err != nil {
		return bot.Result{}, err
	}
	list, err := questions.Assign(ctx, b.Threads, ws, f, toAsk)
	if err != nil {
		return bot.Result{}, err
	}
	view, err := list.View(ctx, ws, f, b.Job.Repo, b.Default.Prefix())
	return bot.Result{Markers: list.Markers, Reply: questionsReply{
		List: view, Name: ws.Name(), Assumptions: refine.Assumptions(f), Unread: args.Text, Model: session.HasModel(),
	}}, err
}

func chooseQuestions(ctx context.Context, session *drafting.Session, req draft.Request, f *spec.Feature) ([]refine.Question, error) {
	if !session.HasModel() {
		return refine.Questions(f), nil
	}
	proposed, err := session.Model().Questions(ctx, req)
	if err != nil {
		return nil, err
	}
	var toAsk []refine.Question
	for _, p := range proposed {
		q := refine.NewQuestion(f, p.Text)
		if p.Marker != nil {
			wording := q.Text // kept, since the options fit the model's words and not the marker's
			q = refine.FromMarker(f, *p.Marker)
			q.Text = wording
		} else if refine.IsAnswered(f, q) {
			continue
		}
		q.Category, q.Options, q.Recommended, q.Why = p.Category, p.Options, p.Recommended, p.Why
		toAsk = append(toAsk, q)
	}
	return toAsk, nil
}

func recordAnswers(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace, typed refine.Typed) (bot.Result, error) {
	threads, err := feature.Conversation(ctx, b.Threads, ws)
	if err != nil {
		return bot.Result{}, err
	}
	numbers, round := questions.ShownIn(threads...), questions.LatestRound(threads, ws.Dir)
	done, err := b.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: args.StepKey("clarify"), Subject: "Clarify " + ws.Name(),
		// A follow-up pull request goes on with the same numbers.
		PullBody: func(branch.Outcome) comments.Message { return numbers.Mark() + comments.Markdown(ws.NewPull.Body) },
		Write: func() (draft.Result, error) {
			f, err := feature.ReadSpec(ws, b.Default)
			if err != nil {
				return draft.Result{}, err
			}
			req := b.Drafting(args).PlainRequest(ws)
			sheet := questions.Sheet{Copy: refine.Open(req.Repo, f), Feature: f, Numbers: numbers, Date: req.Date(), Revise: b.Default.Prefix().Text("", "revise")}
			replies := sheet.Replies(typed, round)
			if len(replies) > maxAnswers {
				return draft.Result{}, &usererr.Error{Reason: usererr.TooManyAnswers, Number: len(replies), Limit: maxAnswers}
			}
			if err := sheet.FillIn(typed, replies); err != nil {
				return draft.Result{}, err
			}
			files, err := drafting.WithChecklist(req, f, sheet.Copy.Files())
			return draft.Result{Files: files, Notes: sheet.Notes}, err
		},
	})
	if err != nil {
		return bot.Result{}, err
	}
	checked, err := feature.Check(ws, b.Default)
	if err != nil {
		return bot.Result{}, err
	}
	list, err := questions.Assign(ctx, b.Threads, ws, checked.Feature, nil)
	if err != nil {
		return bot.Result{}, err
	}
	reply := answersReply{Drafted: bot.NewCommitReply(b, ws, done), Open: lists.First(list.Open, maxStillOpen), At: b.Job.Repo.At(ws.Head.SHA)}
	reply.Drafted.Lead = "Nothing was committed."
	if done.SHA != "" {
		reply.Drafted.Lead = "Updated the spec."
		if len(reply.Open) == 0 {
			reply.Drafted.Next = bot.NextAfterSpecChange(ctx, b, ws, checked.Feature)
		}
	}
	return bot.Result{Reply: reply, Markers: list.Markers}, nil
}
