package workflow

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/job"
	"github.com/specbot-dev/specbot/internal/lazy"
	"github.com/specbot-dev/specbot/internal/spec"
)

const (
	builtinDrafter = "built-in"
	// maxRemarks is how much of a long thread is drafted from, newest first.
	maxRemarks = 50
	// maxWeighed is how many comments are searched for those. Each new author costs a request.
	maxWeighed = 300
)

func (a *attempt) drafterName() string {
	if a.Model == nil {
		return builtinDrafter
	}
	return a.Model.Name()
}

// plainRequest is the workspace and the command, without the thread.
func (c *call) plainRequest(ws *workspace) draft.Request {
	return draft.Request{
		Repo: ws.files, Trusted: c.trust.files,
		Dir: ws.dir, Branch: ws.head.Name,
		Guidance: c.text,
		Template: c.trust.policy.Drafting.Template, Language: c.trust.policy.Drafting.Language,
		Today: c.job.Trigger.At.UTC(),
		Check: c.trust.checkOptions(),
	}
}

// request is what a drafter may know: the workspace, and the thread as it stood
// when the command was given.
func (c *call) request(ctx context.Context, ws *workspace) (draft.Request, error) {
	req := c.plainRequest(ws)
	if issue := c.job.Issue; issue.Author != c.self {
		req.Issue = draft.Issue{Title: issue.Title, Body: comments.WithoutCommands(issue.Body, IsCommand), Author: issue.Author}
	}
	if ws.issue != 0 {
		req.Issue.Number, req.Issue.URL = ws.issue, fmt.Sprintf("%s/issues/%d", c.job.Repo.URL, ws.issue)
	}
	var err error
	req.Discussion, err = c.discussion(ctx)
	return req, err
}

// discussion is what the thread's author and people with write permission said.
func (c *call) discussion(ctx context.Context) ([]draft.Remark, error) {
	here, err := c.thread(ctx, c.job.Number)
	if err != nil {
		return nil, err
	}
	var said []github.Comment
	for _, comment := range here.comments {
		if comment.Bot || !stoodBefore(comment, c.job.Trigger) {
			continue
		}
		if comment.Body = comments.BeforeCommands(comment.Body, IsCommand); !applause.MatchString(comment.Body) {
			said = append(said, comment)
		}
	}
	said = said[max(0, len(said)-maxWeighed):]

	heard := func(login string) (bool, error) {
		if strings.EqualFold(login, c.job.Issue.Author) {
			return true, nil
		}
		return c.canWrite(ctx, login)
	}
	// Asking about everyone side by side leaves the answers ready for the loop below.
	var asking errgroup.Group
	asking.SetLimit(8)
	asked := map[string]bool{}
	for _, comment := range said {
		if !asked[comment.Author] {
			asked[comment.Author] = true
			asking.Go(func() error { _, err := heard(comment.Author); return err })
		}
	}
	if err := asking.Wait(); err != nil {
		return nil, err
	}
	var remarks []draft.Remark
	for _, comment := range said {
		if ok, _ := heard(comment.Author); ok {
			remarks = append(remarks, draft.Remark{Author: comment.Author, Body: comment.Body})
		}
	}
	return remarks[max(0, len(remarks)-maxRemarks):], nil
}

// applause is a comment that says nothing. A short one, such as "21 days", may answer a question.
var applause = lazy.MustCompile(`(?i)^(?:[^\pL\pN]|\+\d+|:[\w+-]+:|same(?: here)?|me too|bump|thanks)*$`)

// stoodBefore reports whether whoever gave the command could have read the
// comment as it is now. GitHub's times are whole seconds, so an edit in the
// command's own second is taken to be after it.
func stoodBefore(comment github.Comment, trigger job.Trigger) bool {
	if comment.UpdatedAt.After(comment.CreatedAt) && !comment.UpdatedAt.Before(trigger.At) {
		return false
	}
	switch trigger.Source {
	case job.FromComment:
		return comment.ID <= trigger.ID // with the command's own
	case job.FromIssue:
		return false
	default:
		return comment.CreatedAt.Before(trigger.At)
	}
}

