package tasksync

import (
	"context"
	"slices"
	"time"

	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	maxQuickIssues = 60 // a batch with more is long, however few its writes
	maxNewIssues   = 1000
)

// Batch is the changes that bring a feature's issues in line with its tasks: one run of /taskstoissues.
type Batch struct {
	s      *Syncer
	target job.Tasks
	ws     *branch.Workspace
	list   *taskissue.List
	writer IssueWriter

	items    map[string]taskissue.Item
	issues   map[string]*taskissue.Issue // by the item's id
	total    int                         // how many issues the feature has, of any kind
	changes  []taskissue.Change
	next     int // the first change that this attempt has not made
	tree     subIssueTree
	progress progress
}

// progress is a batch's checkpoint. GitHub says what is left to do; this only
// saves requests and lets the reply count.
type progress struct {
	Began  time.Time `json:"began"`
	Writes int       `json:"writes"` // expected at the start
	Newest int       `json:"newest"` // the feature's newest issue at the start
	Shown  time.Time `json:"shown"`  // when the reply last showed progress

	Changed map[string]taskissue.Action `json:"changed"`
	Linked  map[string]bool             `json:"linked"`
	// What GitHub would not link.
	NoBlockers bool `json:"no_blockers"`
	Refused    int  `json:"refused"`
}

// Plan works out the batch for a command with a key, and changes nothing. unit is empty if none was asked for.
// mayAdopt lets a feature that has no issue take the one that the command was typed on.
func (s *Syncer) Plan(ctx context.Context, key string, ws *branch.Workspace, unit taskissue.Unit, mayAdopt bool) (*Batch, error) {
	list, err := feature.ReadTasks(ws, s.Default)
	if err != nil {
		return nil, err
	}
	existing, err := s.lockIssues(ctx, ws.Dir)
	if err != nil {
		return nil, err
	}
	unit, err = existing.ChooseUnit(unit)
	if err != nil {
		return nil, err
	}
	parent, err := s.findParent(ctx, ws, list, existing)
	if err == nil && parent == 0 && mayAdopt {
		parent, err = s.adoptThread(ctx, ws.Dir)
	}
	if err != nil {
		return nil, err
	}
	target := job.Tasks{Dir: ws.Dir, Issue: parent, Pull: ws.Pull.Number, By: string(unit), Reply: key, Selector: ws.Selector}
	return s.newBatch(ctx, target, ws, list, existing)
}

// findParent returns the feature's own issue, or 0.
func (s *Syncer) findParent(ctx context.Context, ws *branch.Workspace, list *taskissue.List, existing taskissue.Issues) (int, error) {
	earlier, _ := existing.Origin()
	candidates := []int{ws.Issue, feature.IssueInHeader(list.Feature, s.Job.Repo.URL), earlier}
	if closes := thread.ClosingNumbers(s.Job.Repo.FullName(), ws.Pull.Body); len(closes) == 1 {
		candidates = append(candidates, closes[0])
	}
	return s.firstIssue(ctx, candidates...)
}

// adoptThread returns the job's issue, or 0 if that is another feature's.
func (s *Syncer) adoptThread(ctx context.Context, dir string) (int, error) {
	here, err := s.Threads.Current(ctx)
	if err != nil {
		return 0, err
	}
	from, _ := thread.Newest[feature.Origin](here, nil)
	filed, _ := thread.Newest(here, func(m taskissue.CountMarker) bool { return m.Dir != dir })
	if from.Dir != "" && from.Dir != dir || filed.Dir != "" {
		return 0, nil
	}
	return s.Job.Number, nil
}

