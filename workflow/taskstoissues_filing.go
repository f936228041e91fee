package workflow

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
)

// filing is one attempt at bringing a feature's issues in line with its tasks.
type filing struct {
	*attempt
	order  job.Tasks
	ws     *workspace
	list   *taskissue.List
	writer *github.Repo // paced as bulk work in a long run

	items   map[string]taskissue.Item
	issues  map[string]*taskissue.Issue // by the item's id
	total   int                         // how many issues the feature has, of any kind
	changes []taskissue.Change
	next    int // the first change that this attempt has not made
	family  family
	tally   tally
}

// tally is what a run keeps between attempts. GitHub says what is left to do;
// this only saves requests and lets the comment count.
type tally struct {
	Began  time.Time `json:"began"`
	Writes int       `json:"writes"` // expected at the start
	Newest int       `json:"newest"` // the feature's newest issue at the start
	Shown  time.Time `json:"shown"`  // when the comment last showed progress

	Changed map[string]taskissue.Action `json:"changed"`
	Linked  map[string]bool             `json:"linked"`
	// What GitHub would not link.
	NoBlockers bool `json:"no_blockers"`
	Refused    int  `json:"refused"`
}

func (a *attempt) newFiling(ctx context.Context, order job.Tasks, ws *workspace, list *taskissue.List, existing taskissue.Filed) (*filing, error) {
	f := &filing{
		attempt: a, order: order, ws: ws, list: list, writer: a.repo, total: existing.Count(),
		items: map[string]taskissue.Item{}, issues: map[string]*taskissue.Issue{},
	}
	items := list.Items(f.unit())
	for _, item := range items {
		f.items[item.ID] = item
	}
	if err := f.compare(ctx, items, existing); err != nil {
		return nil, err
	}
	if fresh := f.count(taskissue.Create); fresh > maxNewIssues {
		return nil, refuse("That would open %d issues and the limit is %d, so none was opened. Try `--by story`, or split the feature.", fresh, maxNewIssues)
	}
	if err := f.findFamily(ctx, items, existing.Groups); err != nil {
		return nil, err
	}
	var err error
	f.tally, err = remember(ctx, a.run, f.tallyKey(), func() (tally, error) {
		start := tally{Began: time.Now(), Writes: f.writesLeft(), Changed: map[string]taskissue.Action{}, Linked: map[string]bool{}}
		for _, issue := range f.issues {
			start.Newest = max(start.Newest, issue.Number)
		}
		return start, nil
	})
	return f, err
}

func (f *filing) unit() taskissue.Unit { return taskissue.Unit(f.order.By) }

func (f *filing) tallyKey() string { return f.order.Reply + "/tally" }

// compare finds the changes that the issues need.
func (f *filing) compare(ctx context.Context, items []taskissue.Item, existing taskissue.Filed) (err error) {
	var known []*taskissue.Issue
	for _, issue := range existing.Tasks {
		if id := issue.Task.ID; issue.Unit() == f.unit() && f.issues[id] == nil {
			f.issues[id] = issue
			known = append(known, issue)
		}
	}
	stale := map[string]bool{}
	for id, issue := range f.issues {
		if item, listed := f.items[id]; listed && issue.Open {
			if stale[id], err = f.needsRewriting(issue, item); err != nil {
				return err
			}
		}
	}
	f.changes, err = f.spareOthers(ctx, taskissue.Diff(items, known, stale))
	return err
}

// needsRewriting reports whether an item's issue would read otherwise if it were
// written now, or will once an issue that it waits for has been opened.
func (f *filing) needsRewriting(issue *taskissue.Issue, item taskissue.Item) (bool, error) {
	fresh := *issue
	err := f.write(&fresh, item)
	toBeOpened := func(id string) bool { return f.issues[id] == nil && !taskissue.Finished(f.items[id].Tasks) }
	return fresh.Title != issue.Title || fresh.NewBody() != issue.NewBody() || slices.ContainsFunc(item.Waits, toBeOpened), err
}

// spareOthers drops the closing of issues whose tasks are only missing from this
// copy of the list: they came with a pull request that is still open, or reached
// the default branch after this branch left it.
func (f *filing) spareOthers(ctx context.Context, changes []taskissue.Change) (_ []taskissue.Change, err error) {
	// The closings come last.
	first := slices.IndexFunc(changes, func(c taskissue.Change) bool { return c.Action == taskissue.Close })
	if first < 0 {
		return changes, nil
	}
	var merged, base *taskissue.List
	if f.ws.pull.Number != 0 {
		if merged, err = taskissue.Load(f.trust.files, f.order.Dir); err != nil {
			return nil, err
		}
		if base, err = f.listAt(ctx, f.ws.change.MergeBase, f.order.Dir); err != nil {
			return nil, err
		}
	}
	kept := slices.Clone(changes[:first])
	for _, closing := range changes[first:] {
		issue := f.issues[closing.ID]
		var other github.Pull
		if issue.Sync.Pull != f.ws.pull.Number {
			if other, err = f.markedPull(ctx, issue.Sync.Pull); err != nil {
				return nil, err
			}
		}
		mergedSince := len(issue.TasksIn(merged)) > 0 && len(issue.TasksIn(base)) == 0
		if !other.Open && !mergedSince {
			kept = append(kept, closing)
		}
	}
	return kept, nil
}

