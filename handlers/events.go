package handlers

import (
	"cmp"
	"errors"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/job"
)

// delivery is one webhook, and what is needed to judge it.
type delivery struct {
	payload
	event, id string
	appID     int64
	isCommand func(name string) bool
	where     string // for the log, once it is known to be work
}

// translators turn each event that the bot follows into a job, or into nil.
var translators = map[string]func(*delivery) *job.Job{
	"issue_comment":               (*delivery).issueComment,
	"issues":                      (*delivery).issues,
	"pull_request":                (*delivery).pullRequest,
	"pull_request_review":         (*delivery).pullReview,
	"pull_request_review_comment": (*delivery).lineComment,
	"check_run":                   (*delivery).checkRunEvent,
	"check_suite":                 (*delivery).checkSuiteEvent,
	"merge_group":                 (*delivery).mergeGroupEvent,
	"push":                        (*delivery).push,
}

// job returns nil for a delivery that does not concern the bot.
func (d *delivery) job() (*job.Job, error) {
	translate := translators[d.event]
	if translate == nil {
		return nil, nil
	}
	j := translate(d)
	// Without an installation this is a repository's own webhook, not the App's.
	if j == nil || !d.installation.IsObject() {
		return nil, nil
	}
	j.Action = d.action
	j.Installation = d.installation.Get("id").Int()
	j.Sender = cmp.Or(j.Sender, d.sender.Get("login").Str)
	j.Repo = job.Repo{
		ID:            d.repository.Get("id").Int(),
		Owner:         d.repository.Get("owner.login").Str,
		Name:          d.repository.Get("name").Str,
		DefaultBranch: d.repository.Get("default_branch").Str,
		URL:           d.repository.Get("html_url").Str,
	}
	return j, complete(j)
}

func complete(j *job.Job) error {
	aboutCommit := j.Kind == job.Rerun || j.Kind == job.MergeGroup || j.Kind == job.Push
	switch {
	case j.Installation <= 0:
		return errors.New("the installation has no id")
	case j.Repo.ID <= 0 || j.Repo.Owner == "" || j.Repo.Name == "":
		return errors.New("the repository lacks its id, owner or name")
	case aboutCommit && j.Head == "":
		return errors.New("the event names no commit")
	case !aboutCommit && j.Number <= 0:
		return errors.New("the event names no issue or pull request")
	}
	return nil
}

func (d *delivery) issueComment() *job.Job {
	if d.action != "created" {
		return nil
	}
	j := d.commands(job.FromComment, d.comment, d.issue)
	if j != nil {
		j.OnPull = d.issue.Get("pull_request").IsObject()
	}
	return j
}

func (d *delivery) issues() *job.Job {
	switch d.action {
	case "opened":
		// A transferred issue is opened again, with commands that have had their turn.
		if !d.changes.Get("old_issue").Exists() {
			return d.commands(job.FromIssue, d.issue, d.issue)
		}
	case "closed", "reopened":
		// The App wrote a task's issue, so a bot that is its author is the App.
		byApp := isBot(d.sender) && d.sender.Get("login").Str == d.issue.Get("user.login").Str
		if !byApp && comments.HasTaskMarker(d.issue.Get("body").Str) {
			return &job.Job{Kind: job.TaskIssueState, Number: number(d.issue)}
		}
	}
	return nil
}

func (d *delivery) pullRequest() *job.Job {
	switch d.action {
	case "opened", "reopened", "synchronize", "ready_for_review", "closed", "labeled", "unlabeled":
	case "edited":
		if !d.changes.Get("base").Exists() && !d.changes.Get("body").Exists() {
			return nil
		}
	default:
		return nil
	}
	head := cmp.Or(d.after, d.pull.Get("head.sha").Str)
	return &job.Job{Kind: job.Pull, Number: number(d.pull), OnPull: true, Head: head, Before: d.before}
}

func (d *delivery) pullReview() *job.Job {
	var j *job.Job
	switch d.action {
	case "submitted":
		j = d.commands(job.FromReview, d.review, d.pull)
		if j == nil && strings.EqualFold(d.review.Get("state").Str, "commented") {
			return nil
		}
	case "dismissed":
	default:
		return nil
	}
	if j == nil {
		j = &job.Job{Number: number(d.pull), Trigger: trigger(job.FromReview, d.review)}
	}
	j.Kind, j.OnPull, j.Head = job.Review, true, d.pull.Get("head.sha").Str
	return j
}

func (d *delivery) lineComment() *job.Job {
	if d.action != "created" {
		return nil
	}
	j := d.commands(job.FromReviewComment, d.comment, d.pull)
	if j == nil {
		return nil
	}
	commit, line := d.comment.Get("commit_id"), d.comment.Get("line")
	// A reply in an outdated conversation has a line only in the commit that it began on.
	if original := d.comment.Get("original_line"); line.Int() == 0 && original.Int() > 0 {
		commit, line = d.comment.Get("original_commit_id"), original
	}
	j.OnPull, j.Head = true, commit.Str
	j.Trigger.Path, j.Trigger.Line = d.comment.Get("path").Str, int(line.Int())
	return j
}

