package handlers

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
)

// with lays the members of one JSON object over another's, at every depth.
func with(base, changes string) string {
	var a, b map[string]json.RawMessage
	if json.Unmarshal([]byte(base), &a) != nil || json.Unmarshal([]byte(changes), &b) != nil || a == nil || b == nil {
		return changes
	}
	for key, value := range b {
		a[key] = json.RawMessage(with(string(a[key]), string(value)))
	}
	merged, err := json.Marshal(a)
	if err != nil {
		panic(err)
	}
	return string(merged)
}

const (
	envelope = `{"installation":{"id":9},"sender":{"login":"ana","type":"User"},"added_later":[{"x":1}],
		"repository":{"id":4,"name":"shop","owner":{"login":"acme"},"default_branch":"main","html_url":"https://github.example/acme/shop"}}`
	threadJSON  = `{"id":700,"number":7,"title":"Renew loans","body":"Members <b>renew</b> online.","user":{"login":"ben"}}`
	writtenJSON = `{"id":31,"created_at":"2026-03-01T10:00:00Z","submitted_at":"2026-03-01T10:00:00Z","user":{"login":"ana","type":"User"}}`
	aBot        = `{"login":"helper[bot]","type":"Bot"}`
	taskBody    = `"<!-- specbot:task {\"id\":\"T001\"} -->"`
)

func event(format string, args ...any) string { return with(envelope, fmt.Sprintf(format, args...)) }

func written(text string) string { return with(writtenJSON, fmt.Sprintf(`{"body":%q}`, text)) }

func comment(text string) string {
	return event(`{"action":"created","issue":%s,"comment":%s}`, threadJSON, written(text))
}

func onPull(action, more string) string {
	return with(event(`{"action":%q,"pull_request":%s}`, action, with(threadJSON, `{"head":{"sha":"bbb"}}`)), more)
}

func review(action, state, text string) string {
	return onPull(action, fmt.Sprintf(`{"review":%s}`, with(written(text), fmt.Sprintf(`{"state":%q}`, state))))
}

func check(kind, action, more string) string {
	return event(`{"action":%q,%q:%s,"requested_action":{"identifier":"fix"}}`, action, kind, with(`{"id":88,"head_sha":"bbb","app":{"id":55}}`, more))
}

func push(commits string) string {
	return event(`{"ref":"refs/heads/main","before":"aaa","after":"bbb","commits":[%s]}`, commits)
}

type eventCase struct {
	name, event, body string
	want              *job.Job
}

// expect completes a job with what the envelope says.
func expect(j job.Job) *job.Job {
	j.Installation = 9
	j.Repo = job.Repo{ID: 4, Owner: "acme", Name: "shop", DefaultBranch: "main", URL: "https://github.example/acme/shop"}
	if j.Sender == "" {
		j.Sender = "ana"
	}
	return &j
}

