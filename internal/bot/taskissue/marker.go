package taskissue

// TaskMarker is on the issue of a task, or of a story and its tasks.
type TaskMarker struct {
	Dir   string   `json:"dir"`
	ID    string   `json:"id"`
	Tasks []string `json:"tasks,omitempty"` // where the issue stands for several
}

// SyncMarker follows the task marker, and holds what keeps the issue in step.
type SyncMarker struct {
	Issue int      `json:"issue,omitempty"` // the feature's own
	Pull  int      `json:"pull,omitempty"`  // takes the ticks while it is open
	Seen  Status   `json:"seen,omitzero"`
	Gone  bool     `json:"gone,omitempty"`  // the App closed it, for want of its task
	Waits []string `json:"waits,omitempty"` // the blocked-by links that are the App's
	Title Stamp    `json:"title"`
	Text  Stamp    `json:"text"`
}

// GroupMarker is on an issue that gathers one phase's task issues.
type GroupMarker struct {
	Dir string `json:"dir"`
	ID  string `json:"id"`
}

// MarkerKind implements comments.Marker.
func (TaskMarker) MarkerKind() string { return "task" }

// MarkerKind implements comments.Marker.
func (SyncMarker) MarkerKind() string { return "sync" }

// MarkerKind implements comments.Marker.
func (GroupMarker) MarkerKind() string { return "group" }

// CountMarker is on a reply or a report, and says that a feature's tasks have been made into issues.
type CountMarker struct {
	Dir   string `json:"dir"`
	Count int    `json:"count"`
}

// MarkerKind implements comments.Marker.
func (CountMarker) MarkerKind() string { return "issues" }
