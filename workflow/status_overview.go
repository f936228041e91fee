package workflow

import (
	"context"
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

// overviewReply is /status outside any feature's thread.
type overviewReply struct {
	OnPull   bool
	Branch   string
	Features []overviewRow
	Proposed []origin
	Unread   int // task lists past maxListsRead
	Unlisted int // features past maxRowsListed
	Status   comments.Markdown
	Specify  comments.Markdown
}

type overviewRow struct {
	Dir, URL, Stage string
	Ready           int
}

func (overviewReply) Template() string { return "overview" }

func (c *call) overview(ctx context.Context) (comments.Markdown, error) {
	dirs, err := c.mergedFeatures()
	if err != nil {
		return "", err
	}
	reply := overviewReply{
		OnPull: c.job.OnPull, Branch: c.trust.branch.Name, Unlisted: max(0, len(dirs)-maxRowsListed),
		Status: c.slash("status --feature NAME"), Specify: c.slash("specify"),
	}
	read := 0
	for _, dir := range slices.Backward(dirs[reply.Unlisted:]) {
		row := overviewRow{Dir: dir, URL: strings.Replace(c.snapshot(c.trust.branch.SHA).URL(dir, 0), "/blob/"+c.trust.branch.SHA, "/tree/"+c.trust.branch.SHA, 1)}
		list, err := taskissue.ListPath(c.trust.files, dir)
		switch {
		case err != nil:
		case list == "":
			row.Stage = "no task list"
		case read == maxListsRead:
			row.Stage = "not counted"
			reply.Unread++
		default:
			read++
			err = row.count(c.trust.files)
		}
		if err != nil {
			return "", err
		}
		reply.Features = append(reply.Features, row)
	}
	pulls, err := c.repo.RecentPulls(ctx)
	if err != nil {
		return "", err
	}
	for _, pull := range pulls {
		if from := c.originOf(pull); pull.Open && from.Dir != "" {
			reply.Proposed = append(reply.Proposed, origin{Dir: from.Dir, Pull: pull.Number})
		}
	}
	return comments.Render(reply)
}

func (r *overviewRow) count(files fs.FS) error {
	list, err := taskissue.Skim(files, r.Dir)
	if list == nil {
		r.Stage = "its task list cannot be read"
		return err
	}
	r.Stage, r.Ready = doneOf(taskissue.Item{Tasks: list.Tasks}), len(list.Ready())
	return nil
}
