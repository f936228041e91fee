package assisted_test

import (
	"errors"
	"path"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/spec"
)

// Whatever a model answers, the result is a refusal or keeps the guarantees.
func FuzzRevise(f *testing.F) {
	const tasks = "# Tasks\n\n## Phase 1\n\n- [x] T001 Add the column (FR-001)\n- [ ] T002 Route it (FR-002)\n"
	before := specWith(fr(1, renew), fr(2, limit))
	repo := fstest.MapFS{dir + "/spec.md": {Data: []byte(before)}, dir + "/tasks.md": {Data: []byte(tasks)}}
	for _, seed := range []string{
		specWith(fr(1, limit), fr(1, receipt)),
		"```md\n## Requirements\r- **FR-002**: x\n```\n=== FILE: tasks.md ===\n# Tasks\n\n- [x] T001 Route it\n",
		searchReplace(fr(1, renew), "<!-- specbot:ignore duplicate-id x -->") + "=== FILE: tasks.md ===\n" + searchReplace("- [x] T001 Add the column (FR-001)", "```"),
		"=== FILE: ../x.md ===\n# x\n",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, answer string) {
		req := draft.Request{Repo: repo, Dir: dir, Guidance: "change it"}
		result, err := assisted.New(parrot(answer)).Revise(t.Context(), req)
		if errors.As(err, new(draft.Refusal)) {
			return
		}
		for _, file := range must(result, err)(t).Files {
			if !strings.HasPrefix(path.Clean(file.Path), dir+"/") {
				t.Fatalf("wrote %s", file.Path)
			}
		}
		after := must(spec.Read(req.Overlay(result.Files), dir))(t)
		kept := identities(after)
		holds(t, kept, "FR-001 ", "FR-002 ", "T001 ", "T002 ")
		for _, task := range after.Tasks {
			if task.Done != (task.ID == "T001") {
				t.Errorf("ticks are wrong in:\n%s", after.TaskList.Text)
			}
		}
		for _, doc := range after.Documents() {
			same(t, len(doc.Comments), 0)
		}
	})
}
