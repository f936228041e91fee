package workflow

import (
	"testing"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/approval"
	"github.com/specbot-dev/specbot/internal/bot/checks"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/questions"
	"github.com/specbot-dev/specbot/internal/bot/revise"
	"github.com/specbot-dev/specbot/internal/bot/taskissue"
	"github.com/specbot-dev/specbot/internal/bot/tasksync"
	"github.com/specbot-dev/specbot/internal/bot/thread"
)

// keeps checks that a marker as users have it on GitHub is still read whole:
// written again, it is the same line.
func keeps[M comments.Marker](t *testing.T, fields string) {
	t.Helper()
	line := "<!-- specbot:" + fields + " -->\n"
	marker, ok := comments.Marked[M](line + "Text")
	if again := string(comments.Mark(marker)); !ok || again != line {
		t.Errorf("%sis read as\n%s", line, again)
	}
}

func TestAMarkerThatIsNotReadHidesNoOther(t *testing.T) {
	const report = `<!-- specbot:report -->
<!-- specbot:known-issues {"dirs":["specs/001-loans"],"issues":[{"n":3,"dir":"specs/001-loans","tasks":["T001"]}],"cut":true} -->
<!-- specbot:issues {"dir":"specs/001-loans","count":9} -->
Text`
	_, isReport := comments.Marked[thread.ReportMarker](report)
	if issues, _ := comments.Marked[taskissue.CountMarker](report); !isReport || issues.Count != 9 {
		t.Errorf("got %t and %+v", isReport, issues)
	}
}

// Add to these lines; never change one.
func TestMarkersOnGitHubStayReadable(t *testing.T) {
	keeps[thread.ReportMarker](t, `report`)
	keeps[bot.DeniedMarker](t, `refused`)
	keeps[thread.ReplyMarker](t, `reply {"to":"comment-7-0","state":"done","changed":{"pull":2,"head":"3f2a1c9"}}`)
	keeps[feature.Origin](t, `feature {"dir":"specs/001-loans","issue":1,"pull":2,"by":"maintainer"}`)
	keeps[checks.AskedMarker](t, `asked {"users":["reviewer"],"teams":["leads"],"lapsed":[9]}`)
	keeps[approval.History](t, `pushes {"pushes":[{"by":"developer","from":"a1","to":"b2","followed":true}],"commanders":["maintainer"]}`)
	keeps[questions.Numbers](t, `questions {"shown":[{"n":1,"key":"0a1b2c3d","dir":"4e5f","as":"e30="}]}`)
	keeps[questions.RoundMarker](t, `round {"dir":"4e5f","n":[1,2]}`)
	keeps[revise.Handled](t, `revised {"comments":[11,12]}`)
	keeps[taskissue.CountMarker](t, `issues {"dir":"specs/001-loans","count":9}`)
	keeps[taskissue.TaskMarker](t, `task {"dir":"specs/001-loans","id":"US1","tasks":["T001","T002"]}`)
	keeps[taskissue.GroupMarker](t, `group {"dir":"specs/001-loans","id":"Phase 1"}`)
	keeps[taskissue.SyncMarker](t, `sync {"issue":1,"pull":2,"seen":{"ticked":true},"gone":true,"waits":["T001"],"title":"a1","text":"b2"}`)
	keeps[checks.BasesMarker](t, `bases {"bases":[{"dir":"specs/001-loans","step":"plan","document":"a1","requirements":"b2"}]}`)
	keeps[tasksync.FinishedMarker](t, `finished {"dir":"specs/001-loans","tasks":9}`)
	keeps[revise.Handled](t, `revised {"comments":[11],"reviews":[9]}`)
	keeps[fixMarker](t, `fix {"dir":"specs/001-loans"}`)
	keeps[baselineMarker](t, `baseline {"source":"loan","key":"comment-7-0"}`)
}
