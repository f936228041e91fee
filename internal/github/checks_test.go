package github

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/specbot-dev/specbot/internal/demo/sandbox"
)

func annotatedRun(sha string, annotations int) CheckRun {
	note := Annotation{Path: "README.md", Level: "warning", Message: "Vague"}
	return CheckRun{
		Name: "spec", HeadSHA: sha, Conclusion: "success", Title: "Fine", Summary: "All fine",
		Annotations: slices.Repeat([]Annotation{note}, annotations),
	}
}

func TestCheckRunsAreTheAppsOwnNewestFirst(t *testing.T) {
	w := newWorld(t, readme)
	sha := w.shop.SHA("main")
	older := CheckRun{Name: "spec", HeadSHA: sha, ExternalID: "7", Conclusion: "failure", Title: "T", Summary: "S", Text: "X"}
	newer := CheckRun{Name: "spec", HeadSHA: sha, Title: "Waiting", Summary: "For a review"}
	for _, run := range []*CheckRun{&older, &newer} {
		succeeds(t, w.repo.CreateCheckRun(w.ctx, *run))
		run.ID = w.shop.CheckRun(sha, "spec").ID
	}
	w.shop.Bot("other").Check(sandbox.CheckRun{Name: "spec", HeadSHA: sha, Conclusion: "success", Title: "T", Summary: "S"})
	equal(t, "runs", must(w.repo.CheckRuns(w.ctx, sha))(t), []CheckRun{newer, older})
	equal(t, "status", w.shop.CheckRun(sha, "spec").Status, "in_progress")
}

func TestUpdateReplacesButtons(t *testing.T) {
	w := newWorld(t, readme)
	run := annotatedRun(w.shop.SHA("main"), 0)
	run.Actions = []Action{{Label: "Plan", Description: "Draft the plan", ID: "plan"}}
	succeeds(t, w.repo.CreateCheckRun(w.ctx, run))
	created := w.shop.CheckRun("main", "spec")
	equal(t, "buttons", created.Buttons, []sandbox.Button{{Label: "Plan", Description: "Draft the plan", Identifier: "plan"}})

	run.ID, run.Actions, run.Conclusion = created.ID, nil, "failure"
	succeeds(t, w.repo.UpdateCheckRun(w.ctx, run))
	if got := w.shop.CheckRun("main", "spec"); got.Conclusion != "failure" || len(got.Buttons) > 0 {
		t.Errorf("got %+v, want a failure with no buttons", got)
	}
}

func TestAnnotationsGoInBatches(t *testing.T) {
	w := newWorld(t, readme)
	for annotations, requests := range map[int]int{0: 1, 50: 1, 51: 2, 120: 3} {
		succeeds(t, w.repo.CreateCheckRun(w.ctx, annotatedRun(w.shop.SHA("main"), annotations)))
		w.spent("annotating", requests)
		run := w.shop.CheckRun("main", "spec")
		equal(t, "annotations", len(run.Annotations), annotations)
		equal(t, "conclusion", run.Conclusion, "success")
	}

	w.server.FailNext("PATCH", 1, 502)
	err := w.repo.CreateCheckRun(w.ctx, annotatedRun(w.shop.SHA("main"), 51))
	if run := w.shop.CheckRun("main", "spec"); !Transient(err) || run.Conclusion != "" {
		t.Errorf("half-written run: got %v and the conclusion %q, want it unfinished", err, run.Conclusion)
	}
}

func TestOversizeCheckRunIsCutToFit(t *testing.T) {
	w := newWorld(t, readme)
	long := "a" + strings.Repeat("語", 70000)
	succeeds(t, w.repo.CreateCheckRun(w.ctx, CheckRun{
		Name: "spec", HeadSHA: w.shop.SHA("main"), Conclusion: "failure", Title: long, Summary: long, Text: strings.Repeat("a\xff", 30000),
		Annotations: []Annotation{{Path: "README.md", Line: 3, Level: "failure", Title: long, Message: long}},
		Actions:     slices.Repeat([]Action{{Label: long, Description: long, ID: long}}, 4),
	}))
	run := w.shop.CheckRun("main", "spec")
	for _, text := range []string{run.Title, run.Summary, run.Annotations[0].Message, run.Buttons[0].Label} {
		if !strings.HasSuffix(text, "語…") || strings.ContainsRune(text, utf8.RuneError) {
			t.Errorf("cut text ends %q, want a whole character and an ellipsis", text[len(text)-9:])
		}
	}
}

func TestVerdictOutlivesRefusedAnnotations(t *testing.T) {
	w := newWorld(t, readme)
	for _, method := range []string{"POST", "PATCH"} {
		w.server.FailNext(method+" .*/check-runs", 1, 422)
		succeeds(t, w.repo.CreateCheckRun(w.ctx, annotatedRun(w.shop.SHA("main"), 51)))
		run := w.shop.CheckRun("main", "spec")
		equal(t, "conclusion", run.Conclusion, "success")
		equal(t, "annotations of the other request", len(run.Annotations), map[string]int{"POST": 1, "PATCH": 50}[method])
	}
}