func (s *Syncer) newBatch(ctx context.Context, target job.Tasks, ws *branch.Workspace, list *taskissue.List, existing taskissue.Issues) (*Batch, error) {
	b := &Batch{
		s: s, target: target, ws: ws, list: list, writer: s.GitHub, total: existing.Count(),
		items: map[string]taskissue.Item{}, issues: map[string]*taskissue.Issue{},
	}
	items := list.Items(b.unit())
	for _, item := range items {
		b.items[item.ID] = item
	}
	var known []*taskissue.Issue
	for _, issue := range existing.Tasks {
		if id := issue.Task.ID; issue.Unit() == b.unit() && b.issues[id] == nil {
			b.issues[id] = issue
			known = append(known, issue)
		}
	}
	stale, err := b.staleIssues()
	if err != nil {
		return nil, err
	}
	b.changes, err = b.skipForeignCloses(ctx, taskissue.Diff(items, known, stale))
	if err != nil {
		return nil, err
	}
	if fresh := b.count(taskissue.Create); fresh > maxNewIssues {
		return nil, &usererr.Error{Reason: usererr.TooManyIssues, Number: fresh, Limit: maxNewIssues}
	}
	if err := b.readTree(ctx, items, existing.Groups); err != nil {
		return nil, err
	}
	b.progress, err = job.Once(ctx, s.Job, b.progressKey(), func() (progress, error) {
		start := progress{Began: time.Now(), Writes: b.writesLeft(), Changed: map[string]taskissue.Action{}, Linked: map[string]bool{}}
		for _, issue := range known {
			start.Newest = max(start.Newest, issue.Number)
		}
		return start, nil
	})
	return b, err
}

func (b *Batch) unit() taskissue.Unit { return taskissue.Unit(b.target.By) }

func (b *Batch) progressKey() string { return b.target.Reply + "/tally" }

// staleIssues reports which items' open issues would read otherwise if they were
// written now, or will once an issue that they wait for has been opened.
func (b *Batch) staleIssues() (map[string]bool, error) {
	stale := map[string]bool{}
	toBeOpened := func(id string) bool { return b.issues[id] == nil && !taskissue.Finished(b.items[id].Tasks) }
	for id, issue := range b.issues {
		item, listed := b.items[id]
		if !listed || !issue.Open {
			continue
		}
		text, err := b.describe(item)
		if err != nil {
			return nil, err
		}
		fresh := b.rewritten(*issue, item, text)
		stale[id] = fresh.Title != issue.Title || fresh.NewBody() != issue.NewBody() || slices.ContainsFunc(item.Waits, toBeOpened)
	}
	return stale, nil
}

// skipForeignCloses drops the closing of issues whose tasks are only missing from this copy of the list.
func (b *Batch) skipForeignCloses(ctx context.Context, changes []taskissue.Change) (_ []taskissue.Change, err error) {
	var fromOtherPulls []*taskissue.Issue
	closes := lists.Filter(changes, func(c taskissue.Change) bool { return c.Action == taskissue.Close })
	if len(closes) == 0 {
		return changes, nil
	}
	for _, change := range closes {
		if issue := b.issues[change.ID]; issue.Sync.Pull != b.ws.Pull.Number {
			fromOtherPulls = append(fromOtherPulls, issue)
		}
	}
	var elsewhere taskissue.Elsewhere
	if b.ws.Pull.Number != 0 {
		elsewhere.Merged, err = taskissue.Load(b.s.Default.Files, b.target.Dir)
		if err != nil {
			return nil, err
		}
		elsewhere.Base, err = b.s.listAt(ctx, b.ws.Change.MergeBase, b.target.Dir)
		if err != nil {
			return nil, err
		}
	}
	elsewhere.Open, err = b.s.openPulls(ctx, fromOtherPulls)
	return slices.DeleteFunc(changes, func(c taskissue.Change) bool { return c.Action == taskissue.Close && elsewhere.Has(b.issues[c.ID]) }), err
}

func (b *Batch) count(action taskissue.Action) int {
	return lists.Count(b.changes, func(c taskissue.Change) bool { return c.Action == action })
}

// writesLeft estimates the writes that the remaining changes take.
func (b *Batch) writesLeft() (writes int) {
	for _, change := range b.changes[b.next:] {
		switch change.Action {
		case taskissue.Create:
			writes += 1 + len(change.Waits)
		case taskissue.Update:
			writes++
		case taskissue.Close, taskissue.Reopen:
			writes += 2
			continue
		}
		if b.needsParent(b.issues[change.ID]) {
			writes++
		}
	}
	return writes
}
