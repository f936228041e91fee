package workflow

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

// describe writes an item's issue, without its markers.
func (f *filing) describe(item taskissue.Item) (string, error) {
	// It leaves the markers, and people, room in GitHub's 65,536 characters.
	const maxText = 40_000
	text := issueText{
		Snapshot: f.snapshot(f.ws.head.SHA), Feature: f.list.Feature, Issue: f.order.Issue,
		Whole: f.unit() == taskissue.ByStory, Tasks: item.Tasks, Brief: f.list.Brief(item),
	}
	for _, id := range item.Waits {
		wait := comments.Escape(comments.Clip(120, f.items[id].Name))
		if issue := f.issues[id]; issue != nil {
			wait = comments.Format("#%d (%s)", issue.Number, id)
		} else if taskissue.Finished(f.items[id].Tasks) {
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
