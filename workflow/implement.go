package workflow

import (
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/handover"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var forceFlag = slash.Flag{Name: "force"}

var implementCommand = bot.Command{
	Name: "implement", Args: "[--force] [task or story]", Flags: []slash.Flag{forceFlag, slash.FeatureFlag}, Run: bot.OnTasks(runImplement),
	Summary: "Hands the tasks that are ready to whoever implements them, as policy says.",
}

// implementReply is also a checkpoint, so its fields keep their names.
type implementReply struct {
	comments.Snapshot
	handover.Selection
	Name string
	How  comments.Markdown

	Sender    string
	Overrides []openItem
}

func (implementReply) Template() string { return "implement" }

// openItem is a checklist item that is not ticked.
type openItem struct {
	File string
	Line int
	Text string
}

// openItemsReply is the reply while checklist items are open.
type openItemsReply struct {
	implementReply
	Force comments.Markdown
}

func (openItemsReply) Template() string { return "implement-checklist" }

// Files links the checklists that hold the open items.
func (o openItemsReply) Files() comments.Markdown {
	var links []string
	for _, item := range o.Overrides {
		links = strs.AppendNew(links, string(o.At(item.File, 0)))
	}
	return comments.Markdown(strings.Join(links, ", "))
}

func runImplement(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace) (bot.Result, error) {
	list, err := feature.ReadTasks(ws, b.Default)
	if err != nil {
		return bot.Result{}, err
	}
	// This command always waits for approval. Where policy names it too, that is checked already.
	if !slices.Contains(b.Default.Policy.Approval.Gates, args.Command) {
		unapproved, err := b.Checks.Unapproved(ctx, ws, args.Command)
		if err != nil {
			return bot.Result{}, err
		}
		if unapproved != nil {
			return bot.WaitsForApproval(b, args, ws, *unapproved), nil
		}
	}
	typed := strings.Fields(strings.NewReplacer(",", " ", "`", "").Replace(args.Line))
	tasks, unknown := chooseTasks(b, list, typed)
	reply := implementReply{Snapshot: b.Job.Repo.At(ws.Head.SHA), Name: ws.Name(), Sender: b.Job.Sender, Overrides: openItems(list.Feature)}
	switch {
	case unknown != "":
		return bot.Refuse("%s has no task or story %s, so nothing was handed over. %s lists what is ready.", comments.Code(ws.Dir), comments.Code(unknown), b.Slash("status")), nil
	case len(tasks) == 0:
		return bot.Refuse("Every required task of %s is done, so there is nothing to hand over.", comments.Code(ws.Dir)), nil
	case len(reply.Overrides) > 0 && !args.Has(forceFlag):
		return bot.Result{Reply: openItemsReply{reply, b.SlashOn(ws, "implement --force "+strings.Join(typed, " "))}, Refused: true}, nil
	}
	issues, err := b.Tasks.Issues(ctx, ws.Dir)
	if err != nil {
		return bot.Result{}, err
	}
	rules := b.Default.Policy.Implement
	reply.Selection = handover.Select(list, tasks, issues.ByTaskID(), rules, b.Default.Prefix())
	// The first selection is saved: a later attempt would take the labels that this one adds for someone else's.
	reply, err = job.Once(ctx, b.Job, args.StepKey("handover"), func() (implementReply, error) { return reply, nil })
	if err == nil && len(reply.Handed) > 0 {
		reply.How, err = handover.Handover{
			GitHub: b.GitHub, Job: b.Job, Rules: rules, Key: args.Key,
			Workspace: ws, Feature: list.Feature, Commit: reply.Commit, Tasks: reply.Handed, Forced: len(reply.Overrides) > 0,
		}.Run(ctx)
	}
	return bot.Result{Reply: reply}, err
}

// chooseTasks returns the tasks that are named, those of the issue that the command is on, or else those that are ready.
func chooseTasks(b *bot.Bot, list *taskissue.List, names []string) (tasks []taskissue.Task, unknown string) {
	if here, ok := b.Features.Task(); ok && len(names) == 0 && here.Task.Dir == list.Feature.Dir {
		names = here.TaskIDs()
	}
	if len(names) == 0 {
		return handover.Ready(list), ""
	}
	return handover.Named(list, names)
}

func openItems(f *spec.Feature) []openItem {
	var open []openItem
	for _, checklist := range f.Checklists {
		for _, item := range checklist.Items {
			if !item.Done {
				open = append(open, openItem{File: item.File, Line: item.Line, Text: taskissue.Plain(item.Text)})
			}
		}
	}
	return open
}
