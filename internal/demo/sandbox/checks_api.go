package sandbox

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/specbot-dev/specbot/internal/text/lists"
)

type checkRunInput struct {
	Name       *string      `json:"name"`
	HeadSHA    string       `json:"head_sha"`
	ExternalID *string      `json:"external_id"`
	Status     string       `json:"status"`
	Conclusion string       `json:"conclusion"`
	Output     *outputInput `json:"output"`
	Actions    *[]Button    `json:"actions"`
}

type outputInput struct {
	Title       *string      `json:"title"`
	Summary     *string      `json:"summary"`
	Text        *string      `json:"text"`
	Annotations []Annotation `json:"annotations"`
}

func (in checkRunInput) check() error {
	conclusions := []string{"", "success", "failure", "neutral", "cancelled", "skipped", "timed_out", "action_required"}
	buttons := valueOr(in.Actions, nil)
	switch {
	case in.Name != nil && *in.Name == "":
		return invalid("CheckRun", "name")
	case !slices.Contains([]string{"", "queued", "in_progress", statusCompleted}, in.Status):
		return invalid("CheckRun", "status")
	case !slices.Contains(conclusions, in.Conclusion), in.Status == statusCompleted && in.Conclusion == "":
		return invalid("CheckRun", "conclusion")
	case len(buttons) > maxButtons:
		return rejected("CheckRun", "No more than %d actions are allowed; %d were supplied.", maxButtons, len(buttons))
	}
	return cmp.Or(in.Output.check(), cmp.Or(lists.Map(buttons, Button.check)...))
}

func (b Button) check() error {
	return cmp.Or(
		checkText("CheckRun", "label", b.Label, 20),
		checkText("CheckRun", "description", b.Description, 40),
		checkText("CheckRun", "identifier", b.Identifier, 20),
	)
}

func (o *outputInput) check() error {
	switch {
	case o == nil:
		return nil
	case o.Title == nil || o.Summary == nil:
		return rejected("CheckRun", "output needs both a title and a summary")
	case len(o.Annotations) > maxAnnotations:
		return rejected("CheckRun", "No more than %d annotations are allowed; %d were supplied.", maxAnnotations, len(o.Annotations))
	}
	return cmp.Or(
		checkBytes("summary", *o.Summary, maxOutputBytes),
		checkLength("CheckRun", "text", valueOr(o.Text, ""), maxOutputBytes),
		cmp.Or(lists.Map(o.Annotations, Annotation.check)...),
	)
}

func (a Annotation) check() error {
	switch {
	case a.Path == "" || a.Message == "" || a.StartLine < 1 || a.EndLine < a.StartLine:
		return rejected("CheckRun", "An annotation needs a path, a message, and lines from start_line to end_line")
	case !slices.Contains([]string{"notice", "warning", "failure"}, a.Level):
		return invalid("CheckRun", "annotation_level")
	}
	return cmp.Or(
		checkLength("CheckRun", "title", a.Title, 255),
		checkBytes("message", a.Message, maxAnnotationBytes),
	)
}

func createCheckRun(c *call, input checkRunInput) (reply, error) {
	run, err := c.repo.addCheckRun(c.app, input)
	if err != nil {
		return reply{}, err
	}
	return created(run.view())
}

func updateCheckRun(c *call, input checkRunInput) (reply, error) {
	run := c.checkRun
	if run.suite.app != c.app {
		return reply{}, notAccessible()
	}
	if err := input.check(); err != nil {
		return reply{}, err
	}
	run.apply(input)
	run.report(input)
	return ok(run.view())
}

func listCheckRuns(c *call) (reply, error) {
	commit, err := c.repo.findCommit(c.param("sha"))
	if err != nil {
		return reply{}, err
	}
	latest := slices.Concat(lists.Map(c.repo.checkSuites[commit], (*checkSuite).latest)...)
	runs := lists.Filter(c.repo.runsOn(commit), func(run *checkRun) bool {
		return c.allows("app_id", strconv.FormatInt(run.AppID, 10)) && (c.query.Get("filter") == "all" || slices.Contains(latest, run))
	})
	slices.Reverse(runs)
	return ok(struct {
		Total int             `json:"total_count"`
		Runs  []*checkRunJSON `json:"check_runs"`
	}{len(runs), paged(c, runs, (*checkRun).view)})
}
