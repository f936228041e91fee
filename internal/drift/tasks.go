package drift

import (
	"io/fs"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/spec/edit"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

// ErrListShape means that new tasks would not be read back as they were written.
const ErrListShape = draft.Refusal("The task list is laid out in a way that appended checkboxes would upset, or ends inside a code block or a comment.")

// newTask is a task without its id and its list's notation.
type newTask struct {
	text    string // one line of Markdown
	cites   []string
	stories []string
}

// appendPhase is [edit.AppendPhase], with [ErrListShape] as its error.
func appendPhase(_ fs.FS, f *spec.Feature, title string, tasks []newTask) (file draft.File, ids []string, err error) {
	file, ids, err = edit.AppendPhase(f, title, lists.Map(tasks, func(t newTask) edit.Task {
		return edit.Task{Text: t.text, Cites: t.cites, Stories: t.stories}
	}))
	if err != nil {
		return draft.File{}, nil, ErrListShape
	}
	return file, ids, nil
}