func eventCases() []eventCase {
	at := time.Date(2026, time.March, 1, 10, 0, 0, 0, time.UTC)
	from := func(source job.Source) job.Trigger { return job.Trigger{Source: source, ID: 31, At: at} }
	issue := job.Issue{ID: 700, Title: "Renew loans", Body: "Members <b>renew</b> online.", Author: "ben"}
	plan := []comments.Call{{Name: "plan", Bare: true}}
	opened := event(`{"action":"opened","issue":%s}`, with(threadJSON, `{"body":"/plan","user":{"login":"ana"},"created_at":"2026-03-01T11:00:00+01:00"}`))
	taskIssue := event(`{"action":"closed","issue":{"number":7,"body":%s,"user":{"login":"specbot[bot]"}}}`, taskBody)
	lineComment := onPull("created", fmt.Sprintf(`{"comment":%s}`, with(written("/plan"), `{"path":"spec.md","line":44,"commit_id":"ccc","original_line":40,"original_commit_id":"aaa"}`)))
	onLine := func(head string, line int) *job.Job {
		return expect(job.Job{Kind: job.Commands, Action: "created", Number: 7, OnPull: true, Head: head, Issue: issue, Calls: plan,
			Trigger: job.Trigger{Source: job.FromReviewComment, ID: 31, At: at, Path: "spec.md", Line: line}})
	}
	pull := func(action string) *job.Job {
		return expect(job.Job{Kind: job.Pull, Action: action, Number: 7, OnPull: true, Head: "bbb"})
	}
	reviewed := func(action, sender string) *job.Job {
		return expect(job.Job{Kind: job.Review, Action: action, Sender: sender, Number: 7, OnPull: true, Head: "bbb", Trigger: from(job.FromReview)})
	}
	rerun := func(number int) *job.Job {
		return expect(job.Job{Kind: job.Rerun, Action: "rerequested", Number: number, OnPull: number != 0, Head: "bbb"})
	}
	pushed := expect(job.Job{Kind: job.Push, Head: "bbb", Before: "aaa"})
	const code = `{"added":[],"modified":["main.go","docs/subtasks.md"],"removed":[]}`

	return []eventCase{
		{"comment", "issue_comment", comment("Thanks.\r\n /Specify --name loans\r\n/speckit.plan"), expect(job.Job{
			Kind: job.Commands, Action: "created", Number: 7, Issue: issue, Trigger: from(job.FromComment),
			Calls: []comments.Call{{Name: "specify", Args: "--name loans", Bare: true}, {Name: "plan"}}})},
		{"comment on a pull request, slash escaped", "issue_comment", strings.Replace(with(comment("/plan"), `{"issue":{"pull_request":{}}}`), "/plan", `\u002fplan`, 1),
			expect(job.Job{Kind: job.Commands, Action: "created", Number: 7, OnPull: true, Issue: issue, Trigger: from(job.FromComment), Calls: plan})},
		{"ordinary comment", "issue_comment", comment("Try /plan and/or wait."), nil},
		{"another bot's command", "issue_comment", comment("/retest"), nil},
		{"quoted command", "issue_comment", comment("> /plan\n```\n/plan\n```"), nil},
		{"edited comment", "issue_comment", with(comment("/plan"), `{"action":"edited"}`), nil},
		{"comment by a bot", "issue_comment", with(comment("/plan"), `{"comment":{"user":`+aBot+`}}`), nil},
		{"comment sent by a bot", "issue_comment", with(comment("/plan"), `{"sender":`+aBot+`}`), nil},

		{"new issue", "issues", opened, expect(job.Job{Kind: job.Commands, Action: "opened", Number: 7, Calls: plan,
			Issue: job.Issue{ID: 700, Title: "Renew loans", Body: "/plan", Author: "ana"}, Trigger: job.Trigger{Source: job.FromIssue, ID: 700, At: at}})},
		{"new issue with no body", "issues", with(opened, `{"issue":{"body":null}}`), nil},
		{"transferred issue", "issues", with(opened, `{"changes":{"old_issue":{"number":2}}}`), nil},
		{"reopened issue", "issues", with(opened, `{"action":"reopened"}`), nil},
		{"task closed", "issues", taskIssue, expect(job.Job{Kind: job.TaskIssueState, Action: "closed", Number: 7})},
		{"task reopened by another bot", "issues", with(taskIssue, `{"action":"reopened","sender":`+aBot+`}`),
			expect(job.Job{Kind: job.TaskIssueState, Action: "reopened", Number: 7, Sender: "helper[bot]"})},
		{"task closed by the App", "issues", with(taskIssue, `{"sender":{"login":"specbot[bot]","type":"Bot"}}`), nil},

		{"push to a pull request", "pull_request", onPull("synchronize", `{"before":"aaa","after":"bbb","sender":`+aBot+`}`),
			expect(job.Job{Kind: job.Pull, Action: "synchronize", Sender: "helper[bot]", Number: 7, OnPull: true, Head: "bbb", Before: "aaa"})},
		{"pull request opened", "pull_request", onPull("opened", `{"pull_request":{"body":"/plan"}}`), pull("opened")},
		{"base changed", "pull_request", onPull("edited", `{"changes":{"base":{}}}`), pull("edited")},
		{"description changed", "pull_request", onPull("edited", `{"changes":{"body":{}}}`), pull("edited")},
		{"title changed", "pull_request", onPull("edited", `{"changes":{"title":{}}}`), nil},
		{"assigned", "pull_request", onPull("assigned", `{}`), nil},

		{"approval", "pull_request_review", review("submitted", "approved", ""), reviewed("submitted", "")},
		{"dismissal runs no command", "pull_request_review", review("dismissed", "dismissed", "/plan"), reviewed("dismissed", "")},
		{"a bot's review runs no command", "pull_request_review", with(review("submitted", "approved", "/plan"), `{"sender":`+aBot+`}`), reviewed("submitted", "helper[bot]")},
		{"review with a command", "pull_request_review", review("submitted", "commented", "/plan"), expect(job.Job{
			Kind: job.Review, Action: "submitted", Number: 7, OnPull: true, Head: "bbb", Issue: issue, Trigger: from(job.FromReview), Calls: plan})},
		{"review that only comments", "pull_request_review", review("submitted", "commented", "Nice."), nil},
		{"edited review", "pull_request_review", review("edited", "approved", "/plan"), nil},
		{"line comment", "pull_request_review_comment", lineComment, onLine("ccc", 44)},
		{"outdated line comment", "pull_request_review_comment", with(lineComment, `{"comment":{"line":null}}`), onLine("aaa", 40)},
		{"deleted line comment", "pull_request_review_comment", with(lineComment, `{"action":"deleted"}`), nil},

		{"re-run", "check_run", check("check_run", "rerequested", `{"external_id":"7","pull_requests":[{"number":8}]}`), rerun(7)},
		{"re-run of all", "check_suite", check("check_suite", "rerequested", `{"pull_requests":[{"number":1,"base":{"repo":{"id":5}}},{"number":8,"base":{"repo":{"id":4}}}]}`), rerun(8)},
		{"re-run for a fork", "check_suite", check("check_suite", "rerequested", `{"pull_requests":[]}`), rerun(0)},
		{"another App's re-run", "check_run", check("check_run", "rerequested", `{"app":{"id":56}}`), nil},
		{"new suite", "check_suite", check("check_suite", "requested", `{}`), nil},
		{"button", "check_run", check("check_run", "requested_action", `{"external_id":"7"}`), expect(job.Job{
			Kind: job.Commands, Action: "requested_action", Number: 7, OnPull: true, Head: "bbb",
			Trigger: job.Trigger{Source: job.FromButton, ID: 88, At: at, Click: "d-1"}, Calls: []comments.Call{{Name: "fix"}}})},
		{"another App's button", "check_run", check("check_run", "requested_action", `{"external_id":"7","app":{"id":56}}`), nil},
		{"unknown button", "check_run", with(check("check_run", "requested_action", `{"external_id":"7"}`), `{"requested_action":{"identifier":"x"}}`), nil},

		{"merge queue", "merge_group", event(`{"action":"checks_requested","merge_group":{"head_sha":"bbb","base_sha":"aaa"}}`),
			expect(job.Job{Kind: job.MergeGroup, Action: "checks_requested", Head: "bbb", Before: "aaa"})},
		{"merge queue left", "merge_group", event(`{"action":"destroyed","merge_group":{"head_sha":"bbb"}}`), nil},

		{"task list pushed", "push", push(code + `,{"modified":["specs/001-a/tasks.md"]}`), pushed},
		{"code pushed", "push", push(code), nil},
		{"push with no commits listed", "push", push(""), pushed},
		{"push with no files listed", "push", push(`{"id":"bbb"}`), pushed},
		{"push whose list may be cut", "push", push(strings.Repeat(code+",", 19) + code), pushed},
		{"forced push", "push", with(push(code), `{"forced":true}`), pushed},
		{"push to another branch", "push", with(push(""), `{"ref":"refs/heads/main2"}`), nil},
		{"branch deleted", "push", with(push(""), `{"deleted":true}`), nil},
	}
}

