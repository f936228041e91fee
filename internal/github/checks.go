package github

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	gh "github.com/google/go-github/v60/github"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// GitHub's limits on a check run.
const (
	maxOutputBytes        = 65535
	maxMessageBytes       = 64000
	maxCheckTitle         = 255
	annotationsPerRequest = 50
	maxActions            = 3
	maxActionLabel        = 20
	maxActionDescription  = 40
	maxActionID           = 20
)

// CheckRun is one result of a check on a commit. Text that is over GitHub's limits is cut when sent.
type CheckRun struct {
	ID                        int64
	Name, HeadSHA, ExternalID string
	Conclusion                string // empty while it is in progress
	Title, Summary, Text      string
	// Annotations and Actions are only written: GitHub does not list them with the run.
	Annotations []Annotation
	Actions     []Action
}

// Annotation is a note on some lines of a file.
type Annotation struct {
	Path           string
	Line, EndLine  int
	Level          string // notice, warning or failure
	Title, Message string
}

// Action is a button on a check run. GitHub shows up to three, once the run has a conclusion.
type Action struct {
	Label, Description, ID string
}

// CheckRuns lists every run that this App has made on a commit, newest first.
func (r *Repo) CheckRuns(ctx context.Context, sha string) ([]CheckRun, error) {
	appID := r.app.config.AppID
	query := url.Values{"filter": {"all"}, "app_id": {strconv.FormatInt(appID, 10)}}
	req := get("listing the check runs on "+sha, r.path("commits/%s/check-runs", segment(sha))).with(query)
	var runs []CheckRun
	err := pages(ctx, r.client, req, func(page gh.ListCheckRunsResults) bool {
		for _, run := range page.CheckRuns {
			if run.GetApp().GetID() == appID { // approvals rest on these, so the filter is not taken on trust
				runs = append(runs, toCheckRun(run))
			}
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(runs, func(a, b CheckRun) int { return cmp.Compare(b.ID, a.ID) })
	return runs, nil
}

func toCheckRun(run *gh.CheckRun) CheckRun {
	output := run.GetOutput()
	return CheckRun{
		ID: run.GetID(), Name: run.GetName(), HeadSHA: run.GetHeadSHA(), ExternalID: run.GetExternalID(),
		Conclusion: run.GetConclusion(), Title: output.GetTitle(), Summary: output.GetSummary(), Text: output.GetText(),
	}
}

// CreateCheckRun adds a run to run.HeadSHA. It supersedes older runs of the same name.
func (r *Repo) CreateCheckRun(ctx context.Context, run CheckRun) error {
	bodies := checkRunBodies(run)
	first := bodies[0]
	first.HeadSHA = run.HeadSHA
	var created gh.CheckRun
	if err := r.sendCheckRun(ctx, post("creating the check run "+run.Name, r.path("check-runs"), nil), first, &created); err != nil {
		return err
	}
	return r.updateCheckRun(ctx, created.GetID(), bodies[1:])
}

// UpdateCheckRun changes the run with run.ID. Annotations are added to those that it has. GitHub does
// not promise to take a conclusion back, so create a new run to return to "in progress".
func (r *Repo) UpdateCheckRun(ctx context.Context, run CheckRun) error {
	return r.updateCheckRun(ctx, run.ID, checkRunBodies(run))
}

func (r *Repo) updateCheckRun(ctx context.Context, id int64, bodies []checkRunBody) error {
	for _, body := range bodies {
		req := patch("updating the check run "+body.Name, r.path("check-runs/%d", id), nil)
		req.repeatable = len(body.Output.Annotations) == 0
		if err := r.sendCheckRun(ctx, req, body, nil); err != nil {
			return err
		}
	}
	return nil
}

// sendCheckRun sends a run, and again without its annotations if GitHub refuses them, as it is reported
// to do for some characters. They quote people's text, and a required check with no conclusion blocks the merge.
func (r *Repo) sendCheckRun(ctx context.Context, req request, body checkRunBody, out any) error {
	req.body = body
	err := r.client.do(ctx, req, out)
	if len(body.Output.Annotations) == 0 || !hasStatus(err, http.StatusUnprocessableEntity) {
		return err
	}
	body.Output.Annotations = nil
	return r.sendCheckRun(ctx, req, body, out)
}

// checkRunBody is the body of a request. go-github's options cannot send the empty list that removes buttons.
type checkRunBody struct {
	Name       string              `json:"name,omitempty"`
	HeadSHA    string              `json:"head_sha,omitempty"`
	ExternalID string              `json:"external_id,omitempty"`
	Status     string              `json:"status,omitempty"`
	Conclusion string              `json:"conclusion,omitempty"`
	Output     gh.CheckRunOutput   `json:"output"`
	Actions    []gh.CheckRunAction `json:"actions"`
}

// checkRunBodies splits a run into as many requests as its annotations need. The conclusion goes with
// the last, so that a run left half-written does not look finished.
func checkRunBodies(run CheckRun) []checkRunBody {
	body := checkRunBody{
		Name: run.Name, ExternalID: run.ExternalID, Status: "in_progress", Actions: []gh.CheckRunAction{},
		Output: gh.CheckRunOutput{
			Title:   new(strs.Clip(cmp.Or(run.Title, run.Name), maxCheckTitle)),
			Summary: new(strs.ClipBytes(run.Summary, maxOutputBytes)),
			Text:    new(strs.ClipBytes(run.Text, maxOutputBytes)),
		},
	}
	for _, action := range run.Actions[:min(len(run.Actions), maxActions)] {
		body.Actions = append(body.Actions, gh.CheckRunAction{
			Label: strs.Clip(action.Label, maxActionLabel), Description: strs.Clip(action.Description, maxActionDescription),
			Identifier: strs.Clip(action.ID, maxActionID),
		})
	}
	var bodies []checkRunBody
	for batch := range slices.Chunk(run.Annotations, annotationsPerRequest) {
		body.Output.Annotations = each(batch, fromAnnotation)
		bodies = append(bodies, body)
	}
	if bodies == nil {
		bodies = []checkRunBody{body}
	}
	if run.Conclusion != "" {
		last := &bodies[len(bodies)-1]
		last.Status, last.Conclusion = "completed", run.Conclusion
	}
	return bodies
}

func fromAnnotation(a Annotation) *gh.CheckRunAnnotation {
	line := max(a.Line, 1) // a finding about a whole file has no line
	return &gh.CheckRunAnnotation{
		Path: &a.Path, StartLine: &line, EndLine: new(max(a.EndLine, line)), AnnotationLevel: &a.Level,
		Title: new(strs.Clip(a.Title, maxCheckTitle)), Message: new(strs.ClipBytes(a.Message, maxMessageBytes)),
	}
}
