package sandbox

import (
	"encoding/json"
	"slices"
)

const (
	maxSubIssues    = 100
	maxIssueLevels  = 8
	maxDependencies = 50
)

type subIssueEventJSON struct {
	ParentID   int64           `json:"parent_issue_id"`
	Parent     *issueJSON      `json:"parent_issue"`
	ParentRepo json.RawMessage `json:"parent_issue_repo"`
	SubID      int64           `json:"sub_issue_id"`
	Sub        *issueJSON      `json:"sub_issue"`
	SubRepo    json.RawMessage `json:"sub_issue_repo"`
}

type relationInput struct {
	SubIssueID    int64 `json:"sub_issue_id"`
	ReplaceParent bool  `json:"replace_parent"`
	BlockerID     int64 `json:"issue_id"`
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
	return 1 + slices.Max(append(each(i.subIssues, (*issue).levels), 0))
}

func checkSubIssue(parent, child *issue) error {
	switch {
	case parent == nil || child == nil:
		return notFound()
	case parent.pull != nil || child.pull != nil:
		return rejected("Issue", "A pull request can be neither a parent nor a sub-issue")
	case parent.repo.owner != child.repo.owner:
		return rejected("Issue", "A sub-issue must have the same owner as its parent")
	case child.parent == parent:
		return rejected("Issue", "Issue may not contain duplicate sub-issues")
	case len(parent.subIssues) >= maxSubIssues:
		return rejected("Issue", "Parent cannot have more than %d sub-issues", maxSubIssues)
	}
	levels := child.levels()
	for above := parent; above != nil; above = above.parent {
		if levels++; above == child || levels > maxIssueLevels {
			return rejected("Issue", "Sub-issues may not form a circle, nor more than %d levels", maxIssueLevels)
		}
	}
	return nil
}

// setParent moves the issue under parent, which may be nil.
func (i *issue) setParent(by *user, parent *issue) {
	if old := i.parent; old != nil {
		i.parent, old.subIssues = nil, without(old.subIssues, i)
		i.emitSubIssue(by, old, "removed")
	}
	if parent != nil {
		i.parent, parent.subIssues = parent, append(parent.subIssues, i)
		i.emitSubIssue(by, parent, "added")
	}
}

func (i *issue) emitSubIssue(by *user, parent *issue, change string) {
	both := &subIssueEventJSON{parent.id, parent.view(), parent.repo.view(), i.id, i.view(), i.repo.view()}
	parent.repo.emit("sub_issues", by, payload{Action: "sub_issue_" + change, subIssueEventJSON: both})
	i.repo.emit("sub_issues", by, payload{Action: "parent_issue_" + change, subIssueEventJSON: both})
}

func getParent(c *call) (reply, error) {
	if c.issue.parent == nil {
		return reply{}, notFound()
	}
	return ok(c.issue.parent.view())
}

func listSubIssues(c *call) (reply, error) { return ok(paged(c, c.issue.subIssues, (*issue).view)) }

func addSubIssue(c *call, input relationInput) (reply, error) {
	child := c.issuesByID[input.SubIssueID]
	if err := checkSubIssue(c.issue, child); err != nil {
		return reply{}, err
	}
	if child.parent != nil && !input.ReplaceParent {
		return reply{}, rejected("Issue", "Sub issue may only have one parent")
	}
	child.setParent(c.app.bot, c.issue)
	return created(c.issue.view())
}

func removeSubIssue(c *call, input relationInput) (reply, error) {
	child := c.issuesByID[input.SubIssueID]
	if child == nil || child.parent != c.issue {
		return reply{}, notFound()
	}
	child.setParent(c.app.bot, nil)
	return ok(c.issue.view())
}

func listBlockers(c *call) (reply, error) { return ok(paged(c, c.issue.blockedBy, (*issue).view)) }

func listBlocking(c *call) (reply, error) { return ok(paged(c, c.issue.blocking, (*issue).view)) }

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
