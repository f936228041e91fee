package e2e

import (
	"fmt"
	"net/http"
	"os"
	"regexp"
	"testing"

	"github.com/tidwall/gjson"
	"go.yaml.in/yaml/v3"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func TestImplementLabelsWhatIsReadyOnceApprovedAndChecked(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(sandbox.Files{holdsDir + "/checklists/privacy.md": "# Privacy\n\n- [x] CHK001 Is the queue hidden?\n- [ ] CHK002 Are emails kept?\n"})
	w.say(w.maintainer, f.pull, "/taskstoissues")
	w.wantText(w.say(w.maintainer, f.pull, "/implement --force"), "waits for the spec to be approved")
	w.reviewer.Approve(f.pull)
	w.wantText(w.say(w.maintainer, f.pull, "/implement US1"), "1 checklist item still open", "Are emails kept?", "`/implement --force US1`")
	w.wantText(w.say(w.maintainer, f.pull, "/implement --force T099"), "no task or story `T099`")
	w.wantText(w.say(w.maintainer, f.pull, "/implement --force us2"), "nothing was handed over", "waits for T001")
	w.wantCount("labels", len(w.issueFor("T001").Labels), 0)

	w.wantText(w.say(w.maintainer, f.pull, "/implement --force"), "1 task handed over", "`maintainer` used `--force`", "Are emails kept?")
	w.wantText(fmt.Sprint(w.issueFor("T001").Labels, w.issueFor("T002").Labels), "[ready-to-implement] []")
	w.wantText(w.say(w.maintainer, f.pull, "/implement --force"), "has the label already")
	w.closeIssue("T001")
	w.wantText(w.say(w.maintainer, w.issueFor("T002").Number, "/implement --force"), "1 task handed over", "T002")
}

func TestImplementAssigns(t *testing.T) {
	w := newWorld(t, with(holds(), sandbox.Files{policyFile: "implement:\n  mode: assign\n  assignees: [nobody]\n"}))
	parent := w.maintainer.OpenIssue("Holds", "")
	w.wantText(w.say(w.maintainer, parent, "/implement --feature 007"), "has no issue yet")
	w.wantText(w.say(w.maintainer, parent, "/taskstoissues 007\n/implement"), "would not assign `nobody`")
	w.edit(w.maintainer, "main", policyFile, "nobody", "developer")
	w.wantText(w.say(w.maintainer, parent, "/implement"), "Assigned to `developer`")
	w.wantText(fmt.Sprint(w.issueFor("T001").Assignees, w.issueFor("T002").Assignees), "[developer] []")
}

func TestImplementDispatchesAtMostOnce(t *testing.T) {
	w := newWorld(t, with(holds(), sandbox.Files{policyFile: "implement:\n  mode: dispatch\n"}))
	issue := w.maintainer.OpenIssue("Holds", "")
	w.gh.FailNext("POST .*/comments$", 1, http.StatusBadGateway)
	comment := w.maintainer.Comment(issue, "/implement --feature 007")
	w.settle()
	w.wantCount("events", len(w.repo.Dispatches()), 1)
	event := w.repo.Dispatches()[0]
	w.wantText(event.EventType, "specbot-implement")
	w.wantText(string(event.Payload), fmt.Sprintf(`{"version":1,"id":"comment-%d-0","requested_by":"maintainer","forced":false,`+
		`"feature":{"dir":"specs/007-holds","format":"speckit","tasks_file":"specs/007-holds/tasks.md","issue":0,"pull":0},"ref":"main","sha":%q,`+
		`"tasks":[{"id":"T001","title":"Add the queue of holds in hold/queue.go (FR-001)","line":5,"issue":0,`+
		`"stories":["US1"],"requirements":["FR-001"],"files":["hold/queue.go"]}]}`, comment, w.repo.SHA("")))

	w.wantExampleToFit(event)

	w.gh.LoseNext("POST .*/dispatches$", 1)
	w.wantText(w.say(w.maintainer, issue, "/implement --feature 007 T001"), "did not confirm")
	w.wantCount("events", len(w.repo.Dispatches()), 2)
}

// wantExampleToFit checks that the example workflow reads only fields that the
// event has, and that none is pasted into a script.
func (w *world) wantExampleToFit(event sandbox.Dispatch) {
	w.t.Helper()
	text, err := os.ReadFile("../examples/implement.yml")
	w.must(err)
	w.wantText(string(text), "types: ["+event.EventType+"]")
	for pattern, prefix := range map[string]string{`client_payload\.([\w.]+)`: "", `matrix\.task\.(\w+)`: "tasks.0."} {
		for _, field := range regexp.MustCompile(pattern).FindAllStringSubmatch(string(text), -1) {
			if !gjson.GetBytes(event.Payload, prefix+field[1]).Exists() {
				w.t.Errorf("the event has no %s", field[0])
			}
		}
	}
	var example struct {
		Jobs map[string]struct{ Steps []struct{ Run string } }
	}
	w.must(yaml.Unmarshal(text, &example))
	var scripts string
	for _, step := range example.Jobs["implement"].Steps {
		scripts += step.Run
	}
	w.wantText(scripts, "gh pr create")
	w.wantNoText(scripts, "${{")
}

func TestStatusShowsStoriesAndWhatIsReady(t *testing.T) {
	w := newWorld(t, holds())
	parent := w.fileTasks("007")
	w.tickOnMain("T001")
	reply := w.say(w.maintainer, parent, "/status")
	w.wantText(reply, "| US1: Place a hold | 1 of 1 done ✅ |", "| US2: Hear that it is back | 0 of 2 done |", "Issues ✅ 3", "- T002: Email", "· #3")
	w.wantNoText(reply, "T003")
	w.closeIssue("T002")
	reply = w.say(w.maintainer, w.issueFor("T003").Number, "/status")
	w.wantText(reply, "until their ticks reach this branch: #3")
	w.wantNoText(reply, "Ready now")
}

func TestStatusCountsTicksThatAFollowUpLacks(t *testing.T) {
	w := newWorld(t, nil)
	f := w.handWritten(nil)
	w.maintainer.Merge(f.pull)
	w.say(w.maintainer, w.outsider.OpenIssue("Holds vanish", ""), "/fix --feature 007")
	w.wantText(w.say(w.maintainer, f.pull, "/status"), "0 of 4")
	w.tickOnMain("T001")
	w.wantText(w.say(w.maintainer, f.pull, "/status"), "1 of 3", "- T002: Email")
}

func TestStatusListsAllFeaturesInBoundedRequests(t *testing.T) {
	files := otherTaskFormats()
	for n := range 45 {
		dir := fmt.Sprintf("annex/specs/%d-shelf", 100+n)
		files[dir+"/spec.md"], files[dir+"/tasks.md"] = "# "+dir, "- [x] T001 Measure "+dir+"\n- [ ] T002 Build\n"
	}
	w := newWorld(t, files)
	f := w.specify()
	issue := w.maintainer.OpenIssue("How are we doing?", "")
	w.gh.ResetRequests()
	reply := w.say(w.maintainer, issue, "/status")
	w.wantText(reply, "annex/specs/144-shelf) | 1 of 2 done | 1 |", "add-lockers) | 0 of 1 done | 1 |", "fines) | not counted |",
		"8 task lists went uncounted", fmt.Sprintf("`%s` · #%d", f.dir, f.pull))
	if requests := len(w.gh.Requests()); requests > 50 {
		t.Errorf("%d requests for 48 features, want at most 50", requests)
	}
}
