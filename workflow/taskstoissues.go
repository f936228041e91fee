package workflow

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
)

var (
	dryRunFlag = flag{name: "dry-run"}
	byFlag     = flag{name: "by", example: "story"}
)

const (
	// A run this small is done at once, on the allowance that commands have, so
	// it never waits behind another feature's long one.
	maxQuickWrites, maxQuickIssues = 30, 60
	maxNewIssues                   = 1000
)

func tasksToIssuesCommand() command {
	return command{
		name: "taskstoissues", args: "[--dry-run] [--by task|story] [feature]", flags: []flag{dryRunFlag, byFlag, featureFlag}, run: runTasksToIssues,
		summary: "Opens an issue for each open task, or each story. Run again, it changes only what differs.",
	}
}

func runTasksToIssues(ctx context.Context, c *call) (comments.Markdown, error) {
	f, err := c.beginFiling(ctx)
	if err != nil {
		return "", err
	}
	if c.has(dryRunFlag) {
		return comments.Render(f.preview())
	}
	var answer comments.Markdown
	if f.writesLeft() > maxQuickWrites || len(f.changes) > maxQuickIssues {
		answer, err = c.fileLater(ctx, f)
	} else {
		answer, err = f.finish(ctx)
	}
	c.marks += f.mark()
	return answer, err
}

// beginFiling works out what the call asks for, and what that would change.
func (c *call) beginFiling(ctx context.Context) (*filing, error) {
	if err := c.readFilingArguments(); err != nil {
		return nil, err
	}
	ws, list, err := c.openTaskList(ctx)
	if err != nil {
		return nil, err
	}
	existing, err := c.holdIssues(ctx, ws.dir)
	if err != nil {
		return nil, err
	}
	by, err := c.chooseUnit(existing)
	if err != nil {
		return nil, err
	}
	order := job.Tasks{Dir: ws.dir, Pull: ws.pull.Number, By: string(by), Reply: c.key, Selector: ws.selector}
	if order.Issue, err = c.chooseParent(ctx, ws, list, existing); err != nil {
		return nil, err
	}
	return c.newFiling(ctx, order, ws, list, existing)
}

// readFilingArguments is strict, since a mistyped --dry-run must not open issues.
func (c *call) readFilingArguments() error {
	switch words := strings.Fields(c.line); {
	case len(words) == 0:
	case len(words) > 1, c.has(featureFlag), strings.IndexAny(words[0], "-–—") == 0:
		return c.notUnderstood(c.line)
	default:
		c.takeAsFeature(words[0])
	}
	return nil
}

// chooseUnit keeps to the unit of a feature's open issues, so that no task has two.
func (c *call) chooseUnit(existing taskissue.Filed) (taskissue.Unit, error) {
	by := taskissue.Unit(strings.ToLower(c.value(byFlag)))
	if c.has(byFlag) && by != taskissue.ByTask && by != taskissue.ByStory {
		return "", refuse("`--by` takes `task` or `story`, not %s.", comments.Code(c.value(byFlag)))
	}
	for _, issue := range existing.Tasks {
		if !issue.Open {
			continue
		}
		if by = cmp.Or(by, issue.Unit()); by != issue.Unit() {
			return "", refuse("%s has open issues by %s, such as #%d, so nothing was done. Close them as not planned before you change to `--by %s`.",
				comments.Code(issue.Task.Dir), issue.Unit(), issue.Number, by)
		}
	}
	if by == "" && len(existing.Tasks) > 0 {
		by = existing.Tasks[len(existing.Tasks)-1].Unit()
	}
	return cmp.Or(by, taskissue.ByTask), nil
}

// chooseParent finds the feature's issue. A feature that has none adopts the
// issue that the command was typed on, unless that is another feature's.
func (c *call) chooseParent(ctx context.Context, ws *workspace, list *taskissue.List, existing taskissue.Filed) (int, error) {
	earlier, _ := existing.Home()
	candidates := []int{ws.issue, c.issueInHeader(list.Feature), earlier}
	if closes := closingNumbers(c.job.Repo.Owner+"/"+c.job.Repo.Name, []string{ws.pull.Body}); len(closes) == 1 {
		candidates = append(candidates, closes[0])
	}
	parent, err := c.firstIssue(ctx, candidates...)
	if _, onTask := c.taskHere(); err != nil || parent != 0 || onTask || c.job.OnPull {
		return parent, err
	}
	here, err := c.thread(ctx, c.job.Number)
	if err != nil {
		return 0, err
	}
	from, _ := newest[origin](here, nil)
	filed, _ := newest(here, func(m issuesMarker) bool { return m.Dir != ws.dir })
	if slices.ContainsFunc([]string{from.Dir, filed.Dir}, func(dir string) bool { return dir != "" && dir != ws.dir }) {
		return 0, nil
	}
	return c.job.Number, nil
}
