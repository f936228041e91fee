// Package job defines the record that a webhook becomes, [Job], and what that
// has while it runs, [Context]. A job is stored as JSON, so a field may be added
// but never renamed or given a new meaning.
package job

import (
	"strconv"
	"time"

	"github.com/specbot-dev/specbot/comments"
)

// Kind says what happened.
type Kind string

// The kinds of job.
const (
	// Commands carries the slash commands of a comment, a new issue or a button.
	Commands Kind = "commands"
	// Review is a review submitted or dismissed, with any commands in it.
	Review Kind = "review"
	// Pull is a pull request whose verdict may have changed.
	Pull Kind = "pull"
	// Rerun is a request to check Head again. Number is 0 if GitHub gave none.
	Rerun Kind = "rerun"
	// MergeGroup is a merge queue entry to check, from Before to Head.
	MergeGroup Kind = "merge_group"
	// Push is a push to the default branch that may have changed a task list.
	Push Kind = "push"
	// TaskIssueState is a task's issue being closed or reopened.
	TaskIssueState Kind = "task_issue_state"
	// TaskIssues is the long part of /taskstoissues, queued by the command so
	// that its thread stays free for other commands.
	TaskIssues Kind = "task_issues"
)

// Job is one unit of acknowledged work.
type Job struct {
	Kind         Kind   `json:"kind"`
	Action       string `json:"action,omitempty"` // the webhook's action
	Installation int64  `json:"installation"`
	Repo         Repo   `json:"repo"`
	Sender       string `json:"sender"`

	Number int    `json:"number,omitempty"` // the issue or pull request
	OnPull bool   `json:"on_pull,omitempty"`
	Head   string `json:"head,omitempty"`
	Before string `json:"before,omitempty"`

	// Issue is the thread's text as it stood when the command was given.
	Issue   Issue           `json:"issue,omitzero"`
	Trigger Trigger         `json:"trigger,omitzero"`
	Calls   []comments.Call `json:"calls,omitempty"`

	// Tasks is set on the work that /taskstoissues queues.
	Tasks Tasks `json:"tasks,omitzero"`
}

// Tasks names a feature whose tasks are being made into issues.
type Tasks struct {
	Dir   string `json:"dir"`
	Issue int    `json:"issue,omitempty"` // the feature's own
	Pull  int    `json:"pull,omitempty"`  // the pull request that holds the list, if it was open
	By    string `json:"by,omitempty"`    // "task" or "story"
	Reply string `json:"reply,omitempty"` // the key of the comment that shows progress
	// Selector is what --feature needs to reach it from the command's thread, if anything.
	Selector string `json:"selector,omitempty"`
}

// Repo identifies a repository. ID outlives a rename.
type Repo struct {
	ID            int64  `json:"id"`
	Owner         string `json:"owner"`
	Name          string `json:"name"`
	DefaultBranch string `json:"default_branch"`
	URL           string `json:"url"` // its web page
}

// FullName is OWNER/NAME.
func (r Repo) FullName() string { return r.Owner + "/" + r.Name }

// At is the repository at a commit, for links.
func (r Repo) At(commit string) comments.Snapshot {
	return comments.Snapshot{RepoURL: r.URL, Commit: commit}
}

// Issue is the webhook's copy of an issue or pull request.
type Issue struct {
	ID     int64  `json:"id"`
	Title  string `json:"title"`
	Body   string `json:"body"`
	Author string `json:"author"`
}

// Source says where a command was written.
type Source string

// The places that commands come from.
const (
	FromComment       Source = "comment"
	FromReview        Source = "review"
	FromReviewComment Source = "review_comment"
	FromIssue         Source = "issue"
	FromButton        Source = "button"
)

// Trigger is the comment, review, issue or check run that held the commands.
type Trigger struct {
	Source Source    `json:"source"`
	ID     int64     `json:"id"`
	At     time.Time `json:"at"`
	// Click tells presses of one check run's buttons apart: the delivery id.
	Click string `json:"click,omitempty"`
	// Path and Line place a review's line comment, in the commit Job.Head.
	Path string `json:"path,omitempty"`
	Line int    `json:"line,omitempty"`
}

// Thread names the sequence that the job takes its turn in.
func (j Job) Thread() string {
	repo := strconv.FormatInt(j.Repo.ID, 10)
	switch {
	case j.Kind == TaskIssues:
		return repo + "/task-issues/" + j.Tasks.Dir
	case j.Kind == Push || j.Kind == TaskIssueState:
		return repo + "/ticks"
	case j.Number == 0:
		return repo + "@" + j.Head
	default:
		return repo + "#" + strconv.Itoa(j.Number)
	}
}

// Where names the job's repository and thread for an operator, such as acme/library#7.
func (j Job) Where() string {
	if j.Number == 0 {
		return j.Repo.FullName()
	}
	return j.Repo.FullName() + "#" + strconv.Itoa(j.Number)
}
