package thread

import (
	"context"
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
)

// ReportMarker is on a pull request's one report.
type ReportMarker struct{}

// MarkerKind implements [comments.Marker].
func (ReportMarker) MarkerKind() string { return "report" }

// Report finds a pull request's report. Its ID is 0 if there is none.
func (t *Thread) Report() github.Comment {
	_, report := Newest[ReportMarker](t, nil)
	return report
}

// LockPull takes the lock that a pull request's checks and report are written under.
func (c *Cache) LockPull(ctx context.Context, number int) (unlock func(), err error) {
	return c.job.Lock(ctx, fmt.Sprintf("pull/%d", number))
}

// LockReport is [Cache.LockPull], and then lists the pull request's comments again.
func (c *Cache) LockReport(ctx context.Context, number int) (t *Thread, unlock func(), err error) {
	unlock, err = c.LockPull(ctx, number)
	if err != nil {
		return nil, nil, err
	}
	t, err = c.Refresh(ctx, number)
	if err != nil {
		unlock()
		return nil, nil, err
	}
	return t, unlock, nil
}

// ReplaceMarker returns a report's body with marker in place of the one of its kind.
func ReplaceMarker[M comments.Marker](report string, marker M) comments.Markdown {
	before, _, after, _ := comments.CutMarker[M](report)
	_, rest, _ := strings.Cut(before+after, "\n") // the first line is the ReportMarker
	return comments.Mark(ReportMarker{}) + comments.Mark(marker) + comments.Markdown(rest)
}
