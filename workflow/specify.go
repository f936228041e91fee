package workflow

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"path"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/github"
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
	reply := c.drafted(ws, done, result)
	reply.Lead = comments.Format("Drafted the spec of %s.", comments.Code(path.Base(ws.dir)))
	if !c.job.OnPull {
		reply.Lead = comments.Format("Opened %s with the spec of %s.", pullLink(ws.pull), comments.Code(path.Base(ws.dir)))
		reply.Pull = 0
	}
	reply.Next = comments.Format("read the spec, then run %s.", c.slash("plan"))
	if result.Feature.TaskList != nil {
		reply.Next = "read the spec and its tasks, then have it approved."
	}
	return comments.Render(reply)
}

func (c *call) alreadySpecified(ws *workspace) comments.Markdown {
	has := comments.Format("This issue already has the spec %s, in %s", comments.Code(ws.dir), pullLink(ws.pull))
	if c.job.OnPull {
		has = comments.Format("This pull request already has the spec %s", comments.Code(ws.dir))
	}
	return comments.Format("%s, so nothing new was made. Change it with %s, or go on with %s.", has, c.slash("revise"), c.slash("plan"))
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
	from, pull, err := c.pullOfIssue(ctx, c.job.Number)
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
	ws, err := c.baseWorkspace(ctx)
	if err != nil {
		return nil, outcome{}, err
	}
	// A model takes minutes, so the draft is made before the lock is taken, under
	// a number that may yet change.
	early, err := remember(ctx, c.run, c.key+"/draft", func() (namedDraft, error) { return c.draftEarly(ctx, ws, slug) })
	if err != nil {
		return nil, outcome{}, err
	}
	done, err := c.createFeatureBranch(ctx, ws, slug, early)
	if err != nil {
		return nil, done, err
	}
	ws.proposal.Head, ws.proposal.Title = ws.head.Name, comments.Clip(200, comments.Inert("Spec: "+cmp.Or(draft.Title(c.title()), slug)))
	body, err := comments.Render(specPull{Dir: ws.dir, Issue: ws.issue, Sender: c.job.Sender, Prefix: c.prefix()})
	if err != nil {
		return nil, done, err
	}
	ws.proposal.Body = string(comments.Mark(origin{Dir: ws.dir, Issue: ws.issue}) + body)
	if err := c.propose(ctx, ws); err != nil {
		return nil, done, err
	}
	ws.files, err = c.repo.Tree(ctx, ws.head.SHA)
	return ws, done, err
}

// specPull is the description of a new feature's pull request, written once.
type specPull struct {
	Dir, Sender, Prefix string
	Issue               int
}

func (specPull) Template() string { return "spec-pull" }

// baseWorkspace starts from the tip of --base, or of the default branch.
func (c *call) baseWorkspace(ctx context.Context) (*workspace, error) {
	ws := &workspace{issue: c.job.Number, head: c.trust.branch, files: c.trust.files}
	if name := c.value(baseFlag); name != "" && name != c.trust.branch.Name {
		var err error
		if ws.head, err = c.repo.Branch(ctx, name); errors.Is(err, github.ErrNotFound) {
			return nil, refuse("There is no branch %s to base the spec on. Check its spelling, or leave out `--base` to use %s.",
				comments.Code(name), comments.Code(c.trust.branch.Name))
		} else if err != nil {
			return nil, err
		}
		if ws.files, err = c.repo.Tree(ctx, ws.head.SHA); err != nil {
			return nil, err
		}
	}
	ws.proposal.Base = ws.head.Name
	return ws, nil
}

// namedDraft is a spec drafted for the folder and branch called Name.
type namedDraft struct {
	Name   string       `json:"name"`
	Result draft.Result `json:"result"`
}

