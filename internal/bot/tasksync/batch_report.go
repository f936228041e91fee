package tasksync

import (
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// batchReport says what a batch did, or would do.
type batchReport struct {
	Name, Unit string
	DryRun     bool
	Summary    string
	Rows       []batchRow
	Issue      int

	Grouped, NoSubIssues, NoBlockers bool
	Refused                          int
	Next                             comments.Markdown
}

type batchRow struct {
	Number       int // 0 for an issue that is yet to be opened
	Action, Name string
}

func (batchReport) Template() string { return "task-report" }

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

func (b *Batch) newReport() batchReport {
	return batchReport{
		Name: b.ws.Name(), Unit: b.target.By, Issue: b.target.Issue, Grouped: len(b.tree.groupOf) > 0,
		NoSubIssues: b.target.Issue != 0 && !b.tree.supported, NoBlockers: b.progress.NoBlockers, Refused: b.progress.Refused,
	}
}

// Preview says what the batch would do.
func (b *Batch) Preview() comments.Message {
	result := b.newReport()
	result.DryRun = true
	var parts []string
	for _, verb := range verbs {
		for _, change := range b.changes {
			if change.Action != verb.action {
				continue
			}
			row := batchRow{Action: verb.would, Name: change.Name}
			if issue := b.issues[change.ID]; issue != nil {
				row.Number = issue.Number
			}
			result.Rows = append(result.Rows, row)
		}
		if n := b.count(verb.action); n > 0 {
			parts = append(parts, fmt.Sprintf("%s to %s", strs.Count(n, "issue"), verb.would))
		}
	}
	result.Summary = strings.Join(parts, ", ")
	return result
}

// report says what the batch did, over all its attempts.
func (b *Batch) report() batchReport {
	result, counts := b.newReport(), map[taskissue.Action]int{}
	result.Rows = lists.Map(b.numbers(), func(number int) batchRow { return batchRow{Number: number} })
	for id, issue := range b.issues {
		if issue.Number > b.progress.Newest {
			counts[taskissue.Create]++
		} else {
			counts[b.progress.Changed[id]]++
		}
	}
	var parts []string
	for _, verb := range verbs {
		if n := counts[verb.action]; n > 0 {
			parts = append(parts, fmt.Sprintf("%s %s", strs.Count(n, "issue"), verb.done))
		}
	}
	result.Summary = strings.Join(parts, ", ")
	if len(b.list.Ready()) > 0 {
		prefix := b.s.Default.Prefix()
		result.Next = comments.Format("%s shows what is ready, and %s hands it over.", prefix.On(b.ws.Selector, "status"), prefix.On(b.ws.Selector, "implement"))
	}
	return result
}

// numbers lists the items' issues, in target.
func (b *Batch) numbers() []int {
	var numbers []int
	for _, change := range b.changes {
		if issue := b.issues[change.ID]; issue != nil && change.Action != taskissue.Close {
			numbers = append(numbers, issue.Number)
		}
	}
	return numbers
}
