package workflow

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/taskissue"
)

// issueText is what someone needs to work from an issue.
type issueText struct {
	comments.Snapshot
	Feature *spec.Feature
	Issue   int // the feature's own

	Whole        bool // a story's issue, and not one task's
	Tasks        []taskissue.Task
	Requirements []spec.Requirement
	Stories      []spec.Story
	Files        []string
	Waits        []comments.Markdown
}

func (issueText) Template() string { return "task-issue" }

var emphasis = regexp.MustCompile(`\*\*([\pL\pN][^*]*)\*\*`)

// Plain drops the bold marks that would show once text is escaped.
func (issueText) Plain(text string) string { return emphasis.ReplaceAllString(text, "$1") }

var bullet = regexp.MustCompile(`^\s*[-*+] `)

// Details are the lines under a task's own, less the one that only cites requirements.
func (t issueText) Details(task taskissue.Task) []string {
	var lines []string
	for _, line := range strings.Split(task.Text, "\n")[1:] {
		line = t.Plain(bullet.ReplaceAllString(line, ""))
		if strings.TrimSpace(line) != "" && (len(task.Cites) == 0 || !strings.HasPrefix(line, "_Requirements:")) {
			lines = append(lines, line)
		}
	}
	return lines
}

// Lines keeps the lines of a scenario apart.
func (t issueText) Lines(text string) []string {
	return t.Details(taskissue.Task{Task: spec.Task{Text: "\n" + text}})
}

func issueTitle(dir, name string) string {
	const maxTitle = 200 // GitHub takes 256, and would cut the rest mid-word
	return comments.Clip(maxTitle, comments.Inert(fmt.Sprintf("[%s] %s", path.Base(dir), issueText{}.Plain(name))))
}

// describe writes an item's issue, without its markers.
func (f *filing) describe(item taskissue.Item) (string, error) {
	// It leaves the markers, and people, room in GitHub's 65,536 characters.
	const maxText = 40_000
	feature := f.list.Feature
	text := issueText{
		Snapshot: f.snapshot(f.ws.head.SHA), Feature: feature, Issue: f.order.Issue,
		Whole: f.unit() == taskissue.ByStory, Tasks: item.Tasks,
	}
	var cites, stories []string
	for _, task := range item.Tasks {
		cites, stories, text.Files = append(cites, task.Cites...), append(stories, task.Stories...), append(text.Files, task.Paths...)
	}
	slices.Sort(text.Files)
	text.Files = slices.Compact(text.Files)
	text.Requirements = citedIn(feature, cites)
	for _, story := range feature.Stories {
		if !slices.Contains(stories, story.ID) {
			continue
		}
		// Kiro's scenarios are its requirements.
		story.Scenarios = slices.DeleteFunc(slices.Clone(story.Scenarios), func(scenario string) bool {
			return slices.ContainsFunc(text.Requirements, func(r spec.Requirement) bool { return r.Text == scenario })
		})
		text.Stories = append(text.Stories, story)
	}
	for _, id := range item.Waits {
		wait := comments.Escape(comments.Clip(120, text.Plain(f.items[id].Name)))
		if issue := f.issues[id]; issue != nil {
			wait = comments.Format("#%d (%s)", issue.Number, id)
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

// citedIn finds the requirements and success criteria with the given ids.
func citedIn(feature *spec.Feature, ids []string) []spec.Requirement {
	var cited []spec.Requirement
	for _, r := range feature.Requirements {
		if slices.Contains(ids, r.ID) {
			cited = append(cited, r)
		}
	}
	for _, c := range feature.Criteria {
		if slices.Contains(ids, c.ID) {
			cited = append(cited, spec.Requirement{Place: c.Place, ID: c.ID, Text: c.Text, Retired: c.Retired})
		}
	}
	return cited
}

// showTicks sets the boxes in a story's issue to those of the task list.
func showTicks(text string, tasks []taskissue.Task) string {
	done := map[string]bool{}
	for _, task := range tasks {
		done[string(comments.Escape(task.ID))] = task.Done
	}
	return taskissue.ShowTicks(text, done)
}
