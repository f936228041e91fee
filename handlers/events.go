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
	"github.com/specbot-dev/specbot/internal/server/registration"
)

// delivery is one webhook, with what is needed to turn it into a job.
type delivery struct {
	payload
	event, id string
	appID     int64
	isCommand func(name string) bool
	where     string // the repository and thread, for the log; empty until they are known
}

// translators turn each event that the bot follows into a job, or into nil.
var translators = map[string]func(*delivery) *job.Job{
	"issue_comment":               (*delivery).issueComment,
	"issues":                      (*delivery).issues,
	"pull_request":                (*delivery).pullRequest,
	"pull_request_review":         (*delivery).pullReview,
	"pull_request_review_comment": (*delivery).lineComment,
	"check_run":                   (*delivery).checkRun,
	"check_suite":                 (*delivery).checkSuite,
	"merge_group":                 (*delivery).mergeGroup,
	"push":                        (*delivery).push,
}

// job decodes the payload and returns its job, or nil if it does not concern the bot.
func (d *delivery) job(data []byte) (*job.Job, error) {
	if d.skippable(data) {
		return nil, nil
	}
	var err error
	d.payload, err = decodePayload(data)
	translate := translators[d.event]
	if err != nil || translate == nil {
		return nil, err
	}
	j := translate(d)
	// Without an installation this is a repository's own webhook, not the App's.
	if j == nil || d.Installation == nil {
		return nil, nil
	}
	repo := d.Repository
	j.Action, j.Installation, j.Sender = d.Action, d.Installation.ID, cmp.Or(j.Sender, d.Sender.Login)
	j.Repo = job.Repo{ID: repo.ID, Owner: repo.Owner.Login, Name: repo.Name, DefaultBranch: repo.DefaultBranch, URL: repo.URL}
	if repo.Name != "" {
		d.where = j.Where()
	}
	return j, validate(j)
}

// maxSkippable bounds what gjson reads, since it sets no limit on nesting.
const maxSkippable = 64 << 10

// skippable recognises, without decoding them, the deliveries that make up most
// traffic: actions that the bot does not follow, and comments with no command.
// Decoding would take several times as long.
func (d *delivery) skippable(data []byte) bool {
	if len(data) > maxSkippable || !gjson.ValidBytes(data) {
		return false
	}
	if !registration.Follows(d.event, gjson.GetBytes(data, "action").Str) {
		return true
	}
	return strings.HasSuffix(d.event, "_comment") && len(comments.Parse(gjson.GetBytes(data, "comment.body").Str, d.isCommand)) == 0
}

// validate reports a job that lacks something that its work needs.
func validate(j *job.Job) error {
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
	if d.Action != "created" {
		return nil
	}
	j := d.commands(job.FromComment, d.Comment, d.Issue)
	if j != nil {
		j.OnPull = d.Issue.PullLinks != nil
	}
	return j
}

func (d *delivery) issues() *job.Job {
	switch d.Action {
	case "opened":
		// A transferred issue is opened again, and its commands have already run.
		if d.Changes.OldIssue == nil {
			return d.commands(job.FromIssue, d.Issue.post, d.Issue)
		}
	case "closed", "reopened":
		// The App opens every task's issue, so a bot that is the issue's author is the App.
		byApp := d.Sender.isBot() && d.Sender.Login == d.Issue.User.Login
		if !byApp && comments.HasTaskMarker(d.Issue.Body) {
			return &job.Job{Kind: job.TaskIssueState, Number: d.Issue.Number}
		}
	}
	return nil
}

func (d *delivery) pullRequest() *job.Job {
	switch d.Action {
	case "opened", "reopened", "synchronize", "ready_for_review", "closed", "labeled", "unlabeled":
	case "edited":
		if d.Changes.Base == nil && d.Changes.Body == nil {
			return nil
		}
	default:
		return nil
	}
	head := cmp.Or(d.After, d.Pull.Head.SHA)
	return &job.Job{Kind: job.Pull, Number: d.Pull.Number, OnPull: true, Head: head, Before: d.Before}
}

func (d *delivery) pullReview() *job.Job {
	var j *job.Job
	switch d.Action {
	case "submitted":
		j = d.commands(job.FromReview, d.Review, d.Pull)
		if j == nil && strings.EqualFold(d.Review.State, "commented") {
			return nil
		}
	case "dismissed":
	default:
		return nil
	}
	if j == nil {
		j = &job.Job{Number: d.Pull.Number, Trigger: trigger(job.FromReview, d.Review)}
	}
	j.Kind, j.OnPull, j.Head = job.Review, true, d.Pull.Head.SHA
	return j
}

