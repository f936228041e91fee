package branch

import (
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/failure"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
)

func TestCheckPath(t *testing.T) {
	const dir = "specs/001-loans"
	files := fstest.MapFS{dir + "/spec.md": {}, dir + "/contracts": {}}
	for file, want := range map[string]comments.Markdown{
		dir + "/spec.md":         "",
		dir + "/notes/new.md":    "",
		dir + "-two/spec.md":     "`specs/001-loans-two/spec.md` is outside `specs/001-loans`, so nothing was committed.",
		dir + "/../../README.md": "`specs/001-loans/../../README.md` is outside `specs/001-loans`, so nothing was committed.",
		dir + "/contracts/api.md": "`specs/001-loans/contracts` is in the way of `specs/001-loans/contracts/api.md`: " +
			"it is a link, a submodule, or a file where a folder should be. Move it and run the command again.",
	} {
		err := checkPath(files, []string{dir}, file)
		if got, _ := failure.ExplainUserError(err, usererr.Hints{}); got != want || (err == nil) != (want == "") {
			t.Errorf("%s: got %q, %v", file, got, err)
		}
	}
}
