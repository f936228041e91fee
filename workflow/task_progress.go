package workflow

import (
	"context"
	"errors"
	"fmt"
	"path"
	"strings"
	"time"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/strs"
	"github.com/specbot-dev/specbot/internal/taskissue"
)

// continueTaskIssues is the long part of /taskstoissues. It works until the write
// limit is reached, and each time that it wakes it starts from the list as it is then.
func (a *attempt) continueTaskIssues(ctx context.Context) error {
	f, err := a.resumeFiling(ctx)
	if err != nil {
		return err
	}
	if f.tally.Writes > maxQuickWrites {
		f.writer = a.repo.Bulk()
	}
	report, err := f.finish(ctx)
	if limit, ok := errors.AsType[*github.LimitError](err); ok {
		if err := f.showProgress(ctx, limit.Until); err != nil {
			a.Log.Debug("could not show the progress of task issues", "error", err)
		}
	}
	if err != nil {
		return err
	}
	if err := f.editReply(ctx, report); err != nil || f.ws.pull.Number == 0 {
		return err
	}
	return a.recheck(ctx, f.ws.pull.Number, "")
}

func (a *attempt) resumeFiling(ctx context.Context) (*filing, error) {
	order := a.job.Tasks
	existing, err := a.holdIssues(ctx, order.Dir)
	if err != nil {
		return nil, err
	}
	if _, err := a.trusted(ctx); err != nil {
		return nil, err
	}
	ws, err := a.recordOf(ctx, order.Dir, order.Pull)
	if err != nil {
		return nil, err
	}
	if ws.pull.Fork {
		// Its author could otherwise push tasks that no maintainer has seen.
		ws.head.SHA = a.job.Head
		if err := a.read(ctx, ws); err != nil {
			return nil, err
		}
	}
	list, err := a.taskList(ws)
	if errors.As(err, new(noFeature)) && ws.pull.Number != order.Pull {
		err = refuse("#%d is closed and %s is not on the default branch, so no more issues were opened.", order.Pull, comments.Code(order.Dir))
	}
	if err != nil {
		return nil, err
	}
	return a.newFiling(ctx, order, ws, list, existing)
}

func (f *filing) editReply(ctx context.Context, body comments.Markdown) error {
	return f.say(ctx, f.job.Number, replyMarker{To: f.order.Reply, State: replyDone}, f.mark()+body)
}

// mark tells the report, and later commands on this thread, that the feature has issues.
func (f *filing) mark() comments.Markdown {
	if !f.job.OnPull && f.job.Number != f.order.Issue {
		return ""
	}
	return comments.Mark(issuesMarker{Dir: f.order.Dir, Count: len(f.filed())})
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

// showProgress edits the comment before a rest. Edits count against the write
// limit too, so short rests share one.
func (f *filing) showProgress(ctx context.Context, resume time.Time) error {
	const every = 5 * time.Minute
	if resume.Sub(f.tally.Shown) < every {
		return nil
	}
	body, err := comments.Render(f.progressReport(resume))
	if err != nil {
		return err
	}
	if err := f.editReply(ctx, body); err != nil {
		return err
	}
	f.tally.Shown = time.Now()
	return save(ctx, f.run, f.tallyKey(), f.tally)
}

type filingProgress struct {
	Name           string
	Filed, Total   int
	Resume, Finish string
}

func (filingProgress) Template() string { return "task-progress" }

func (f *filing) progressReport(resume time.Time) filingProgress {
	const clock = "15:04 UTC on 2 January"
	finish := taskissue.Pace(f.Limits.Windows(true)).Finish(f.tally.Began, resume, f.tally.Writes, f.writesLeft())
	progress := filingProgress{
		Name: path.Base(f.order.Dir), Filed: len(f.filed()), Total: len(f.changes) - f.count(taskissue.Close),
		Finish: finish.Add(time.Minute).UTC().Format(clock),
	}
	if time.Until(resume) > 2*time.Minute {
		progress.Resume = resume.UTC().Format("15:04 UTC")
	}
	return progress
}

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
	report := f.newReport()
	report.DryRun = true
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
			report.Rows = append(report.Rows, row)
		}
		if n := f.count(verb.action); n > 0 {
			parts = append(parts, fmt.Sprintf("%s to %s", strs.Count(n, "issue"), verb.would))
		}
	}
	report.Summary = strings.Join(parts, ", ")
	return report
}

func (f *filing) report() filingReport {
	report, counts := f.newReport(), map[taskissue.Action]int{}
	for _, number := range f.filed() {
		report.Rows = append(report.Rows, filingRow{Number: number})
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
	report.Summary = strings.Join(parts, ", ")
	if len(f.list.Ready()) > 0 {
		report.Next = comments.Format("%s shows what is ready, and %s hands it over.", f.slash("status"), f.slash("implement"))
	}
	return report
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
