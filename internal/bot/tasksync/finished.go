package tasksync

import (
	"cmp"
	"context"
	"path"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
)

// FinishedMarker is on the comment that says that a feature's last task is done.
type FinishedMarker struct {
	Dir   string `json:"dir"`
	Tasks int    `json:"tasks"` // how many were required then
}

// MarkerKind implements [comments.Marker].
func (FinishedMarker) MarkerKind() string { return "finished" }

// announceMerged announces a feature if it is finished on the default branch. before is as in syncFeature.
func (s *Syncer) announceMerged(ctx context.Context, dir string, issues taskissue.Issues, merged *taskissue.List, before string) error {
	if merged == nil || !taskissue.Finished(merged.Tasks) {
		return nil
	}
	if len(issues.Tasks) == 0 {
		if before == "" || spec.Archived(merged.Feature.Dir) && merged.Feature.Dir == dir || feature.IssueInHeader(merged.Feature, s.Job.Repo.URL) == 0 {
			return nil
		}
		// A correction to a list that was finished long ago is not news.
		earlier, err := s.listAt(ctx, before, dir)
		if err != nil || earlier != nil && taskissue.Finished(earlier.Tasks) {
			return err
		}
	}
	return s.announce(ctx, dir, issues, merged)
}

// announce says, on the feature's issue or else its pull request, that the last
// task is done. It says so again only of a list that has grown since.
func (s *Syncer) announce(ctx context.Context, dir string, issues taskissue.Issues, list *taskissue.List) error {
	issue, pull := issues.Origin()
	issue, err := s.firstIssue(ctx, issue, feature.IssueInHeader(list.Feature, s.Job.Repo.URL))
	if err != nil || issue+pull == 0 {
		return err
	}
	there, err := s.Threads.Get(ctx, cmp.Or(issue, pull))
	if err != nil {
		return err
	}
	marker := FinishedMarker{Dir: dir, Tasks: len(taskissue.Required(list.Tasks))}
	if said, _ := thread.Newest(there, func(m FinishedMarker) bool { return m.Dir == dir }); said.Tasks >= marker.Tasks {
		return nil
	}
	open := len(taskissue.Open(list.Tasks))
	body := comments.Format("**The last task of %s is done:** %d of %d ticked", comments.Code(path.Base(dir)), len(list.Tasks)-open, len(list.Tasks))
	if open > 0 {
		body += ", and the rest are optional"
	}
	return there.Upsert(ctx, github.Comment{}, comments.Mark(marker)+body+".")
}
