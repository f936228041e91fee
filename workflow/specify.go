package workflow

import (
	"cmp"
	"context"
	"io/fs"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/drafting"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/job"
	"github.com/specbot-dev/specbot/internal/bot/next"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
)

var (
	nameFlag     = slash.Flag{Name: "name", Example: "loan-renewal"}
	baseFlag     = slash.Flag{Name: "base", Example: "develop"}
	templateFlag = slash.Flag{Name: "template", Example: "small"}
)

var specifyCommand = bot.Command{
	Name: "specify", Args: "[text] [--name slug] [--base branch] [--template name]", Run: runSpecify,
	Flags:   []slash.Flag{nameFlag, baseFlag, templateFlag},
	Summary: "Drafts a spec on a new numbered branch and opens its pull request. On a pull request, works on its branch.",
}

// threadSpec is the spec that a thread has.
type threadSpec struct {
	dir  string
	pull github.Pull
	head string
	// These two are zero unless this command drafted it.
	ws   *branch.Workspace
	done branch.Outcome
}

// result returns what any reply about the spec needs: the marker that ties an issue to it, and a recheck.
func (s threadSpec) result(j *job.Context) (result bot.Result) {
	if !j.OnPull && s.dir != "" {
		result.Markers = []comments.Marker{feature.Origin{Dir: s.dir, Issue: j.Number, Pull: s.pull.Number}}
	}
	if s.pull.Open {
		result.Recheck = thread.PullHead{Pull: s.pull.Number, Head: s.head}
	}
	return result
}

func runSpecify(ctx context.Context, b *bot.Bot, args slash.Args) (bot.Result, error) {
	s, err := ensureSpec(ctx, b, args)
	result := s.result(b.Job)
	if err != nil {
		return result, err
	}
	if s.done.SHA == "" {
		result.Reply = alreadySpecified(b, args, s)
		return result, nil
	}
	checked, err := feature.Check(s.ws, b.Default)
	if err != nil {
		return result, err
	}
	reply := bot.NewCommitReply(b, s.ws, s.done).WithFindings(b, s.ws, checked)
	reply.Lead = comments.Format("Drafted the spec of %s.", comments.Code(s.ws.Name()))
	if !b.Job.OnPull {
		reply.Lead = comments.Format("Opened %s with the spec of %s.", thread.PullLink(s.pull), comments.Code(s.ws.Name()))
		reply.Pull = 0
	}
	first := comments.Markdown("read the spec")
	if reply.Questions > 0 {
		first += " and answer what you can"
	}
	reply.Next = bot.NextStep(ctx, b, s.ws, first, next.State{Feature: checked.Feature})
	result.Reply = reply
	return result, nil
}

func alreadySpecified(b *bot.Bot, args slash.Args, s threadSpec) comments.Markdown {
	has := comments.Format("This issue already has the spec %s, in %s", comments.Code(s.dir), thread.PullLink(s.pull))
	var more comments.Markdown
	if args.Text != "" {
		more = " Your text was not used."
	}
	if b.Job.OnPull {
		has = comments.Format("This pull request already has the spec %s", comments.Code(s.dir))
		more += comments.Format(" For a second feature here, name it: %s.", b.Slash("specify --name its-name"))
	}
	return comments.Format("%s, so nothing new was made. Change it with %s, or see where it stands with %s.%s", has, b.Slash("revise"), b.Slash("status"), more)
}

// ensureSpec returns the thread's spec, and drafts it if there is none.
func ensureSpec(ctx context.Context, b *bot.Bot, args slash.Args) (threadSpec, error) {
	if err := b.Default.RequireCommits(); err != nil {
		return threadSpec{}, err
	}
	if b.Job.OnPull {
		return specifyOnPull(ctx, b, args)
	}
	if task, ok := b.Features.Task(); ok {
		return threadSpec{}, &usererr.Error{Reason: usererr.TaskIssue, Name: path.Base(task.Task.Dir)}
	}
	from, pull, err := b.Features.PullOfIssue(ctx)
	if err != nil {
		return threadSpec{}, err
	}
	begun, err := b.NewFeatures.PendingBranch(ctx, args.Key)
	if err != nil || (pull.Open || pull.Merged) && pull.HeadRef != begun {
		return threadSpec{dir: from.Dir, pull: pull, head: pull.HeadSHA}, err
	}
	return specifyOnIssue(ctx, b, args)
}

// specPull is the description of a new feature's pull request, written once.
type specPull struct {
	Dir, Sender string
	Prefix      slash.Prefix
	Issue       int
	Overlaps    []feature.Overlap
}