func (c *call) draftEarly(ctx context.Context, ws *workspace, slug string) (namedDraft, error) {
	// The name is part of a model's prompt, which must not change between attempts.
	name, err := remember(ctx, c.run, c.key+"/name", func() (string, error) { return c.nextName(ws, slug, nil) })
	if err != nil {
		return namedDraft{}, err
	}
	c.name(ws, name)
	req, err := c.request(ctx, ws)
	if err != nil {
		return namedDraft{}, err
	}
	result, err := c.draftSpec(ctx, req)
	return namedDraft{Name: name, Result: result}, err
}

func (c *call) name(ws *workspace, name string) {
	ws.head.Name, ws.dir = name, path.Join(c.trust.policy.NewRoot(), name)
}

func (c *call) draftSpec(ctx context.Context, req draft.Request) (draft.Result, error) {
	req.Template = cmp.Or(c.value(templateFlag), req.Template)
	return c.drafter().Spec(ctx, req)
}

func (d namedDraft) renamed(name string) draft.Result {
	var result draft.Result
	for _, note := range d.Result.Notes {
		result.Notes = append(result.Notes, strings.ReplaceAll(note, d.Name, name))
	}
	for _, file := range d.Result.Files {
		result.Files = append(result.Files, draft.File{
			Path:    strings.Replace(file.Path, d.Name, name, 1),
			Content: bytes.ReplaceAll(file.Content, []byte(d.Name), []byte(name)),
		})
	}
	return result
}

// createFeatureBranch numbers the feature and creates its branch, which is what
// holds the number, or finds the branch that an interrupted run left behind.
func (c *call) createFeatureBranch(ctx context.Context, ws *workspace, slug string, early namedDraft) (outcome, error) {
	unlock, err := c.lock(ctx, numberLock)
	if err != nil {
		return outcome{}, err
	}
	defer unlock()
	refs, err := c.numberedRefs(ctx)
	if err != nil {
		return outcome{}, err
	}
	if done, err := c.resumeBranch(ctx, ws, slug, refs.branches); err != nil || done.SHA != "" {
		return done, err
	}
	name, err := c.nextName(ws, slug, refs.all())
	if err != nil {
		return outcome{}, err
	}
	c.name(ws, name)
	commit, done, err := c.createCommit(ctx, ws,
		edit{key: c.key + "/spec", subject: "Specify " + name, drafter: c.drafterName()}, early.renamed(name))
	if err != nil {
		return done, err
	}
	if err := save(ctx, c.run, c.key+"/branch", name); err != nil {
		return done, err
	}
	ws.head.SHA, ws.head.Tree = commit.SHA, commit.Tree
	return done, c.repo.CreateBranch(ctx, name, commit.SHA)
}

// resumeBranch looks for a branch that was made for this issue and whose pull
// request was never opened, or was opened by this very call.
func (c *call) resumeBranch(ctx context.Context, ws *workspace, slug string, branches []string) (outcome, error) {
	for _, branch := range branches {
		if prefix, ok := strings.CutSuffix(branch, "-"+slug); !ok || strings.Trim(prefix, "0123456789-") != "" {
			continue
		}
		change, err := c.repo.Compare(ctx, ws.proposal.Base, branch)
		if err != nil {
			return outcome{}, err
		}
		first, ok := commitWith(change.Commits, trailerIssue, strconv.Itoa(ws.issue))
		if !ok {
			continue
		}
		pulls, err := c.repo.PullsFrom(ctx, branch)
		if err != nil {
			return outcome{}, err
		}
		if len(pulls) > 0 {
			if _, ours := commitWith(change.Commits, trailerKey, c.key+"/spec"); !ours && !pulls[0].Open {
				continue
			}
			ws.pull = pulls[0]
		}
		c.name(ws, branch)
		if ws.head, err = c.repo.Branch(ctx, branch); err != nil {
			return outcome{}, err
		}
		done, _, err := load[outcome](ctx, c.run, c.key+"/spec/outcome")
		if done.SHA = first.SHA; done.Paths == nil {
			done.Paths = []string{path.Join(ws.dir, "spec.md")}
		}
		return done, err
	}
	return outcome{}, nil
}