// draftCommit commits what write makes of the feature. step names the commit
// among the call's commits; subject is a format for the feature's name.
func (c *call) draftCommit(ctx context.Context, ws *workspace, step, subject string, write func(context.Context, draft.Request) (draft.Result, error)) (outcome, error) {
	done, err := c.commit(ctx, ws, edit{
		key: c.key + "/" + step, subject: fmt.Sprintf(subject, path.Base(ws.dir)), drafter: c.drafterName(),
		write: func() (draft.Result, error) {
			req, err := c.request(ctx, ws)
			if err != nil {
				return draft.Result{}, err
			}
			return write(ctx, req)
		},
	})
	c.checkAfterReply(ws)
	return done, err
}

// editCommit is draftCommit for an edit of the spec that no drafter has a hand in.
func (c *call) editCommit(ctx context.Context, ws *workspace, step, subject string, write func(draft.Request, *spec.Feature) (draft.Result, error)) (outcome, error) {
	done, err := c.commit(ctx, ws, edit{
		key: c.key + "/" + step, subject: fmt.Sprintf(subject, path.Base(ws.dir)),
		write: func() (draft.Result, error) {
			feature, err := c.specifiedFeature(ws)
			if err != nil {
				return draft.Result{}, err
			}
			return write(c.plainRequest(ws), feature)
		},
	})
	c.checkAfterReply(ws)
	return done, err
}

// specifiedFeature is the workspace's feature, for commands that need its spec.
func (c *call) specifiedFeature(ws *workspace) (*spec.Feature, error) {
	result, err := c.readableFeature(ws)
	if err != nil {
		return nil, err
	}
	if len(result.Feature.Specs) == 0 {
		return nil, c.needsSpec(ws)
	}
	return result.Feature, nil
}

// withFreshChecklist adds the quality checklist to some edits, if the feature
// has one and they change its ticks.
func withFreshChecklist(req draft.Request, feature *spec.Feature, files []draft.File) ([]draft.File, error) {
	if len(files) == 0 || !slices.ContainsFunc(feature.Checklists, func(list spec.Checklist) bool { return list.File == draft.QualityFile }) {
		return files, nil
	}
	return draft.WithChecklist(req, files)
}

// afterSpecChange is the next step once a command has edited the spec.
func (c *call) afterSpecChange(feature *spec.Feature) comments.Markdown {
	switch {
	case feature.Plan != nil && feature.TaskList != nil:
		return comments.Format("the plan and the tasks may be stale: run %s, then %s.", c.slash("plan"), c.slash("tasks"))
	case feature.Plan != nil:
		return comments.Format("the plan may be stale: run %s.", c.slash("plan"))
	case feature.TaskList != nil:
		return comments.Format("the tasks may be stale: run %s.", c.slash("tasks"))
	}
	return comments.Format("read the change, then run %s.", c.slash("plan"))
}

// drafted is the usual reply of a command that commits.
type drafted struct {
	comments.Snapshot
	Lead      comments.Markdown
	Dir       string
	Done      outcome
	Pull      int // named when the reply is not on it
	Questions int
	Clarify   comments.Markdown
	Next      comments.Markdown
}

func (drafted) Template() string { return "drafted" }

// Files links the committed files by their names within the feature.
func (d drafted) Files() []comments.Markdown {
	links := make([]comments.Markdown, len(d.Done.Paths))
	for i, file := range d.Done.Paths {
		links[i] = comments.Link(strings.TrimPrefix(file, d.Dir+"/"), d.URL(file, 0))
	}
	return links
}

// drafted is committed, with a word on the spec's open questions.
func (c *call) drafted(ws *workspace, done outcome, result *check.Result) drafted {
	reply := c.committed(ws, done)
	reply.Questions, reply.Clarify = len(result.Feature.OpenQuestions), c.slash("clarify")
	return reply
}

func (c *call) committed(ws *workspace, done outcome) drafted {
	reply := drafted{Snapshot: c.snapshot(done.SHA), Dir: ws.dir, Done: done}
	if ws.pull.Number != c.job.Number {
		reply.Pull = ws.pull.Number
	}
	return reply
}
