package tasksync

import (
	"fmt"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/spec"
)

// issueText is what someone needs to work from an issue.
type issueText struct {
	comments.Snapshot
	Feature *spec.Feature
	Issue   int // the feature's own

	Whole bool // a story's issue, and not one task's
	Tasks []taskissue.Task
	Waits []comments.Markdown
	taskissue.Brief
}

func (issueText) Template() string { return "task-issue" }

func (issueText) Plain(text string) string { return taskissue.Plain(text) }

func (issueText) Lines(text string) []string { return taskissue.Lines(text) }

func issueTitle(dir, name string) string {
	const maxTitle = 200 // GitHub takes 256, and would cut the rest mid-word
	return comments.Clip(maxTitle, comments.Inert(fmt.Sprintf("[%s] %s", path.Base(dir), name)))
}

// describe returns the text of an item's issue, without its markers.
func (b *Batch) describe(item taskissue.Item) (string, error) {
	// GitHub allows 65,536 characters. The rest is for the markers and for what people add.
	const maxText = 40_000
	text := issueText{
		Snapshot: b.s.Job.Repo.At(b.ws.Head.SHA), Feature: b.list.Feature, Issue: b.target.Issue,
		Whole: b.unit() == taskissue.ByStory, Tasks: item.Tasks, Brief: b.list.Brief(item),
	}
	for _, id := range item.Waits {
		wait := comments.Escape(comments.Clip(120, b.items[id].Name))
		if issue := b.issues[id]; issue != nil {
			wait = comments.Format("#%d (%s)", issue.Number, id)
		} else if taskissue.Finished(b.items[id].Tasks) {
			wait += " (done)"
		}
		text.Waits = append(text.Waits, wait)
	}
	rendered, err := comments.Render(text)
	body := string(rendered)
	if len(body) > maxText {
		body = body[:strings.LastIndexByte(body[:maxText], '\n')+1] + "\nCut here to fit GitHub's size limit. The links above lead to the rest."
	}
	return body, err
}

// rewritten returns an issue with an item's title, text and markers. A title that
// someone changed stays, and so do the lines that people added.
func (b *Batch) rewritten(issue taskissue.Issue, item taskissue.Item, text string) taskissue.Issue {
	title := issueTitle(b.target.Dir, item.Name)
	if issue.Sync.Title == taskissue.StampOf(issue.Title) {
		issue.Title = title
	}
	if issue.Sync.Text != taskissue.StampOf(text) {
		issue.Text = issue.Sync.Text.Replace(issue.Text, text)
	}
	issue.Task = taskissue.TaskMarker{Dir: b.target.Dir, ID: item.ID}
	if b.unit() == taskissue.ByStory {
		issue.Task.Tasks = taskissue.IDs(item.Tasks)
	}
	issue.Text = issue.TextWithTicks(b.list)
	// Once a list is merged, a pull request that merely touches it does not take over its ticks.
	if _, merged := b.s.Default.Files.BlobSHA(b.list.Feature.TaskList.Path); issue.Number == 0 || !merged {
		issue.Sync.Pull = b.target.Pull
	}
	issue.Sync.Issue, issue.Sync.Waits, issue.Sync.Gone = b.target.Issue, item.Waits, false
	issue.Sync.Title, issue.Sync.Text = taskissue.StampOf(title), taskissue.StampOf(text)
	return issue
}
