package workflow

import (
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/taskissue"
)

// taskMarker is on the issue of a task, or of a story and its tasks.
type taskMarker struct {
	Dir   string   `json:"dir"`
	ID    string   `json:"id"`
	Tasks []string `json:"tasks,omitempty"` // where the issue stands for several
}

func (taskMarker) MarkerKind() string { return "task" }

// syncMarker follows the task marker, and holds what keeps the issue in step.
type syncMarker struct {
	Issue int             `json:"issue,omitempty"` // the feature's own
	Pull  int             `json:"pull,omitempty"`  // takes the ticks while it is open
	Seen  taskissue.Sides `json:"seen,omitzero"`
	Gone  bool            `json:"gone,omitempty"`
	Waits []string        `json:"waits,omitempty"`
	Title taskissue.Stamp `json:"title"`
	Text  taskissue.Stamp `json:"text"`
}

func (syncMarker) MarkerKind() string { return "sync" }

// groupMarker is on an issue that gathers one phase's task issues.
type groupMarker struct {
	Dir string `json:"dir"`
	ID  string `json:"id"`
}

func (groupMarker) MarkerKind() string { return "group" }

// taskOf says which task an issue is for. Only the App's own issues count.
func taskOf(issue github.Issue, self string) (taskMarker, bool) {
	marker, ok := markedIssue[taskMarker](issue, self)
	return marker, ok && marker.Dir != "" && marker.ID != ""
}

// markedIssue reads the first marker of type M in an issue that the App opened.
// It may stand anywhere, since people add notes above it; the text that the App
// quotes from a repository is escaped, so it holds none.
func markedIssue[M comments.Marker](issue github.Issue, self string) (m M, ok bool) {
	if issue.IsPull || !strings.EqualFold(issue.Author, self) {
		return m, false
	}
	_, rest, found := strings.Cut(issue.Body, markerStart(m))
	fields, _, closed := strings.Cut(rest, " -->")
	if !found || !closed {
		return m, false
	}
	return comments.Marked[M](markerStart(m) + fields + " -->")
}

func markerStart(m comments.Marker) string { return "<!-- specbot:" + m.MarkerKind() + " " }

func cutMarker(body string, m comments.Marker) (before, after string) {
	before, rest, _ := strings.Cut(body, markerStart(m))
	_, after, _ = strings.Cut(rest, " -->")
	return before, strings.TrimLeft(after, "\r\n")
}
