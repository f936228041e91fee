package sandbox

import (
	"cmp"
	"fmt"
	"time"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

type checkRunJSON struct {
	identityJSON
	addressJSON
	Name        string            `json:"name"`
	HeadSHA     string            `json:"head_sha"`
	ExternalID  string            `json:"external_id"`
	DetailsURL  string            `json:"details_url"`
	Status      string            `json:"status"`
	Conclusion  *string           `json:"conclusion"`
	StartedAt   time.Time         `json:"started_at"`
	CompletedAt *time.Time        `json:"completed_at"`
	Output      outputJSON        `json:"output"`
	Suite       *checkSuiteJSON   `json:"check_suite"`
	App         *appJSON          `json:"app"`
	Pulls       []minimalPullJSON `json:"pull_requests"`
}

type outputJSON struct {
	Title          *string `json:"title"`
	Summary        *string `json:"summary"`
	Text           *string `json:"text"`
	Annotations    int     `json:"annotations_count"`
	AnnotationsURL string  `json:"annotations_url"`
}

// checkSuiteJSON is only an id in the REST API's check runs.
type checkSuiteJSON struct {
	identityJSON
	*checkSuiteDetailJSON
}

type checkSuiteDetailJSON struct {
	URL        string            `json:"url"`
	RunsURL    string            `json:"check_runs_url"`
	HeadBranch *string           `json:"head_branch"`
	HeadSHA    string            `json:"head_sha"`
	HeadCommit simpleCommitJSON  `json:"head_commit"`
	Before     *string           `json:"before"`
	After      string            `json:"after"`
	Status     string            `json:"status"`
	Conclusion *string           `json:"conclusion"`
	Runs       int               `json:"latest_check_runs_count"`
	Pulls      []minimalPullJSON `json:"pull_requests"`
	App        *appJSON          `json:"app"`
	CreatedAt  time.Time         `json:"created_at"`
	UpdatedAt  time.Time         `json:"updated_at"`
}

type minimalPullJSON struct {
	ID     int64          `json:"id"`
	Number int            `json:"number"`
	URL    string         `json:"url"`
	Head   minimalEndJSON `json:"head"`
	Base   minimalEndJSON `json:"base"`
}

type minimalEndJSON struct {
	Ref  string          `json:"ref"`
	SHA  string          `json:"sha"`
	Repo minimalRepoJSON `json:"repo"`
}

type minimalRepoJSON struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
	URL  string `json:"url"`
}

type pressJSON struct {
	Identifier string `json:"identifier"`
}

// pulls lists the open pull requests on the suite's commit, without those from forks, as GitHub does.
func (s *checkSuite) pulls() []minimalPullJSON {
	r := s.repo
	repo := minimalRepoJSON{r.id, r.name, r.apiURL()}
	open := lists.Filter(r.openPulls, func(i *issue) bool { return i.pull.head == s.commit && i.pull.headRepo == r })
	return lists.Map(open, func(i *issue) minimalPullJSON {
		p := i.pull
		return minimalPullJSON{p.id, i.number, i.pullURL(), minimalEndJSON{p.headRef, p.head.SHA, repo}, minimalEndJSON{p.baseRef, p.base.SHA, repo}}
	})
}

func (s *checkSuite) outcome() (status, conclusion string) {
	status = "queued"
	for _, run := range s.latest() {
		if run.Status != statusCompleted {
			return "in_progress", ""
		}
		status, conclusion = statusCompleted, cmp.Or(conclusion, "success")
		if run.Conclusion != "success" && run.Conclusion != "neutral" && run.Conclusion != "skipped" {
			conclusion = "failure"
		}
	}
	return status, conclusion
}

func (s *checkSuite) view() *checkSuiteJSON {
	r := s.repo
	self := fmt.Sprintf("%s/check-suites/%d", r.apiURL(), s.id)
	status, conclusion := s.outcome()
	return &checkSuiteJSON{identity(s.id), &checkSuiteDetailJSON{
		URL: self, RunsURL: self + "/check-runs", HeadBranch: orNull(s.branch), HeadSHA: s.commit.SHA, After: s.commit.SHA,
		HeadCommit: r.simpleCommitView(s.commit), Status: status, Conclusion: orNull(conclusion), Runs: len(s.latest()),
		Pulls: s.pulls(), App: r.s.appView(s.app), CreatedAt: s.created, UpdatedAt: s.created,
	}}
}

func (s *checkSuite) emit(by *user, action string) {
	s.repo.emit("check_suite", by, payload{Action: action, CheckSuite: s.view()})
}

func (run *checkRun) view() *checkRunJSON {
	r := run.suite.repo
	self, app := fmt.Sprintf("%s/check-runs/%d", r.apiURL(), run.ID), r.s.appView(run.suite.app)
	return &checkRunJSON{
		identityJSON: identity(run.ID), addressJSON: addressJSON{self, fmt.Sprintf("%s/runs/%d", r.webURL(), run.ID)},
		Name: run.Name, HeadSHA: run.HeadSHA, ExternalID: run.ExternalID, DetailsURL: app.ExternalURL,
		Status: run.Status, Conclusion: orNull(run.Conclusion), StartedAt: run.started, CompletedAt: orNull(run.completed),
		Output: outputJSON{orNull(run.Title), orNull(run.Summary), orNull(run.Text), len(run.Annotations), self + "/annotations"},
		Suite:  &checkSuiteJSON{identityJSON: identity(run.suite.id)}, App: app, Pulls: run.suite.pulls(),
	}
}

func (run *checkRun) emit(by *user, p payload) {
	p.CheckRun = run.view()
	p.CheckRun.Suite = run.suite.view()
	run.suite.repo.emit("check_run", by, p)
}
