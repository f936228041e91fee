package sandbox

import (
	"cmp"
	"slices"
	"time"

	"github.com/specbot-dev/specbot/internal/demo/sandbox/gitstore"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

const (
	maxOutputBytes     = 65_535
	maxAnnotations     = 50 // in one request
	maxAnnotationBytes = 64 << 10
	maxButtons         = 3
	maxSameNameRuns    = 1000
	statusCompleted    = "completed"
)

// CheckRun is a check run as the Checks tab shows it.
type CheckRun struct {
	ID          int64
	AppID       int64
	Name        string
	HeadSHA     string
	ExternalID  string
	Status      string
	Conclusion  string
	Title       string
	Summary     string
	Text        string
	Annotations []Annotation
	Buttons     []Button // shown only once the run is completed
}

// Annotation is a check run's remark on some lines.
type Annotation struct {
	Path      string `json:"path"`
	StartLine int    `json:"start_line"`
	EndLine   int    `json:"end_line"`
	Level     string `json:"annotation_level"`
	Title     string `json:"title"`
	Message   string `json:"message"`
}

// Button is an action that a check run offers.
type Button struct {
	Label       string `json:"label"`
	Description string `json:"description"`
	Identifier  string `json:"identifier"`
}

// checkSuite is one App's runs on one commit.
type checkSuite struct {
	repo    *Repo
	id      int64
	app     *app
	commit  *gitstore.Commit
	branch  string // empty if the commit was pushed to a fork
	created time.Time
	runs    []*checkRun
}

type checkRun struct {
	CheckRun
	suite              *checkSuite
	started, completed time.Time
}

// suite finds or starts an App's suite on a commit.
func (r *Repo) suite(a *app, commit *gitstore.Commit) (suite *checkSuite, isNew bool) {
	if suite := find(r.checkSuites[commit], func(s *checkSuite) bool { return s.app == a }); suite != nil {
		return suite, false
	}
	suite = &checkSuite{repo: r, id: r.s.nextID(), app: a, commit: commit, created: r.s.now()}
	r.checkSuites[commit] = append(r.checkSuites[commit], suite)
	return suite, true
}

func (r *Repo) requestCheckSuite(by *user, commit *gitstore.Commit, branch string) {
	if suite, isNew := r.suite(r.s.app, commit); isNew {
		suite.branch = branch
		suite.emit(by, "requested")
	}
}

func (r *Repo) addCheckRun(a *app, input checkRunInput) (*checkRun, error) {
	commit := r.git.Commit(input.HeadSHA)
	if commit == nil {
		return nil, unprocessable("No commit found for SHA: %s", input.HeadSHA)
	}
	input.Name = new(valueOr(input.Name, ""))
	if err := input.check(); err != nil {
		return nil, err
	}
	suite, _ := r.suite(a, commit)
	if same := lists.Filter(suite.runs, func(run *checkRun) bool { return run.Name == *input.Name }); len(same) >= maxSameNameRuns {
		suite.runs = without(suite.runs, same[0])
		delete(r.checkRuns, same[0].ID)
	}
	run := &checkRun{CheckRun: CheckRun{ID: r.s.nextID(), AppID: a.id, HeadSHA: commit.SHA, Status: "queued"}, suite: suite, started: r.s.now()}
	suite.runs, r.checkRuns[run.ID] = append(suite.runs, run), run
	run.apply(input)
	run.emit(a.bot, payload{Action: "created"})
	run.report(input)
	return run, nil
}

func (run *checkRun) apply(in checkRunInput) {
	run.Name, run.Buttons = valueOr(in.Name, run.Name), valueOr(in.Actions, run.Buttons)
	run.ExternalID = valueOr(in.ExternalID, run.ExternalID)
	if o := in.Output; o != nil {
		run.Title, run.Summary, run.Text = *o.Title, *o.Summary, valueOr(o.Text, run.Text)
		run.Annotations = append(run.Annotations, o.Annotations...)
	}
	if in.Conclusion != "" {
		run.Status, run.Conclusion, run.completed = statusCompleted, in.Conclusion, run.suite.repo.s.now()
	} else if run.Status != statusCompleted {
		run.Status = cmp.Or(in.Status, run.Status)
	}
}

// report tells observers of a change, and the App if the change completed the run.
func (run *checkRun) report(in checkRunInput) {
	r, bot := run.suite.repo, run.suite.app.bot
	pull := find(r.openPulls, func(i *issue) bool { return i.pull.head == run.suite.commit })
	r.notifyObservers(pull, &entry{kind: Checked, actor: bot, checkRun: run})
	if in.Conclusion != "" {
		run.emit(bot, payload{Action: statusCompleted})
	}
}

func (run *checkRun) snapshot() CheckRun {
	snapshot := run.CheckRun
	snapshot.Annotations, snapshot.Buttons = slices.Clone(run.Annotations), slices.Clone(run.Buttons)
	return snapshot
}

// latest is the newest run of each name, oldest first.
func (s *checkSuite) latest() []*checkRun {
	newest := map[string]*checkRun{}
	for _, run := range s.runs {
		newest[run.Name] = run
	}
	return lists.Filter(s.runs, func(run *checkRun) bool { return newest[run.Name] == run })
}

// runsOn lists every App's runs on a commit, oldest first.
func (r *Repo) runsOn(commit *gitstore.Commit) []*checkRun {
	runs := slices.Concat(lists.Map(r.checkSuites[commit], func(s *checkSuite) []*checkRun { return s.runs })...)
	slices.SortFunc(runs, func(a, b *checkRun) int { return cmp.Compare(a.ID, b.ID) })
	return runs
}

// ownRun is the App's newest run of that name on a commit, or nil.
func (r *Repo) ownRun(commit *gitstore.Commit, name string) *checkRun {
	runs := r.runsOn(commit)
	slices.Reverse(runs)
	return find(runs, func(run *checkRun) bool { return run.Name == name && run.suite.app == r.s.app })
}