// write puts an item into an issue, in memory. A title that someone changed stays.
func (f *filing) write(issue *taskissue.Issue, item taskissue.Item) error {
	text, err := f.describe(item)
	title := issueTitle(f.order.Dir, item.Name)
	if issue.Sync.Title == taskissue.StampOf(issue.Title) {
		issue.Title = title
	}
	if issue.Sync.Text != taskissue.StampOf(text) {
		issue.Text = issue.Sync.Text.Replace(issue.Text, text)
	}
	issue.Task = taskissue.TaskMarker{Dir: f.order.Dir, ID: item.ID}
	if f.unit() == taskissue.ByStory {
		issue.Task.Tasks = taskissue.IDs(item.Tasks)
	}
	issue.Text = issue.TextWithTicks(f.list)
	// Once a list is merged, a pull request that merely touches it does not take over its ticks.
	if _, merged := f.trust.files.BlobSHA(f.list.Feature.TaskList.Path); issue.Number == 0 || !merged {
		issue.Sync.Pull = f.order.Pull
	}
	issue.Sync.Issue, issue.Sync.Waits, issue.Sync.Gone = f.order.Issue, item.Waits, false
	issue.Sync.Title, issue.Sync.Text = taskissue.StampOf(title), taskissue.StampOf(text)
	return err
}

// finish makes the changes and returns the report of them.
func (f *filing) finish(ctx context.Context) (comments.Markdown, error) {
	err := f.makeChanges(ctx)
	if saving := save(ctx, f.run, f.tallyKey(), f.tally); err == nil {
		err = saving
	}
	if err != nil {
		return "", err
	}
	if err := f.tellOthers(ctx); err != nil {
		return "", err
	}
	// Boxes may have been ticked while their issues were being made, or a webhook missed.
	catchUp := job.Job{Kind: job.Push, Installation: f.job.Installation, Repo: f.job.Repo, Sender: f.job.Sender, Number: f.job.Number, Tasks: f.order}
	if err := f.enqueue(ctx, f.run.Item().ID+"-step-"+f.order.Reply, catchUp); err != nil {
		return "", err
	}
	return comments.Render(f.report())
}

func (f *filing) makeChanges(ctx context.Context) error {
	for ; f.next < len(f.changes); f.next++ {
		change := f.changes[f.next]
		if err := f.makeChange(ctx, change); err != nil {
			return err
		}
		if change.Action == taskissue.Close || f.tally.Linked[change.ID] {
			continue
		}
		if err := f.link(ctx, change); err != nil {
			return err
		}
		f.tally.Linked[change.ID] = true
	}
	return f.linkGroups(ctx)
}

func (f *filing) makeChange(ctx context.Context, change taskissue.Change) (err error) {
	switch issue := f.issues[change.ID]; change.Action {
	case taskissue.Keep:
		return nil
	case taskissue.Create:
		return f.create(ctx, change.Item)
	case taskissue.Close:
		err = f.closeGone(ctx, issue)
	case taskissue.Reopen:
		if err = f.writer.ReopenIssue(ctx, issue.Number); err == nil {
			err = f.update(ctx, issue, change.Item)
		}
	case taskissue.Update:
		err = f.update(ctx, issue, change.Item)
	}
	if err == nil {
		f.tally.Changed[change.ID] = change.Action
	}
	return err
}

func (f *filing) create(ctx context.Context, item taskissue.Item) (err error) {
	issue := &taskissue.Issue{}
	if err := f.write(issue, item); err != nil {
		return err
	}
	if issue.Issue, err = f.openIssue(ctx, issue.Title, issue.NewBody()); err == nil {
		f.issues[item.ID] = issue
	}
	return err
}

func (f *filing) openIssue(ctx context.Context, title, body string) (github.Issue, error) {
	f.total++
	if _, err := f.askedFor(ctx, f.order.Dir, f.total, time.Now(), 1); err != nil {
		return github.Issue{}, err
	}
	return f.writer.CreateIssue(ctx, github.NewIssue{Title: title, Body: body})
}

func (f *filing) update(ctx context.Context, issue *taskissue.Issue, item taskissue.Item) error {
	// First, while the marker still says which links were the App's.
	if err := f.unblock(ctx, issue, item); err != nil {
		return err
	}
	delete(f.tally.Linked, item.ID)
	var writing error
	err := f.amend(ctx, f.writer, issue, func() { writing = f.write(issue, item) })
	return errors.Join(err, writing)
}

// closeGone says why in the issue, and marks it so that it reopens if its task comes back.
func (f *filing) closeGone(ctx context.Context, issue *taskissue.Issue) error {
	note := string(comments.Format("**This is no longer in %s, so specbot closed it.**\n\n", f.snapshot(f.ws.head.SHA).At(f.list.Feature.TaskList.Path, 0)))
	err := f.amend(ctx, f.writer, issue, func() {
		if !issue.Sync.Gone {
			issue.Sync.Gone, issue.Text, issue.Sync.Text = true, note+issue.Text, taskissue.StampOf(note)+issue.Sync.Text
		}
	})
	if err != nil || !issue.Open {
		return err
	}
	return f.writer.CloseIssue(ctx, issue.Number, github.NotPlanned)
}

func (f *filing) count(action taskissue.Action) (n int) {
	for _, change := range f.changes {
		if change.Action == action {
			n++
		}
	}
	return n
}

// writesLeft estimates the writes that the remaining changes take.
func (f *filing) writesLeft() (writes int) {
	for _, change := range f.changes[f.next:] {
		switch change.Action {
		case taskissue.Create:
			writes += 1 + len(change.Waits)
		case taskissue.Update:
			writes++
		case taskissue.Close, taskissue.Reopen:
			writes += 2
			continue
		}
		if f.needsParent(f.issues[change.ID]) {
			writes++
		}
	}
	return writes
}
