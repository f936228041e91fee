package taskissue

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
)

const (
	specKit = "specs/001-shelves"
	kiro    = ".kiro/specs/shelves"
)

func read(t testing.TB, dir, tasks string) *List {
	t.Helper()
	feature, err := spec.Read(fstest.MapFS{dir + "/tasks.md": {Data: []byte(tasks)}}, dir)
	if err != nil {
		t.Fatal(err)
	}
	return Read(feature)
}

func want(t *testing.T, got any, expected string) {
	t.Helper()
	if fmt.Sprint(got) != expected {
		t.Errorf("got %v, want %s", got, expected)
	}
}

func order(items []Item) (lines []string) {
	for _, item := range items {
		lines = append(lines, item.ID+strings.Join(append([]string{""}, item.Waits...), "<"))
	}
	return lines
}

func TestItemsComeAfterWhatTheyWaitFor(t *testing.T) {
	list := read(t, specKit, "- [ ] T001 Paint (depends on T003)\n- [ ] T002 Sweep\n- [ ] T003 Sand (depends on T004)\n- [ ] ~~T004 Strip~~\n")
	want(t, order(list.Items(ByTask)), "[T003 T001<T003 T002]")
	want(t, IDs(list.Ready()), "[T002 T003]")
}

func TestACircleLosesOneLinkAndNoItem(t *testing.T) {
	list := read(t, specKit, "- [ ] T001 [US1] Saw\n- [ ] T002 [US2] Glue (depends on T001)\n- [ ] T003 [US1] Paint (depends on T002)\n")
	want(t, order(list.Items(ByStory)), "[US2 US1<US2]")
}

func TestUnnumberedTasksKeepTheirIdentityWhenMovedOrTicked(t *testing.T) {
	before := IDs(read(t, specKit, "- [ ] Saw the boards\n- [ ] Paint\n- [ ] Paint\n").Tasks)
	moved := read(t, specKit, "- [ ] Measure\n- [ ] Paint\n- [ ] Paint\n- [x] saw  the boards\n")
	after := IDs(moved.Tasks)
	want(t, []string{after[3], after[1], after[2]}, fmt.Sprint(before))
	content, _ := moved.Tick(map[string]bool{before[2]: true})
	want(t, string(content), "- [ ] Measure\n- [ ] Paint\n- [x] Paint\n- [x] saw  the boards\n")
}

func TestARepeatedNumberTicksOnlyItsOwnBox(t *testing.T) {
	list := read(t, specKit, "- [ ] T001 Saw the boards\r\n- [ ] T001 Order the paint\r\n")
	content, _ := list.Tick(map[string]bool{list.Tasks[1].ID: true})
	want(t, string(content), "- [ ] T001 Saw the boards\r\n- [x] T001 Order the paint\r\n")
}

func TestSubTasksAreTheWorkAndTheirParentFollows(t *testing.T) {
	for _, indent := range []string{"", "  "} {
		text := fmt.Sprintf("- [ ] 1. Build\n%[1]s- [x] 1.1 Saw\n%[1]s- [ ] 1.2 Glue\n%[1]s- [ ]* 1.3 Test\n- [ ] 2. Paint (depends on 1)\n", indent)
		list := read(t, kiro, text)
		want(t, order(list.Items(ByTask)), "[1.1 1.2 1.3 2<1.1<1.2]")
		want(t, IDs(list.Find("1")), "[1.1 1.2]")
		content, _ := list.Tick(map[string]bool{"1.2": true})
		want(t, string(content), strings.NewReplacer("[ ] 1. ", "[x] 1. ", "[ ] 1.2", "[x] 1.2").Replace(text))
		content, _ = read(t, kiro, string(content)).Tick(map[string]bool{"1.2": false})
		want(t, string(content), text)
	}
}

func TestAListWithoutDependenciesIsReadyAPhaseAtATime(t *testing.T) {
	list := read(t, specKit, "# Tasks\n## Phase 1: Setup\n- [x] T001 Measure\n## Phase 2: Build\n- [ ] T002 Saw\n- [ ] T003 Glue\n## Phase 3: Polish\n- [ ] T004 Wax\n")
	want(t, IDs(list.Ready()), "[T002 T003]")
	want(t, IDs(list.Find("t4")), "[T004]")
}

