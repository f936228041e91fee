package workflow

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/report"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/check"
)

func statusCommand() command {
	return command{
		name: "status", flags: []flag{featureFlag}, run: runStatus,
		summary: "Shows where the feature stands and which tasks are ready. Outside a feature's thread, lists all features.",
	}
}

type statusReply struct {
	report.Report
	Stories   []storyRow
	Ready     []taskRow
	MoreReady int
	Unticked  []int // issues closed as completed whose boxes are not ticked yet
	Rolling   int   // the pull request that brings those ticks, if there is one
}

type storyRow struct{ Name, Done string }

func (statusReply) Template() string { return "status" }

func runStatus(ctx context.Context, c *call) (comments.Markdown, error) {
	if words := strings.Fields(c.line); len(words) == 1 && !c.has(featureFlag) {
		c.takeAsFeature(words[0])
	}
	ws, err := c.openTasks(ctx)
	if none, ok := errors.AsType[noFeature](err); ok && !none.hadOne {
		return c.overview(ctx)
	}
	if err != nil {
		return "", err
	}
	var reply statusReply
	if reply.Report, err = c.featureReport(ctx, ws); err != nil {
		return "", err
	}
	if result := reply.Features[0].Result; result != nil && len(result.Feature.Tasks) > 0 {
		issues, err := c.issuesOf(ctx, ws.dir)
		if err != nil {
			return "", err
		}
		reply.addProgress(taskissue.Read(result.Feature), issues.ByTaskID())
	}
	if len(reply.Unticked) > 0 && ws.pull.Number == 0 {
		rolling, err := c.openProposal(ctx, ticksTopic)
		if err != nil {
			return "", err
		}
		reply.Rolling = rolling.Number
	}
	return comments.Render(reply)
}

func (s *statusReply) addProgress(list *taskissue.List, issues map[string]*taskissue.Issue) {
	const maxReady = 20
	for _, story := range list.Stories() {
		s.Stories = append(s.Stories, storyRow{Name: story.Name, Done: doneOf(story)})
	}
	counted := map[int]bool{}
	for _, task := range list.Tasks {
		issue := issues[task.ID]
		if issue == nil || counted[issue.Number] {
			continue
		}
		counted[issue.Number] = true
		if issue.State() == taskissue.Completed && !taskissue.Finished(issue.TasksIn(list)) {
			s.Unticked = append(s.Unticked, issue.Number)
		}
	}
	s.Features[0].Issues = len(counted)
	for _, task := range list.Ready() {
		switch issue := issues[task.ID]; {
		case issue != nil && issue.State() == taskissue.Completed:
		case len(s.Ready) == maxReady:
			s.MoreReady++
		case issue == nil:
			s.Ready = append(s.Ready, taskRow{Task: task})
		case !issue.Open:
			s.Ready = append(s.Ready, taskRow{Task: task, Issue: issue.Number, Note: "closed as not planned: reopen it, or strike the task"})
		default:
			s.Ready = append(s.Ready, taskRow{Task: task, Issue: issue.Number})
		}
	}
}

func doneOf(item taskissue.Item) string {
	done := fmt.Sprintf("%d of %d done", item.Done(), len(item.Tasks))
	if taskissue.Finished(item.Tasks) {
		done += " ✅"
	}
	return done
}

// featureReport is the report as it stands for the workspace's feature alone. It
// lists no question, and so numbers none.
func (c *call) featureReport(ctx context.Context, ws *workspace) (report.Report, error) {
	result, err := c.inspectFeature(ws)
	if err != nil {
		return report.Report{}, err
	}
	whole := report.Report{Snapshot: c.snapshot(ws.head.SHA), Prefix: c.prefix(), Approval: approval.Status{Merged: []string{ws.dir}}}
	feature := report.Feature{Touched: check.Touched{Dir: ws.dir, Result: result}}
	if ws.pull.Number != 0 {
		in, err := c.inspectWithApproval(ctx, ws, c.approvalScope(), "")
		if err != nil {
			return report.Report{}, err
		}
		if _, err := c.judgeTrace(ctx, in); err != nil { // for what is stale
			return report.Report{}, err
		}
		whole = in.report
		if at := slices.IndexFunc(in.touched, func(touched check.Touched) bool { return touched.Dir == ws.dir }); at >= 0 {
			feature.Touched = in.touched[at]
		}
	}
	whole.Features, whole.Selector = []report.Feature{feature}, ws.selector
	return whole, nil
}
