package e2e

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheLogHasALineForEachCommandAndCheck(t *testing.T) {
	t.Parallel()
	w := newStoppedWorld(t, nil)
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	w.must(err)
	t.Cleanup(func() { w.must(file.Close()) })
	w.log = slog.NewTextHandler(file, nil)
	w.start()

	f := w.specify()
	w.say(w.maintainer, f.pull, "/tasks")
	w.say(w.outsider, f.issue, "/plan")
	w.approve(w.maintainer, f.pull, "in_progress")

	log, err := os.ReadFile(file.Name())
	w.must(err)
	head := w.repo.Thread(f.pull).HeadSHA
	for line, times := range map[string]int{
		fmt.Sprintf("sender=maintainer number=%d command=specify outcome=done commit=%s\n", f.issue, head): 1,
		fmt.Sprintf("sender=maintainer number=%d command=tasks outcome=refused commit=%s\n", f.pull, head): 1,
		fmt.Sprintf(`sender=outsider number=%d command=plan outcome="permission denied"`, f.issue):         1,
		// After each of the two commands that ran, and after the review.
		fmt.Sprintf("sender=maintainer number=%d check=%s outcome=success commit=%s", f.pull, specCheck, head):     3,
		fmt.Sprintf("sender=maintainer number=%d check=%s outcome=pending commit=%s", f.pull, approvalCheck, head): 3,
		`title="Waiting for approval: 0 of 1" not_counted="maintainer: changed the spec in this pull request"`:     1,
	} {
		line = strings.Replace(line, "sender=", "repo=acme/library sender=", 1)
		if strings.Count(string(log), line) != times {
			t.Errorf("want %d of %s in:\n%s", times, line, log)
		}
	}
}
