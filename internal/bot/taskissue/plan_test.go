package taskissue

import (
	"fmt"
	"testing"

	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/github"
)

// issueIn is a task's issue that names pull request 2, as it was when last seen, and in a state now.
func issueIn(id string, seen Status, now State) *Issue {
	issue := &Issue{Task: TaskMarker{Dir: specKit, ID: id}, Sync: SyncMarker{Pull: 2, Seen: seen}}
	issue.Open = now == Untouched || now == Reopened
	issue.StateReason = map[State]string{Completed: github.Completed, Dropped: github.NotPlanned, Reopened: "reopened"}[now]
	return issue
}

func TestPlanningASync(t *testing.T) {
	const ticked, unticked = "- [x] T001 Saw\n", "- [ ] T001 Saw\n"
	done := Status{true, Completed}
	for name, tt := range map[string]struct {
		list     string
		seen     Status
		now      State
		pullOpen bool
		want     string
	}{
		"nothing moved":                {unticked, Status{}, Untouched, false, "follow 0, on the pull request 0, boxes map[]"},
		"the box was ticked":           {ticked, Status{}, Untouched, false, "follow 1, on the pull request 0, boxes map[]"},
		"with the pull request open":   {ticked, Status{}, Untouched, true, "follow 1, on the pull request 0, boxes map[]"},
		"the issue was closed":         {unticked, Status{}, Completed, false, "follow 1, on the pull request 0, boxes map[T001:true]"},
		"closed before the merge":      {unticked, Status{}, Completed, true, "follow 0, on the pull request 1, boxes map[]"},
		"its tick is not merged yet":   {unticked, Status{false, Completed}, Completed, false, "follow 0, on the pull request 0, boxes map[T001:true]"},
		"the issue was reopened":       {ticked, done, Reopened, false, "follow 1, on the pull request 0, boxes map[T001:false]"},
		"closed as not planned":        {unticked, Status{}, Dropped, false, "follow 1, on the pull request 0, boxes map[]"},
		"both are done":                {ticked, done, Completed, false, "follow 0, on the pull request 0, boxes map[]"},
		"its task is not in this list": {"- [ ] T002 Glue\n", Status{}, Completed, false, "follow 1, on the pull request 0, boxes map[]"},
	} {
		filed, list, open := Issues{Tasks: []*Issue{issueIn("T001", tt.seen, tt.now)}}, read(t, specKit, tt.list), OpenPulls{2: tt.pullOpen}
		moves := PlanMoves(filed.OutOfDate(list), open)
		ticks, _ := PlanTicks(filed.Tasks, list, open)
		if got := fmt.Sprintf("follow %d, on the pull request %d, boxes %v", len(moves.Follow), len(moves.OnPull[2]), ticks.Changed); got != tt.want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestAnIssueStaysOpenWhileItsTaskIsElsewhere(t *testing.T) {
	with, without := read(t, specKit, "- [ ] T001 Saw\n"), read(t, specKit, "- [ ] T002 Glue\n")
	for name, tt := range map[string]struct {
		Elsewhere
		want bool
	}{
		"nowhere":                  {Elsewhere{}, false},
		"in another pull request":  {Elsewhere{Open: OpenPulls{2: true}}, true},
		"merged since":             {Elsewhere{Merged: with, Base: without}, true},
		"removed by this branch":   {Elsewhere{Merged: with, Base: with}, false},
		"removed on the other too": {Elsewhere{Merged: without, Base: with}, false},
	} {
		if tt.Has(issueIn("T001", Status{}, Untouched)) != tt.want {
			t.Errorf("%s: want %t", name, tt.want)
		}
	}
}

func TestChooseUnit(t *testing.T) {
	story := func(now State) Issues {
		issue := issueIn("US1", Status{}, now)
		issue.Task.Tasks = []string{"T001"}
		return Issues{Tasks: []*Issue{issue}}
	}
	for name, tt := range map[string]struct {
		filed       Issues
		asked, want Unit // want is empty for an error
	}{
		"by default":               {Issues{}, "", ByTask},
		"as asked":                 {Issues{}, ByStory, ByStory},
		"as the open issues are":   {story(Untouched), "", ByStory},
		"as the closed ones were":  {story(Dropped), "", ByStory},
		"another, once they close": {story(Dropped), ByTask, ByTask},
		"but not before":           {story(Untouched), ByTask, ""},
	} {
		if got, err := tt.filed.ChooseUnit(tt.asked); got != tt.want || usererr.Is(err, usererr.OtherUnit) != (tt.want == "") {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}