func (d *delivery) lineComment() *job.Job {
	if d.Action != "created" {
		return nil
	}
	j := d.commands(job.FromReviewComment, d.Comment, d.Pull)
	if j == nil {
		return nil
	}
	commit, line := d.Comment.CommitID, d.Comment.Line
	// A reply in an outdated conversation has a line only in the commit that it began on.
	if line == 0 && d.Comment.OriginalLine > 0 {
		commit, line = d.Comment.OriginalCommitID, d.Comment.OriginalLine
	}
	j.OnPull, j.Head = true, commit
	j.Trigger.Path, j.Trigger.Line = d.Comment.Path, line
	return j
}

func (d *delivery) checkRun() *job.Job {
	run := d.CheckRun
	if d.Action != "requested_action" {
		return d.rerun(run)
	}
	name, pull := d.Button.Identifier, d.pullNumber(run)
	if run.App.ID != d.appID || !d.isCommand(name) || pull == 0 || d.Sender.isBot() {
		return nil
	}
	return &job.Job{
		Kind: job.Commands, Number: pull, OnPull: true, Head: run.HeadSHA,
		Trigger: job.Trigger{Source: job.FromButton, ID: run.ID, At: time.Now().UTC(), Click: d.id},
		Calls:   []comments.Call{{Name: name}},
	}
}

func (d *delivery) checkSuite() *job.Job { return d.rerun(d.CheckSuite) }

func (d *delivery) rerun(check checkRunOrSuite) *job.Job {
	if d.Action != "rerequested" || check.App.ID != d.appID {
		return nil
	}
	pull := d.pullNumber(check)
	return &job.Job{Kind: job.Rerun, Number: pull, OnPull: pull != 0, Head: check.HeadSHA}
}

// pullNumber returns the number of a check run's or suite's pull request, or 0.
func (d *delivery) pullNumber(check checkRunOrSuite) int {
	if n, err := strconv.Atoi(check.ExternalID); err == nil && n > 0 {
		return n
	}
	for _, pull := range check.Pulls {
		// The list also holds pull requests from this branch to other repositories.
		if base := pull.Base.Repo.ID; base == 0 || base == d.Repository.ID {
			return pull.Number
		}
	}
	return 0
}

func (d *delivery) mergeGroup() *job.Job {
	if d.Action != "checks_requested" {
		return nil
	}
	return &job.Job{Kind: job.MergeGroup, Head: d.MergeGroup.HeadSHA, Before: d.MergeGroup.BaseSHA}
}

func (d *delivery) push() *job.Job {
	if d.Deleted || d.Ref != "refs/heads/"+d.Repository.DefaultBranch {
		return nil
	}
	// Older servers cut the list at 20 commits, and a forced push also takes some away.
	const maxListedCommits = 20
	listIsComplete := !d.Forced && len(d.Commits) > 0 && len(d.Commits) < maxListedCommits
	if listIsComplete && !slices.ContainsFunc(d.Commits, mayChangeTasks) {
		return nil
	}
	return &job.Job{Kind: job.Push, Head: d.After, Before: d.Before}
}

func mayChangeTasks(commit pushedCommit) bool {
	const maxListedFiles = 3000
	files := slices.Concat(commit.Added, commit.Modified, commit.Removed)
	return len(files) == 0 || len(files) >= maxListedFiles ||
		slices.ContainsFunc(files, func(file string) bool { return strings.EqualFold(path.Base(file), "tasks.md") })
}

// commands returns the job for the commands in what a person wrote on a thread, or nil if there are none.
func (d *delivery) commands(source job.Source, written post, on thread) *job.Job {
	calls := comments.Parse(written.Body, d.isCommand)
	if len(calls) == 0 || written.User.isBot() || d.Sender.isBot() {
		return nil
	}
	return &job.Job{
		Kind:    job.Commands,
		Sender:  written.User.Login,
		Number:  on.Number,
		Trigger: trigger(source, written),
		Calls:   calls,
		Issue:   job.Issue{ID: on.ID, Title: on.Title, Body: on.Body, Author: on.User.Login},
	}
}

func trigger(source job.Source, written post) job.Trigger {
	timestamp := written.CreatedAt
	if source == job.FromReview {
		timestamp = written.SubmittedAt
	}
	at, err := time.Parse(time.RFC3339, timestamp)
	if err != nil {
		at = time.Now()
	}
	return job.Trigger{Source: source, ID: written.ID, At: at.UTC()}
}