func (specPull) Template() string { return "spec-pull" }

func newSpecPull(ctx context.Context, b *bot.Bot, files fs.FS, dir string) specPull {
	return specPull{Dir: dir, Issue: b.Job.Number, Sender: b.Job.Sender, Prefix: b.Default.Prefix(), Overlaps: b.Features.Overlaps(ctx, files, dir)}
}

// specifyOnIssue drafts the spec on a new branch.
func specifyOnIssue(ctx context.Context, b *bot.Bot, args slash.Args) (threadSpec, error) {
	j, session := b.Job, b.Drafting(args)
	title := cmp.Or(strings.TrimSpace(j.Issue.Title), args.Text)
	slug, err := chooseSlug(args, draft.Slug(title))
	if err != nil {
		return threadSpec{}, err
	}
	ws, done, err := b.NewFeatures.Create(ctx, feature.Request{
		Key: args.Key, Slug: slug, Base: args.Value(baseFlag), Verb: "Specify", Drafter: session.Name(),
		Draft: func(ws *branch.Workspace) (draft.Result, error) {
			req, err := specRequest(ctx, session, args, ws)
			if err != nil {
				return draft.Result{}, err
			}
			return session.Drafter().Spec(ctx, req)
		},
		PullTitle: "Spec: " + cmp.Or(draft.Title(title), slug),
		PullBody: func(files fs.FS, dir string) (comments.Markdown, error) {
			origin := feature.Origin{Dir: dir, Issue: j.Number, By: j.Sender}
			return thread.Body([]comments.Marker{origin}, newSpecPull(ctx, b, files, dir))
		},
	})
	if err != nil {
		return threadSpec{}, err
	}
	return threadSpec{dir: ws.Dir, pull: ws.Pull, head: ws.Head.SHA, ws: ws, done: done}, nil
}

// specifyOnPull drafts the spec on a branch that someone else made.
func specifyOnPull(ctx context.Context, b *bot.Bot, args slash.Args) (threadSpec, error) {
	pull, err := b.GitHub.Pull(ctx, b.Job.Number)
	switch {
	case err != nil:
		return threadSpec{}, err
	case !pull.Open:
		return threadSpec{}, usererr.New(usererr.PullClosed)
	case args.Has(baseFlag):
		return threadSpec{}, usererr.New(usererr.BaseOnPull)
	}
	// The command's text comes first, since a pull request's title may be as little as "WIP".
	slug, err := chooseSlug(args, draft.Slug(cmp.Or(args.Text, b.Job.Issue.Title)))
	if err != nil {
		return threadSpec{}, err
	}
	ws, hasSpec, err := b.NewFeatures.OnPull(ctx, pull, slug, args.Has(nameFlag))
	if err != nil {
		return threadSpec{}, err
	}
	session, key := b.Drafting(args), args.StepKey(feature.SpecStep)
	if hasSpec && !ws.HasCommit(key) {
		return threadSpec{dir: ws.Dir, pull: pull, head: ws.Head.SHA}, nil
	}
	done, err := b.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: key, Subject: "Specify " + ws.Name(), Drafter: session.Name(),
		Write: func() (draft.Result, error) {
			if _, appeared := ws.Files.BlobSHA(path.Join(ws.Dir, "spec.md")); appeared {
				return draft.Result{}, nil
			}
			req, err := specRequest(ctx, session, args, ws)
			if err != nil {
				return draft.Result{}, err
			}
			if ws.Selector != "" && args.Text != "" {
				// The thread is about another feature.
				req.Issue, req.Discussion = draft.Issue{Title: strings.ReplaceAll(spec.ParseFeatureName(ws.Dir).Slug, "-", " ")}, nil
			}
			return session.Drafter().Spec(ctx, req)
		},
	})
	return threadSpec{dir: ws.Dir, pull: pull, head: ws.Head.SHA, ws: ws, done: done}, err
}

// chooseSlug returns the value of --name as a slug, or fallback if it was not given.
func chooseSlug(args slash.Args, fallback string) (string, error) {
	if args.Has(nameFlag) {
		return draft.CleanName(args.Value(nameFlag))
	}
	return fallback, nil
}

func specRequest(ctx context.Context, session *drafting.Session, args slash.Args, ws *branch.Workspace) (draft.Request, error) {
	req, err := session.Request(ctx, ws)
	req.Template = cmp.Or(args.Value(templateFlag), req.Template)
	return req, err
}
