package sandbox_test

import (
	"strings"
	"testing"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

const annotation = `{"path":"spec.md","start_line":1,"end_line":1,"annotation_level":"warning","message":"Vague"}`

func list(item string, n int) string { return "[" + strings.Repeat(","+item, n)[1:] + "]" }

func TestCheckRunLifeCycle(t *testing.T) {
	w := newWorld(t)
	sha := w.openPull()
	output := `"output":{"title":"T","summary":"S","annotations":` + list(annotation, 50) + `}`
	created := w.api(201, "POST R/check-runs", `{"name":"spec","head_sha":"`, sha, `","status":"in_progress","external_id":"1",`,
		`"actions":[{"label":"Plan","description":"Write it","identifier":"plan"}],`, output, `}`)
	id, path := created.Get("id").Int(), "R/check-runs/"+created.Get("id").Raw
	w.wantRefusal("shows no button", func() { w.writer.Press(id, "Plan") })
	w.api(200, "PATCH "+path, `{"conclusion":"failure",`, output, `}`)
	w.want(w.api(200, "PATCH "+path, `{"status":"in_progress"}`), "status", "completed", "output.annotations_count", "100", "pull_requests.0.number", "1")

	w.writer.Press(id, "Plan")
	w.writer.Rerun(id)
	w.writer.RerunAll(id)
	hooks := w.wantWebhooks("check_run.created", "check_run.completed", "check_run.requested_action", "check_run.rerequested", "check_suite.rerequested")
	w.want(hooks[2].payload, "requested_action.identifier", "plan", "check_run.external_id", "1", "sender.login", "writer")
	w.want(hooks[4].payload, "check_suite.conclusion", "failure", "check_suite.head_branch", "feature")
}

func TestListCheckRuns(t *testing.T) {
	w := newWorld(t)
	sha := w.writer.Push("a/b", "Change", nil)
	for _, run := range []string{`"spec","external_id":"old"`, `"spec","external_id":"new"`, `"trace","external_id":"trace"`} {
		w.api(201, "POST R/check-runs", `{"head_sha":"`, sha, `","name":`, run, `}`)
	}
	w.repo.Bot("ci").Check(sandbox.CheckRun{Name: "spec", HeadSHA: sha, ExternalID: "foreign", Conclusion: "success"})
	for query, want := range map[string]string{
		"": `["foreign","trace","new"]`, "filter=all": `["foreign","trace","new","old"]`,
		"app_id=" + itoa(w.gh.App().ID): `["trace","new"]`,
	} {
		w.want(w.api(200, "GET R/commits/"+sha+"/check-runs?"+query), "check_runs.#.external_id", want)
	}
	equal(t, w.repo.CheckRun(sha, "spec").ExternalID, "new")
	w.api(403, "PATCH R/check-runs/"+itoa(w.repo.CheckRuns(sha)[3].ID), `{"conclusion":"failure"}`)
	w.wantRefusal("only an App", func() { w.writer.Check(sandbox.CheckRun{}) })
}

func TestCheckRunLimits(t *testing.T) {
	w := startWorld(t, sandbox.Options{})
	annotated := func(annotations string) string {
		return `"output":{"title":"T","summary":"S","annotations":` + annotations + `}`
	}
	for _, fields := range []string{
		`"name":""`, `"head_sha":"main"`, `"status":"completed"`, `"conclusion":"stale"`, `"output":{"title":"T"}`,
		`"output":{"title":"T","summary":` + quote(strings.Repeat("é", 32_768)) + `}`,
		annotated(list(annotation, 51)),
		annotated(list(strings.Replace(annotation, "warning", "error", 1), 1)),
		`"actions":` + list(`{"label":"a","description":"b","identifier":"c"}`, 4),
		`"actions":[{"label":"twenty-one characters","description":"b","identifier":"c"}]`,
	} {
		w.api(422, "POST R/check-runs", `{"name":"x","head_sha":"`, w.repo.SHA(""), `",`, fields, `}`)
	}
	equal(t, w.repo.CheckRuns(""), nil)
}
