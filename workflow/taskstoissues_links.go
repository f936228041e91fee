package workflow

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/github"
)

// family is the sub-issues under a feature's issue.
type family struct {
	native  bool          // there is such an issue, and the server has sub-issues
	parents map[int64]int // of each issue in the family, by id: it may be in another repository

	// Both are empty while the feature's issue has room for every task.
	groupOf map[string]taskissue.Group
	groups  map[string]github.Issue
}

func (f *filing) findFamily(ctx context.Context, items []taskissue.Item, groups map[string]github.Issue) error {
	if f.order.Issue == 0 {
		return nil
	}
	f.family = family{parents: map[int64]int{}, groups: map[string]github.Issue{}}
	err := f.findChildren(ctx, f.order.Issue)
	if denied(err) {
		return nil
	}
	f.family.native = true
	for id, group := range groups {
		if f.family.groups[id] = group; err == nil {
			err = f.findChildren(ctx, group.Number)
		}
	}
	size := len(f.family.parents)
	for _, change := range f.changes {
		if change.Action != taskissue.Close && f.needsParent(f.issues[change.ID]) {
			size++
		}
	}
	if len(groups) > 0 || size > taskissue.MaxSubIssues {
		f.family.groupOf = taskissue.Groups(items)
	}
	return err
}

func (f *filing) findChildren(ctx context.Context, parent int) error {
	children, err := f.repo.SubIssues(ctx, parent)
	for _, child := range children {
		f.family.parents[child.ID] = parent
	}
	return err
}

// needsParent takes nil for an issue that is still to be opened.
func (f *filing) needsParent(issue *taskissue.Issue) bool {
	if !f.family.native || issue == nil {
		return f.family.native
	}
	parent := f.family.parents[issue.ID]
	return parent == 0 || parent == f.order.Issue && len(f.family.groupOf) > 0
}

// link gives an issue its parent and its blockers.
func (f *filing) link(ctx context.Context, change taskissue.Change) error {
	issue := f.issues[change.ID]
	if f.needsParent(issue) {
		if err := f.place(ctx, issue); err != nil {
			return err
		}
	}
	if !issue.Open || f.tally.NoBlockers {
		return nil
	}
	err := f.block(ctx, issue, change)
	if f.tally.NoBlockers = denied(err); f.tally.NoBlockers {
		return nil
	}
	return err
}

func (f *filing) place(ctx context.Context, issue *taskissue.Issue) error {
	group, grouped := f.family.groupOf[issue.Task.ID]
	if !grouped {
		return f.adopt(ctx, f.order.Issue, issue.Issue)
	}
	if _, exists := f.family.groups[group.ID]; !exists {
		body := comments.Mark(taskissue.GroupMarker{Dir: f.order.Dir, ID: group.ID}) + comments.Format(
			"This gathers one phase of #%d, which has more tasks than GitHub puts under one issue. It closes when its sub-issues are all closed.", f.order.Issue)
		opened, err := f.openIssue(ctx, issueTitle(f.order.Dir, group.Name), string(body))
		if err != nil {
			return err
		}
		f.family.groups[group.ID] = opened
	}
	// The feature has outgrown its issue since this one was filed.
	if f.family.parents[issue.ID] == f.order.Issue {
		if err := f.writer.RemoveSubIssue(ctx, f.order.Issue, issue.ID); err != nil {
			return err
		}
	}
	return f.adopt(ctx, f.family.groups[group.ID].Number, issue.Issue)
}

// linkGroups comes last, when the issues that have moved into groups have made room.
func (f *filing) linkGroups(ctx context.Context) error {
	for _, group := range slices.SortedFunc(maps.Values(f.family.groups), taskissue.ByNumber) {
		if f.family.parents[group.ID] == 0 {
			if err := f.adopt(ctx, f.order.Issue, group); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *filing) adopt(ctx context.Context, parent int, child github.Issue) error {
	return f.unlessRefused(f.writer.AddSubIssue(ctx, parent, child.ID))
}

// unlessRefused passes over a link that GitHub will not make, such as to an issue
// that someone has put under another parent. The issue's text has it anyway.
func (f *filing) unlessRefused(err error) error {
	if rejected, ok := errors.AsType[*github.Rejected](err); ok && rejected.Status == http.StatusUnprocessableEntity {
		f.tally.Refused++
		return nil
	}
	return err
}

func (f *filing) block(ctx context.Context, issue *taskissue.Issue, change taskissue.Change) (err error) {
	waits := slices.DeleteFunc(slices.Clone(change.Waits), func(id string) bool { return f.issues[id] == nil || !f.issues[id].Open })
	var present []github.Issue
	if len(waits) > 0 && change.Action != taskissue.Create {
		if present, err = f.repo.BlockedBy(ctx, issue.Number); err != nil {
			return err
		}
	}
	for _, id := range waits {
		blocker := f.issues[id].ID
		if slices.ContainsFunc(present, func(other github.Issue) bool { return other.ID == blocker }) {
			continue
		}
		if err := f.unlessRefused(f.writer.AddBlockedBy(ctx, issue.Number, blocker)); err != nil {
			return err
		}
	}
	return nil
}

// unblock removes the links of dependencies that the list no longer has. Those that people made stay.
func (f *filing) unblock(ctx context.Context, issue *taskissue.Issue, item taskissue.Item) error {
	for _, id := range issue.Sync.Waits {
		if blocker := f.issues[id]; blocker != nil && !slices.Contains(item.Waits, id) {
			if err := f.writer.RemoveBlockedBy(ctx, issue.Number, blocker.ID); err != nil && !denied(err) {
				return err
			}
		}
	}
	return nil
}