func decodeJob(t *testing.T, payload []byte) (j *job.Job) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(payload))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&j); err != nil {
		t.Fatalf("decoding %s: %v", payload, err)
	}
	return j
}

func TestEventsBecomeJobs(t *testing.T) {
	cases := eventCases()
	for _, c := range eventCases() {
		c.name, c.body = c.name+", too large to skip decoding", c.body+strings.Repeat(" ", maxSkippable)
		cases = append(cases, c)
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			b := newBot()
			if got := b.answer(webhookRequest(c.event, c.body)); got.Code != 202 {
				t.Fatalf("status %d: %s", got.Code, got.Body)
			}
			var got *job.Job
			for _, item := range b.stored {
				got = decodeJob(t, item.Payload)
				if item.ID != "d-1" || item.Tenant != "9" || item.Thread != got.Thread() {
					t.Errorf("stored as %+v", item)
				}
				if got.Trigger.Source == job.FromButton && c.want != nil && time.Since(got.Trigger.At) < time.Hour {
					got.Trigger.At = c.want.Trigger.At // a click carries no time of its own
				}
			}
			if diff := cmp.Diff(c.want, got); diff != "" {
				t.Errorf("job (-want +got):\n%s", diff)
			}
		})
	}
}

// The fixture stands for jobs that are in operators' queues during an upgrade,
// so it is never rewritten.
func TestStoredJobsOfFormat1AreRead(t *testing.T) {
	fixture, err := os.ReadFile("testdata/jobs-format1.txt")
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]*job.Job{}
	for _, c := range eventCases() {
		want[c.name] = c.want
	}
	for line := range strings.Lines(string(fixture)) {
		name, payload, _ := strings.Cut(line, "\t")
		if diff := cmp.Diff(want[name], decodeJob(t, []byte(payload))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}