func (d *delivery) checkRunEvent() *job.Job {
	if d.action != "requested_action" {
		return d.rerun(d.checkRun)
	}
	name, pull := d.button.Get("identifier").Str, d.pullOf(d.checkRun)
	if !d.ours(d.checkRun) || !d.isCommand(name) || pull == 0 || isBot(d.sender) {
		return nil
	}
	return &job.Job{
		Kind: job.Commands, Number: pull, OnPull: true, Head: d.checkRun.Get("head_sha").Str,
		Trigger: job.Trigger{Source: job.FromButton, ID: d.checkRun.Get("id").Int(), At: time.Now().UTC(), Click: d.id},
		Calls:   []comments.Call{{Name: name}},
	}
}

func (d *delivery) checkSuiteEvent() *job.Job { return d.rerun(d.checkSuite) }

func (d *delivery) rerun(check gjson.Result) *job.Job {
	if d.action != "rerequested" || !d.ours(check) {
		return nil
	}
	pull := d.pullOf(check)
	return &job.Job{Kind: job.Rerun, Number: pull, OnPull: pull != 0, Head: check.Get("head_sha").Str}
}

func (d *delivery) ours(check gjson.Result) bool { return check.Get("app.id").Int() == d.appID }

// pullOf is the number of a check run's or suite's pull request, or 0.
func (d *delivery) pullOf(check gjson.Result) int {
	if n, err := strconv.Atoi(check.Get("external_id").Str); err == nil && n > 0 {
		return n
	}
	for _, pull := range check.Get("pull_requests").Array() {
		// The list also holds pull requests from this branch to other repositories.
		if base := pull.Get("base.repo.id"); !base.Exists() || base.Int() == d.repository.Get("id").Int() {
			return number(pull)
		}
	}
	return 0
}

func (d *delivery) mergeGroupEvent() *job.Job {
	if d.action != "checks_requested" {
		return nil
	}
	return &job.Job{Kind: job.MergeGroup, Head: d.mergeGroup.Get("head_sha").Str, Before: d.mergeGroup.Get("base_sha").Str}
}

func (d *delivery) push() *job.Job {
	if d.deleted || d.ref != "refs/heads/"+d.repository.Get("default_branch").Str {
		return nil
	}
	// Older servers cut the list at 20 commits, and a forced push also takes some away.
	const surelyWhole = 19
	commits := d.commits.Array()
	if !d.forced && len(commits) > 0 && len(commits) <= surelyWhole && !slices.ContainsFunc(commits, mayChangeTasks) {
		return nil
	}
	return &job.Job{Kind: job.Push, Head: d.after, Before: d.before}
}

func mayChangeTasks(commit gjson.Result) bool {
	const maxListedFiles = 3000
	files := slices.Concat(commit.Get("added").Array(), commit.Get("modified").Array(), commit.Get("removed").Array())
	return len(files) == 0 || len(files) >= maxListedFiles ||
		slices.ContainsFunc(files, func(file gjson.Result) bool { return strings.EqualFold(path.Base(file.Str), "tasks.md") })
}

// commands returns the job for the commands in what a person wrote on a thread.
func (d *delivery) commands(source job.Source, written, thread gjson.Result) *job.Job {
	body := written.Get("body")
	if !strings.Contains(body.Str, "/") {
		return nil
	}
	calls := comments.Parse(body.Str, d.isCommand)
	author := written.Get("user")
	if len(calls) == 0 || isBot(author) || isBot(d.sender) {
		return nil
	}
	return &job.Job{
		Kind:    job.Commands,
		Sender:  author.Get("login").Str,
		Number:  number(thread),
		Trigger: trigger(source, written),
		Calls:   calls,
		Issue: job.Issue{
			ID:     thread.Get("id").Int(),
			Title:  thread.Get("title").Str,
			Body:   thread.Get("body").Str,
			Author: thread.Get("user.login").Str,
		},
	}
}

func trigger(source job.Source, written gjson.Result) job.Trigger {
	field := "created_at"
	if source == job.FromReview {
		field = "submitted_at"
	}
	at := cmp.Or(written.Get(field).Time(), time.Now())
	return job.Trigger{Source: source, ID: written.Get("id").Int(), At: at.UTC()}
}

func number(thread gjson.Result) int { return int(thread.Get("number").Int()) }

func isBot(user gjson.Result) bool {
	return user.Get("type").Str == "Bot" || strings.HasSuffix(user.Get("login").Str, "[bot]")
}