func TestDiff(t *testing.T) {
	list := read(t, specKit, "- [ ] T001 a\n- [ ] T002 b\n- [ ] T003 c\n- [ ] T004 d\n- [ ] T005 e\n- [ ] T006 f\n- [x] T007 g\n")
	open := func(id string) *Issue { return &Issue{Issue: github.Issue{Open: true}, Task: TaskMarker{ID: id}} }
	closed := func(id, reason string, gone bool) *Issue {
		return &Issue{Issue: github.Issue{StateReason: reason}, Task: TaskMarker{ID: id}, Sync: SyncMarker{Gone: gone}}
	}
	issues := []*Issue{
		open("T002"), open("T003"), closed("T004", github.NotPlanned, false), closed("T005", github.NotPlanned, true),
		closed("T006", github.Completed, false), open("T008"), closed("T009", github.Completed, false),
	}
	var got []string
	for _, change := range Diff(list.Items(ByTask), issues, map[string]bool{"T003": true}) {
		got = append(got, change.ID+":"+string(change.Action))
	}
	want(t, got, "[T001:create T002:keep T003:update T004:keep T005:reopen T006:keep T008:close]")
}

func TestOnlyABoxThatMovedMovesItsIssue(t *testing.T) {
	for name, c := range map[string]struct {
		seen, now Status
		want      State
	}{
		"ticked":                           {Status{}, Status{true, Untouched}, Completed},
		"cleared":                          {Status{true, Completed}, Status{false, Completed}, Reopened},
		"closed, and the tick is to come":  {Status{false, Completed}, Status{false, Completed}, Completed},
		"reopened, and still ticked":       {Status{true, Reopened}, Status{true, Reopened}, Reopened},
		"reopened as its tick was merged":  {Status{false, Completed}, Status{true, Reopened}, Reopened},
		"ticked again after its reopening": {Status{false, Reopened}, Status{true, Reopened}, Completed},
		"not planned":                      {Status{false, Dropped}, Status{true, Dropped}, Dropped},
	} {
		if got := Follow(c.seen, c.now); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestReplaceKeepsWhatPeopleWrote(t *testing.T) {
	link := func(commit string) string {
		return "[T001](https://git.example/blob/" + strings.Repeat(commit, 40) + "/t.md#L" + commit + ")"
	}
	stamp := StampOf("- [ ] " + link("1") + " Saw\n\nFooter")
	want(t, StampOf("- [x] "+link("2")+" Saw\r\nFooter"), string(stamp))
	edited := "- [x] " + link("1") + " Saw\r\nUse the blue saw.\r\n\r\nFooter\r\n\r\nNotes:\r\n\r\nFooter\r\n"
	want(t, stamp.Replace(edited, "New"), "New\n\nUse the blue saw.\r\n\r\nNotes:\r\n\r\nFooter")
}

func TestALongPhaseIsCutIntoGroupsThatFit(t *testing.T) {
	text := "# Tasks\n## Phase 1: Build\n"
	for n := range 101 {
		text += fmt.Sprintf("- [ ] T%03d Fit shelf %d\n", n+1, n)
	}
	groups := Groups(read(t, specKit, text).Items(ByTask))
	want(t, groups["T100"].Name+"; "+groups["T101"].Name, "Phase 1: Build; Phase 1: Build (part 2)")
}

func TestFinishAllowsForTheLimitsAndForASlowerPace(t *testing.T) {
	var began time.Time
	pace := Pace{{Span: time.Minute, Max: 60}, {Span: time.Hour, Max: 384}}
	want(t, pace.Finish(began, began, 120, 120).Sub(began), "2m0s")
	want(t, pace.Finish(began, began.Add(time.Minute), 504, 444).Sub(began), "1h2m0s")
	want(t, pace.Finish(began, began.Add(time.Hour), 360, 260).Sub(began), "3h1m0s")
	want(t, Pace{{Span: time.Hour, Max: 80}}.Finish(began, began, 500, 500).Sub(began), "6h0m10s")
	want(t, Pace{}.Finish(began, began, 500, 500).Sub(began), "4m10s")
}

func TestAnIssueIsPutTogetherAsItWasTakenApart(t *testing.T) {
	const app = "specbot[bot]"
	body := "A note above.\n" + string(comments.Mark(TaskMarker{Dir: specKit, ID: "US1", Tasks: []string{"T001", "T002"}})+comments.Mark(SyncMarker{Pull: 2})) +
		"- [ ] [T001](a) Saw\n- [x] [T002](b) Glue\n- [x] Someone's own"
	issue, ok := ReadIssue(github.Issue{Author: app, Body: body}, app)
	if !ok {
		t.Fatal("the issue was not read")
	}
	want(t, issue.NewBody(), body)
	want(t, issue.TextWithTicks(read(t, specKit, "- [x] T001 Saw\n- [ ] T002 Glue\n")), "- [x] [T001](a) Saw\n- [ ] [T002](b) Glue\n- [x] Someone's own")
	if _, ok := ReadIssue(github.Issue{Author: "stranger", Body: body}, app); ok {
		t.Error("someone else's copy of the markers was believed")
	}
}
