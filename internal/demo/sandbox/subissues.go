package sandbox

import (
	"slices"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	maxSubIssues    = 100
	maxIssueLevels  = 8
	maxDependencies = 50
)

type relationInput struct {
	SubIssueID int64 `json:"sub_issue_id"`
	BlockerID  int64 `json:"issue_id"`
}

func withSubIssues(h handler) handler {
	return unless(func(l Limits) bool { return l.NoSubIssues }, h)
}

func withDependencies(h handler) handler {
	return unless(func(l Limits) bool { return l.NoDependencies }, h)
}

func unless(lacking func(Limits) bool, h handler) handler {
	return func(c *call) (reply, error) {
		if lacking(c.limits) {
			return reply{}, notFound()
		}
		return h(c)
	}
}

// levels is the height of the tree of sub-issues that starts at i.
func (i *issue) levels() int {
	return 1 + slices.Max(append(lists.Map(i.subIssues, (*issue).levels), 0))
}

func checkSubIssue(parent, child *issue) error {
	switch {
	case child == nil:
		return notFound()
	case parent.pull != nil || child.pull != nil:
		return rejected("Issue", "A pull request can be neither a parent nor a sub-issue")
	case parent.repo.owner != child.repo.owner:
		return rejected("Issue", "A sub-issue must have the same owner as its parent")
	case child.parent != nil:
		return rejected("Issue", "Sub issue may only have one parent")
	case len(parent.subIssues) >= maxSubIssues:
		return rejected("Issue", "Parent cannot have more than %d sub-issues", maxSubIssues)
	}
	levels := child.levels()
	for above := parent; above != nil; above = above.parent {
		levels++
		if above == child || levels > maxIssueLevels {
			return rejected("Issue", "Sub-issues may not form a circle, nor more than %d levels", maxIssueLevels)
		}
	}
	return nil
}

func (i *issue) addSubIssue(child *issue) error {
	err := checkSubIssue(i, child)
	if err == nil {
		child.parent, i.subIssues = i, append(i.subIssues, child)
	}
	return err
}

func listSubIssues(c *call) (reply, error) { return ok(paged(c, c.issue.subIssues, (*issue).view)) }

func addSubIssue(c *call, input relationInput) (reply, error) {
	if err := c.issue.addSubIssue(c.issuesByID[input.SubIssueID]); err != nil {
		return reply{}, err
	}
	return created(c.issue.view())
}

func removeSubIssue(c *call, input relationInput) (reply, error) {
	child := c.issuesByID[input.SubIssueID]
	if child == nil || child.parent != c.issue {
		return reply{}, notFound()
	}
	child.parent, c.issue.subIssues = nil, without(c.issue.subIssues, child)
	return ok(c.issue.view())
}

func listBlockers(c *call) (reply, error) { return ok(paged(c, c.issue.blockedBy, (*issue).view)) }

func addBlocker(c *call, input relationInput) (reply, error) {
	i, blocker := c.issue, c.issuesByID[input.BlockerID]
	switch {
	case blocker == nil:
		return reply{}, notFound()
	case i.pull != nil || blocker.pull != nil:
		return reply{}, rejected("Issue", "A pull request can neither block nor be blocked")
	case slices.Contains(i.blockedBy, blocker):
		return reply{}, rejected("Issue", "Target issue has already been taken")
	case blocker == i || slices.Contains(blocker.blockedBy, i):
		return reply{}, rejected("Issue", "This dependency would create a cycle")
	case len(i.blockedBy) >= maxDependencies || len(blocker.blocking) >= maxDependencies:
		return reply{}, rejected("Issue", "An issue cannot have more than %d dependencies in each direction", maxDependencies)
	}
	i.blockedBy, blocker.blocking = append(i.blockedBy, blocker), append(blocker.blocking, i)
	return created(i.view())
}

func removeBlocker(c *call) (reply, error) {
	i, blocker := c.issue, c.issuesByID[c.id("id")]
	if !slices.Contains(i.blockedBy, blocker) {
		return reply{}, notFound()
	}
	i.blockedBy, blocker.blocking = without(i.blockedBy, blocker), without(blocker.blocking, i)
	return ok(i.view())
}
