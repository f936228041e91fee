package tasksync

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// subIssueTree is the sub-issues under a feature's issue.
type subIssueTree struct {
	supported bool          // there is such an issue, and the server has sub-issues
	parents   map[int64]int // of each issue in the tree, by id: it may be in another repository

	// Both are empty while the feature's issue has room for every task.
	groupOf map[string]taskissue.Group
	groups  map[string]github.Issue
}

// readTree reads the sub-issues, and groups the items by phase if they do not fit under one issue.
func (b *Batch) readTree(ctx context.Context, items []taskissue.Item, groups map[string]github.Issue) error {
	if b.target.Issue == 0 {
		return nil
	}
	b.tree = subIssueTree{parents: map[int64]int{}, groups: map[string]github.Issue{}}
	err := b.readChildren(ctx, b.target.Issue)
	if failure.IsDenied(err) {
		return nil
	}
	if err != nil {
		return err
	}
	b.tree.supported = true
	for id, group := range groups {
		b.tree.groups[id] = group
		if err := b.readChildren(ctx, group.Number); err != nil {
			return err
		}
	}
	toAdd := lists.Count(b.changes, func(c taskissue.Change) bool { return c.Action != taskissue.Close && b.needsParent(b.issues[c.ID]) })
	if len(groups) > 0 || len(b.tree.parents)+toAdd > taskissue.MaxSubIssues {
		b.tree.groupOf = taskissue.Groups(items)
	}
	return nil
}

func (b *Batch) readChildren(ctx context.Context, parent int) error {
	children, err := b.s.GitHub.SubIssues(ctx, parent)
	for _, child := range children {
		b.tree.parents[child.ID] = parent
	}
	return err
}

// needsParent reports whether an issue must be put under another. issue is nil if it is still to be opened.
func (b *Batch) needsParent(issue *taskissue.Issue) bool {
	if !b.tree.supported || issue == nil {
		return b.tree.supported
	}
	parent := b.tree.parents[issue.ID]
	return parent == 0 || parent == b.target.Issue && len(b.tree.groupOf) > 0
}

// link gives an issue its parent and its blockers.
func (b *Batch) link(ctx context.Context, change taskissue.Change) error {
	issue := b.issues[change.ID]
	if b.needsParent(issue) {
		if err := b.setParent(ctx, issue); err != nil {
			return err
		}
	}
	if !issue.Open || b.progress.NoBlockers {
		return nil
	}
	err := b.addBlockers(ctx, issue, change)
	if failure.IsDenied(err) {
		b.progress.NoBlockers = true
		return nil
	}
	return err
}

func (b *Batch) setParent(ctx context.Context, issue *taskissue.Issue) error {
	group, grouped := b.tree.groupOf[issue.Task.ID]
	if !grouped {
		return b.addSubIssue(ctx, b.target.Issue, issue.ID)
	}
	if _, exists := b.tree.groups[group.ID]; !exists {
		body := comments.Mark(taskissue.GroupMarker{Dir: b.target.Dir, ID: group.ID}) + comments.Format(
			"This gathers one phase of #%d, which has more tasks than GitHub puts under one issue. It closes when its sub-issues are all closed.", b.target.Issue)
		opened, err := b.openIssue(ctx, issueTitle(b.target.Dir, group.Name), string(body))
		if err != nil {
			return err
		}
		b.tree.groups[group.ID] = opened
	}
	// The feature has outgrown its issue since this one was opened.
	if b.tree.parents[issue.ID] == b.target.Issue {
		if err := b.writer.RemoveSubIssue(ctx, b.target.Issue, issue.ID); err != nil {
			return err
		}
	}
	return b.addSubIssue(ctx, b.tree.groups[group.ID].Number, issue.ID)
}

// linkGroups puts the groups under the feature's issue. It comes last, when the
// issues that have moved into groups have made room.
func (b *Batch) linkGroups(ctx context.Context) error {
	for _, group := range slices.SortedFunc(maps.Values(b.tree.groups), taskissue.ByNumber) {
		if b.tree.parents[group.ID] == 0 {
			if err := b.addSubIssue(ctx, b.target.Issue, group.ID); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *Batch) addSubIssue(ctx context.Context, parent int, childID int64) error {
	return b.countIfRefused(b.writer.AddSubIssue(ctx, parent, childID))
}

// countIfRefused counts, and passes over, a link that GitHub will not make, such as
// to an issue that someone has put under another parent. The issue's text has it anyway.
func (b *Batch) countIfRefused(err error) error {
	if rejected, ok := errors.AsType[*github.Rejected](err); ok && rejected.Status == http.StatusUnprocessableEntity {
		b.progress.Refused++
		return nil
	}
	return err
}

func (b *Batch) addBlockers(ctx context.Context, issue *taskissue.Issue, change taskissue.Change) (err error) {
	waits := lists.Filter(change.Waits, func(id string) bool { return b.issues[id] != nil && b.issues[id].Open })
	var present []github.Issue
	if len(waits) > 0 && change.Action != taskissue.Create {
		present, err = b.s.GitHub.BlockedBy(ctx, issue.Number)
		if err != nil {
			return err
		}
	}
	for _, id := range waits {
		blocker := b.issues[id].ID
		if slices.ContainsFunc(present, func(other github.Issue) bool { return other.ID == blocker }) {
			continue
		}
		if err := b.countIfRefused(b.writer.AddBlockedBy(ctx, issue.Number, blocker)); err != nil {
			return err
		}
	}
	return nil
}

// removeBlockers removes the links of dependencies that the list no longer has. Those that people made stay.
func (b *Batch) removeBlockers(ctx context.Context, issue *taskissue.Issue, item taskissue.Item) error {
	for _, id := range issue.Sync.Waits {
		if blocker := b.issues[id]; blocker != nil && !slices.Contains(item.Waits, id) {
			if err := b.writer.RemoveBlockedBy(ctx, issue.Number, blocker.ID); err != nil && !failure.IsDenied(err) {
				return err
			}
		}
	}
	return nil
}
