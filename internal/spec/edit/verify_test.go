package edit

import (
	"errors"
	"strings"
	"testing"
)

func TestVerify(t *testing.T) {
	before := read(t, dir, "spec.md", shedSpec, "tasks.md", shedTasks)
	added := []Task{{ID: "T006", Cites: []string{"FR-003", "SC-001"}}}
	const line = "- [ ] T006 Print (FR-003, SC-001)\n"
	for name, c := range map[string]struct {
		text string
		want error
	}{
		"as meant":                   {shedTasks + line, nil},
		"a reworded task cites more": {strings.Replace(shedTasks, "renewals", "FR-005", 1) + line, nil},
		"hidden in a fence":          {shedTasks + "\n```\n" + line, ErrMisread},
		"without its citation":       {shedTasks + "- [ ] T006 Print\n", ErrMisread},
		"an old citation is lost":    {strings.Replace(shedTasks, " (FR-001)", "", 1) + line, ErrMisread},
		"an old task cites more":     {shedTasks + line + "\n| FR-005 | T003 |\n", ErrMisread},
		"a new unknown id":           {shedTasks + line + "  - depends on T099\n", ErrMisread},
	} {
		if err := Verify(before, File{before.TaskList.Path, []byte(c.text)}, added, nil); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}
