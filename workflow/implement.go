package workflow

import (
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/policy"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var pastChecklistFlag = flag{name: "force"}

// maxHandovers keeps one command within its share of writes, and one event within its size.
const maxHandovers = 20

func implementCommand() command {
	return command{
		name: "implement", args: "[--force] [task or story]", flags: []flag{pastChecklistFlag, featureFlag}, run: runImplement,
		summary: "Hands the tasks that are ready to whoever implements them, as policy says.",
	}
}

// implementReply is the reply to /implement.
type implementReply struct {
	comments.Snapshot
	Name    string
	How     comments.Markdown
	Handed  []taskRow
	Skipped []taskRow
	More    int // ready, but past maxHandovers

	Sender    string
	Overrides []openItem
}

func (implementReply) Template() string { return "implement" }

// taskRow is a task as a reply lists it.
type taskRow struct {
	taskissue.Task
	Issue int
	Note  comments.Markdown
}

func runImplement(ctx context.Context, c *call) (comments.Markdown, error) {
	ws, list, err := c.openTaskList(ctx)
	if err != nil {
		return "", err
	}
	if !slices.Contains(c.trust.policy.Approval.Gates, c.command.name) { // or it was checked on opening
		if err := c.requireApproval(ctx, ws, c.command.name); err != nil {
			return "", err
		}
	}
	tasks, err := c.chooseTasks(list)
	if err != nil {
		return "", err
	}
	reply := implementReply{Snapshot: c.snapshot(ws.head.SHA), Name: ws.name(), Sender: c.job.Sender, Overrides: openItems(list.Feature)}
	if len(reply.Overrides) > 0 && !c.has(pastChecklistFlag) {
		return comments.Render(openItemsReply{implementReply: reply, Force: c.slashOn(ws, "implement --force "+strings.Join(c.taskNames(), " "))})
	}
	issues, err := c.issuesOf(ctx, ws.dir)
	if err != nil {
		return "", err
	}
	byTask := issues.ByTaskID()
	// A later attempt would take the issues that this one labels for someone else's doing.
	reply, err = remember(ctx, c.run, c.key+"/handover", func() (implementReply, error) { return c.sortOut(reply, list, tasks, byTask), nil })
	if err != nil {
		return "", err
	}
	if len(reply.Handed) > 0 {
		if reply.How, err = c.handOver(ctx, ws, list, reply); err != nil {
			return "", err
		}
	}
	return comments.Render(reply)
}

// taskNames are the words on the command's own line.
func (c *call) taskNames() []string {
	return strings.Fields(strings.NewReplacer(",", " ", "`", "").Replace(c.line))
}

// chooseTasks takes those named, those of the issue that the command is on, or else all that are ready.
func (c *call) chooseTasks(list *taskissue.List) ([]taskissue.Task, error) {
	names := c.taskNames()
	if here, ok := c.taskHere(); ok && len(names) == 0 && here.Task.Dir == list.Feature.Dir {
		names = here.TaskIDs()
	}
	if len(names) == 0 {
		return c.readyOrFirst(list)
	}
	var tasks []taskissue.Task
	for _, name := range names {
		found := list.Find(name)
		if len(found) == 0 {
			return nil, refuse("%s has no task or story %s, so nothing was handed over. %s lists what is ready.",
				comments.Code(list.Feature.Dir), comments.Code(name), c.slash("status"))
		}
		tasks = append(tasks, found...)
	}
	slices.SortFunc(tasks, func(a, b taskissue.Task) int { return a.Line - b.Line })
	return slices.CompactFunc(tasks, func(a, b taskissue.Task) bool { return a.ID == b.ID }), nil
}

// readyOrFirst falls back on the first open task, so that the reply can say what it waits for.
func (c *call) readyOrFirst(list *taskissue.List) ([]taskissue.Task, error) {
	open := taskissue.Open(taskissue.Required(list.Tasks))
	if len(open) == 0 {
		return nil, refuse("Every required task of %s is done, so there is nothing to hand over.", comments.Code(list.Feature.Dir))
	}
	if ready := slices.DeleteFunc(list.Ready(), func(t taskissue.Task) bool { return t.Optional }); len(ready) > 0 {
		return ready, nil
	}
	return open[:1], nil
}

// sortOut divides the tasks into those to hand over and those to skip, with the reason.
func (c *call) sortOut(reply implementReply, list *taskissue.List, tasks []taskissue.Task, issues map[string]*taskissue.Issue) implementReply {
	for _, task := range tasks {
		row := taskRow{Task: task, Note: c.reasonToSkip(list, task, issues)}
		if issue := issues[task.ID]; issue != nil {
			row.Issue = issue.Number
		}
		switch {
		case row.Note != "":
			reply.Skipped = append(reply.Skipped, row)
		case len(reply.Handed) < maxHandovers:
			reply.Handed = append(reply.Handed, row)
		default:
			reply.More++
		}
	}
	return reply
}

func (c *call) reasonToSkip(list *taskissue.List, task taskissue.Task, issues map[string]*taskissue.Issue) comments.Markdown {
	rules, issue, blockers := c.trust.policy.Implement, issues[task.ID], list.Blockers(task)
	switch {
	case task.Done:
		return "is done"
	case issue != nil && !issue.Open:
		return "its issue is closed"
	case len(blockers) > 0:
		note := comments.Format("waits for %s", comments.Clip(200, strings.Join(taskissue.IDs(blockers), ", ")))
		if slices.ContainsFunc(blockers, func(t taskissue.Task) bool { return issues[t.ID] != nil && !issues[t.ID].Open }) {
			note += " (a closed issue counts once its box is ticked)"
		}
		return note
	case rules.Mode == policy.Dispatch:
		return ""
	case issue == nil:
		return comments.Format("has no issue yet, so run %s first", c.slash("taskstoissues"))
	case rules.Mode == policy.Label && strs.ContainsFold(issue.Labels, rules.Label):
		return "has the label already"
	case rules.Mode == policy.Assign && len(issue.Assignees) > 0:
		return comments.Format("is assigned already, to %s", strings.Join(issue.Assignees, ", "))
	}
	return ""
}

// openItem is a checklist item that is not ticked.
type openItem struct {
	File string
	Line int
	Text string
}

func openItems(feature *spec.Feature) []openItem {
	var open []openItem
	for _, checklist := range feature.Checklists {
		for _, item := range checklist.Items {
			if !item.Done {
				open = append(open, openItem{File: item.File, Line: item.Line, Text: taskissue.Plain(item.Text)})
			}
		}
	}
	return open
}

// openItemsReply is the reply to /implement while checklist items are open.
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
