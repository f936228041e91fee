package taskissue

import (
	"slices"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
)

// Issues is the issues that the App has opened for one feature.
type Issues struct {
	Tasks  []*Issue                // oldest first
	Groups map[string]github.Issue // by the group's id
}

// ByFeature sorts the issues that app opened by feature folder, and drops the others.
func ByFeature(issues []github.Issue, app string) map[string]Issues {
	all := map[string]Issues{}
	for _, issue := range slices.SortedFunc(slices.Values(issues), ByNumber) {
		if task, ok := ReadIssue(issue, app); ok {
			filed := all[task.Task.Dir]
			filed.Tasks = append(filed.Tasks, task)
			all[task.Task.Dir] = filed
		} else if _, group, _, ok := comments.CutMarker[GroupMarker](issue.Body); ok && openedBy(issue, app) {
			filed := all[group.Dir]
			if filed.Groups == nil {
				filed.Groups = map[string]github.Issue{}
			}
			filed.Groups[group.ID] = issue
			all[group.Dir] = filed
		}
	}
	return all
}

// ByNumber orders issues oldest first.
func ByNumber(a, b github.Issue) int { return a.Number - b.Number }

// Count is how many issues there are, of any kind.
func (f Issues) Count() int { return len(f.Tasks) + len(f.Groups) }

// OutOfSync reports whether an issue has moved since it was last seen, or did not agree with its box then.
func (f Issues) OutOfSync() bool {
	return slices.ContainsFunc(f.Tasks, func(issue *Issue) bool { return issue.State() != issue.Sync.Seen.State || !issue.Sync.Seen.Agree() })
}

// ByTaskID finds each task's issue. After a change of --by, the newer one stands.
func (f Issues) ByTaskID() map[string]*Issue {
	found := map[string]*Issue{}
	for _, issue := range f.Tasks {
		for _, id := range issue.TaskIDs() {
			if other := found[id]; other == nil || !other.Open {
				found[id] = issue
			}
		}
	}
	return found
}

// Origin is the feature's issue and pull request: as its newest open task issue
// has them, or else the newest that names either.
func (f Issues) Origin() (issue, pull int) {
	for _, task := range slices.Backward(f.Tasks) {
		if task.Open {
			return task.Sync.Issue, task.Sync.Pull
		}
		if issue+pull == 0 {
			issue, pull = task.Sync.Issue, task.Sync.Pull
		}
	}
	return issue, pull
}
