package report

import (
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
)

const (
	// maxListsRead bounds the overview's requests: each task list costs one.
	maxListsRead  = 40
	maxRowsListed = 200
)

// Overview is the reply to /status outside any feature's thread.
type Overview struct {
	Features []OverviewRow
	Unread   int // task lists past maxListsRead
	Unlisted int // features past maxRowsListed

	OnPull          bool
	Branch          string
	Proposed        []Proposed
	Status, Specify comments.Markdown // how to type them
}

// OverviewRow is a feature on the default branch.
type OverviewRow struct {
	Dir, URL, Stage string
	Ready           int
}

// Proposed is a feature in an open pull request.
type Proposed struct {
	Dir  string
	Pull int
}

// Template implements [comments.Message].
func (Overview) Template() string { return "overview" }

// NewOverview lists the features in dirs, last first. files are those at the snapshot.
func NewOverview(files fs.FS, dirs []string, at comments.Snapshot) (Overview, error) {
	o := Overview{Unlisted: max(0, len(dirs)-maxRowsListed)}
	read := 0
	for _, dir := range slices.Backward(dirs[o.Unlisted:]) {
		row := OverviewRow{Dir: dir, URL: strings.Replace(at.URL(dir, 0), "/blob/"+at.Commit, "/tree/"+at.Commit, 1)}
		list, err := taskissue.ListPath(files, dir)
		switch {
		case err != nil:
		case list == "":
			row.Stage = "no task list"
		case read == maxListsRead:
			row.Stage = "not counted"
			o.Unread++
		default:
			read++
			row.Stage, row.Ready, err = countTasks(files, dir)
		}
		if err != nil {
			return o, err
		}
		o.Features = append(o.Features, row)
	}
	return o, nil
}

func countTasks(files fs.FS, dir string) (stage string, ready int, err error) {
	list, err := taskissue.Skim(files, dir)
	if list == nil {
		return "its task list cannot be read", 0, err
	}
	return progressOf(taskissue.Item{Tasks: list.Tasks}), len(list.Ready()), nil
}
