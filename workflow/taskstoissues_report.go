package workflow

import (
	"context"
	"fmt"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// filingReport says what a run did, or would do.
type filingReport struct {
	Name, Unit string
	DryRun     bool
	Summary    string
	Rows       []filingRow
	Issue      int

	Grouped, NoSubIssues, NoBlockers bool
	Refused                          int
	Next                             comments.Markdown
}

type filingRow struct {
	Number       int // 0 for an issue that is yet to be opened
	Action, Name string
}

func (filingReport) Template() string { return "task-report" }

// verbs are in the order that a summary has them.
var verbs = []struct {
	action      taskissue.Action
	would, done string
}{
	{taskissue.Create, "open", "opened"},
	{taskissue.Update, "update", "updated"},
	{taskissue.Reopen, "reopen", "reopened"},
	{taskissue.Close, "close as not planned", "closed as not planned"},
}

func (f *filing) newReport() filingReport {
	return filingReport{
		Name: path.Base(f.order.Dir), Unit: f.order.By, Issue: f.order.Issue, Grouped: len(f.family.groupOf) > 0,
		NoSubIssues: f.order.Issue != 0 && !f.family.native, NoBlockers: f.tally.NoBlockers, Refused: f.tally.Refused,
	}
}

func (f *filing) preview() filingReport {
	result := f.newReport()
	result.DryRun = true
	var parts []string
	for _, verb := range verbs {
		for _, change := range f.changes {
			if change.Action != verb.action {
				continue
			}
			row := filingRow{Action: verb.would, Name: change.Name}
			if issue := f.issues[change.ID]; issue != nil {
				row.Number = issue.Number
			}
			result.Rows = append(result.Rows, row)
		}
		if n := f.count(verb.action); n > 0 {
			parts = append(parts, fmt.Sprintf("%s to %s", strs.Count(n, "issue"), verb.would))
		}
	}
	result.Summary = strings.Join(parts, ", ")
	return result
}

func (f *filing) report() filingReport {
	result, counts := f.newReport(), map[taskissue.Action]int{}
	for _, number := range f.filed() {
		result.Rows = append(result.Rows, filingRow{Number: number})
	}
	for id, issue := range f.issues {
		if issue.Number > f.tally.Newest {
			counts[taskissue.Create]++
		} else {
			counts[f.tally.Changed[id]]++
		}
	}
	var parts []string
	for _, verb := range verbs {
		if n := counts[verb.action]; n > 0 {
			parts = append(parts, fmt.Sprintf("%s %s", strs.Count(n, "issue"), verb.done))
		}
	}
	result.Summary = strings.Join(parts, ", ")
	if len(f.list.Ready()) > 0 {
		result.Next = comments.Format("%s shows what is ready, and %s hands it over.", f.slashOn(f.ws, "status"), f.slashOn(f.ws, "implement"))
	}
	return result
}

// filed lists the numbers of the items' issues, in order.
func (f *filing) filed() []int {
	var numbers []int
	for _, change := range f.changes {
		if issue := f.issues[change.ID]; issue != nil && change.Action != taskissue.Close {
			numbers = append(numbers, issue.Number)
		}
	}
	return numbers
}

// mark tells the report, and later commands on this thread, that the feature has issues.
func (f *filing) mark() comments.Markdown {
	if !f.job.OnPull && f.job.Number != f.order.Issue {
		return ""
	}
	return comments.Mark(issuesMarker{Dir: f.order.Dir, Count: len(f.filed())})
}

// tellOthers leaves word in the feature's threads that the command was not typed on.
func (f *filing) tellOthers(ctx context.Context) error {
	mark := comments.Mark(issuesMarker{Dir: f.order.Dir, Count: len(f.filed())})
	if f.order.Issue != 0 && f.order.Issue != f.job.Number && !f.family.native && len(f.filed()) > 0 {
		list := comments.Format("The tasks of %s:\n", comments.Code(path.Base(f.order.Dir)))
		for _, number := range f.filed() {
			list += comments.Format("\n- [ ] #%d", number)
		}
		if err := f.say(ctx, f.order.Issue, replyMarker{To: "tasks/" + f.order.Dir, State: replyDone}, mark+list); err != nil {
			return err
		}
	}
	if pull := f.ws.pull.Number; pull != 0 && pull != f.job.Number {
		return f.markReport(ctx, pull, mark)
	}
	return nil
}

// markReport hides the count of issues in a pull request's report, to spare it a comment.
func (a *attempt) markReport(ctx context.Context, pull int, mark comments.Markdown) error {
	onPull, unlock, err := a.holdReport(ctx, pull)
	if err != nil {
		return err
	}
	defer unlock()
	_, existing := newest[reportMarker](onPull, nil)
	if existing.ID == 0 || strings.Contains(existing.Body, string(mark)) {
		return nil
	}
	return onPull.put(ctx, existing, remarked[issuesMarker](existing.Body, mark))
}
