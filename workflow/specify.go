package workflow

import (
	"cmp"
	"context"
	"path"
	"strings"
	"sync"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/numbering"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/templates"
)

var (
	nameFlag     = flag{name: "name", example: "loan-renewal"}
	baseFlag     = flag{name: "base", example: "develop"}
	templateFlag = flag{name: "template", example: "small"}
)

func specifyCommand() command {
	return command{
		name: "specify", args: "[text] [--name slug] [--base branch] [--template name]", run: runSpecify,
		flags:   []flag{nameFlag, baseFlag, templateFlag},
		summary: "Drafts a spec on a new numbered branch and opens its pull request. On a pull request, works on its branch.",
	}
}

func runSpecify(ctx context.Context, c *call) (comments.Markdown, error) {
	ws, done, err := c.specify(ctx)
	if err != nil {
		return "", err
	}
	if done.SHA == "" {
		return c.alreadySpecified(ws), nil
	}
	result, err := c.inspectFeature(ws)
	if err != nil {
		return "", err
	}
	reply := c.drafted(ctx, ws, done, result)
	reply.Lead = comments.Format("Drafted the spec of %s.", comments.Code(ws.name()))
	if !c.job.OnPull {
		reply.Lead = comments.Format("Opened %s with the spec of %s.", pullLink(ws.pull), comments.Code(ws.name()))
		reply.Pull = 0
	}
	read := comments.Markdown("read the spec")
	if reply.Questions > 0 {
		read += " and answer what you can"
	}
	reply.Next = read + ", then " + reply.Next
	return comments.Render(reply)
}

func (c *call) alreadySpecified(ws *workspace) comments.Markdown {
	has := comments.Format("This issue already has the spec %s, in %s", comments.Code(ws.dir), pullLink(ws.pull))
	var another comments.Markdown
	if c.job.OnPull {
		has = comments.Format("This pull request already has the spec %s", comments.Code(ws.dir))
		another = comments.Format(" For a second feature here, name it: %s.", c.slash("specify --name its-name"))
	}
	if c.text != "" {
		another = " Your text was not used." + another
	}
	return comments.Format("%s, so nothing new was made. Change it with %s, or see where it stands with %s.%s", has, c.slash("revise"), c.slash("status"), another)
}

func pullLink(pull github.Pull) comments.Markdown {
	return comments.Format("[#%d](%s)", pull.Number, comments.Markdown(pull.URL))
}

// specify makes sure that the thread has a spec. The outcome's SHA is empty if
// an earlier command made it, and ws then holds only the folder and pull request.
func (c *call) specify(ctx context.Context) (ws *workspace, done outcome, err error) {
	if c.trust.empty() {
		return nil, done, errEmptyRepository
	}
	if c.job.OnPull {
		return c.specifyOnPull(ctx)
	}
	if task, ok := c.taskHere(); ok {
		return nil, done, refuse("This issue is a task of %s, which has its spec. Change that with %s, or open another issue for a new feature.",
			comments.Code(path.Base(task.Task.Dir)), c.slash("revise"))
	}
	wait := c.readAhead()
	from, pull, err := c.pullOfIssue(ctx, c.job.Number)
	wait()
	if err != nil {
		return nil, done, err
	}
	begun, err := c.begunBranch(ctx)
	if err != nil {
		return nil, done, err
	}
	if (pull.Open || pull.Merged) && pull.HeadRef != begun {
		ws = &workspace{dir: from.Dir, issue: c.job.Number, pull: pull, head: github.Branch{SHA: pull.HeadSHA}}
	} else if ws, done, err = c.specifyOnIssue(ctx); err != nil {
		return nil, done, err
	}
	c.marks += comments.Mark(origin{Dir: ws.dir, Issue: ws.issue, Pull: ws.pull.Number})
	if ws.pull.Open {
		c.checkAfterReply(ws)
	}
	return ws, done, nil
}

// readAhead fills the caches, side by side, with what drafting a spec reads one
// by one. A failure here is met again, and handled, where the answer is needed.
func (c *call) readAhead() (wait func()) {
	var reading sync.WaitGroup
	files, root := c.trust.files, c.trust.policy.NewRoot()
	template := cmp.Or(c.value(templateFlag), c.trust.policy.Drafting.Template, "spec")
	reading.Go(func() { _, _ = c.discussion() })
	reading.Go(func() { _, _ = numbering.SchemeOf(files, root) })
	reading.Go(func() { _, _, _ = templates.Lookup(files, root, template) })
	return reading.Wait
}

// begunBranch is the branch that an earlier attempt at this call set out to create.
func (c *call) begunBranch(ctx context.Context) (string, error) {
	name, _, err := load[string](ctx, c.run, c.key+"/branch")
	return name, err
}

func (c *call) slug() (string, error) {
	if c.has(nameFlag) {
		return draft.CleanName(c.value(nameFlag))
	}
	return draft.Slug(c.title()), nil
}

// title is what the feature is called. An issue's title names its request, but
// a pull request's may be as little as "WIP".
func (c *call) title() string {
	if c.job.OnPull {
		return cmp.Or(c.text, c.job.Issue.Title)
	}
	return cmp.Or(strings.TrimSpace(c.job.Issue.Title), c.text)
}

func (c *call) specifyOnIssue(ctx context.Context) (*workspace, outcome, error) {
	slug, err := c.slug()
	if err != nil {
		return nil, outcome{}, err
	}
	return c.startFeature(ctx, newFeature{
		slug: slug, verb: "Specify", title: "Spec: " + cmp.Or(draft.Title(c.title()), slug), draft: c.draftSpec,
		describe: func(dir string) (comments.Markdown, error) {
			body, err := comments.Render(specPull{Dir: dir, Issue: c.job.Number, Sender: c.job.Sender, Prefix: c.prefix()})
			return comments.Mark(origin{Dir: dir, Issue: c.job.Number, By: c.job.Sender}) + body, err
		},
	})
}

// specPull is the description of a new feature's pull request, written once.
type specPull struct {
	Dir, Sender, Prefix string
	Issue               int
}

func (specPull) Template() string { return "spec-pull" }

func (c *call) draftSpec(ctx context.Context, req draft.Request) (draft.Result, error) {
	req.Template = cmp.Or(c.value(templateFlag), req.Template)
	return c.drafter().Spec(ctx, req)
}
