package workflow

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/constitution"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
)

var (
	bumpFlag    = flag{name: "bump", example: "patch"}
	projectFlag = flag{name: "project", example: "services/billing"}
)

func constitutionCommand() command {
	return command{
		name: "constitution", args: "[principles] [--bump part] [--project folder]", run: runConstitution,
		flags:   []flag{bumpFlag, projectFlag},
		summary: "Creates or amends the constitution in a pull request of its own, with its version and impact.",
	}
}

func runConstitution(ctx context.Context, c *call) (comments.Markdown, error) {
	if c.trust.empty() {
		return "", errEmptyRepository
	}
	if c.has(bumpFlag) && constitution.BumpNamed(c.value(bumpFlag)) == constitution.None {
		return "", refuse("`--bump` takes `patch`, `minor` or `major`, not %s.", comments.Code(c.value(bumpFlag)))
	}
	project, err := c.project()
	if err != nil {
		return "", err
	}
	ws, project, err := c.constitutionWorkspace(ctx, project)
	if err != nil {
		return "", err
	}
	ratified, err := constitution.Read(c.trust.files, project)
	if err != nil {
		return "", err
	}
	subject := "Amend the constitution"
	if ratified.Document == nil {
		subject = "Add a constitution"
	}
	ws.dir, ws.proposal.Title = project, subject
	if err := c.describeAmendment(ws, ratified.Path, nil); err != nil {
		return "", err
	}
	done, err := c.commit(ctx, ws, edit{
		key: c.stepKey("constitution"), subject: subject, drafter: c.drafterName(), within: []string{ratified.Path},
		write: func() (draft.Result, error) {
			result, err := c.amend(ctx, ws, ratified)
			if err != nil {
				return result, err
			}
			return result, c.describeAmendment(ws, ratified.Path, result.Notes)
		},
	})
	if err != nil {
		return "", err
	}
	if done.SHA == "" {
		return "The constitution says that already, so nothing was committed.", nil
	}
	c.checkAfterReply(ws)
	reply := commitReply{
		Snapshot: c.snapshot(done.SHA), Dir: path.Dir(ratified.Path), Done: done,
		Lead: comments.Format("The constitution is ready to review in %s.", pullLink(ws.pull)),
		Next: "have it reviewed and merged. It applies once it is on the default branch.",
	}
	return comments.Render(reply)
}

// project is the folder whose constitution is meant.
func (c *call) project() (string, error) {
	dir := path.Clean(strings.Trim(c.value(projectFlag), "/"))
	if dir == "." {
		return dir, nil
	}
	_, err := fs.Stat(c.trust.files, path.Join(dir, ".specify"))
	if errors.Is(err, fs.ErrNotExist) || !fs.ValidPath(dir) {
		return "", refuse("%s is not a project: it has no `.specify` folder on the default branch.", comments.Code(dir))
	}
	return dir, err
}

// constitutionWorkspace is the pull request that the command is typed on, if it
// changes a constitution and nothing else, and otherwise the App's own.
func (c *call) constitutionWorkspace(ctx context.Context, project string) (_ *workspace, dir string, err error) {
	if c.job.OnPull {
		pull, err := c.repo.Pull(ctx, c.job.Number)
		if err != nil {
			return nil, "", err
		}
		if pull.Open {
			ws, err := c.pullWorkspace(ctx, pull)
			if err != nil {
				return nil, "", err
			}
			if its, ok := c.amendedProject(ws.change.Files); ok && ws.readOnly == nil && (its == project || !c.has(projectFlag)) {
				return ws, its, nil
			}
		}
	}
	topic := "constitution"
	if project != "." {
		topic += "-" + refine.Digest(project)
	}
	ws, err := c.proposalWorkspace(ctx, topic, c.key, github.NewPull{})
	return ws, project, err
}

func (c *call) amendedProject(changed []github.ChangedFile) (dir string, ok bool) {
	if len(changed) != 1 {
		return "", false
	}
	dir, _, nested := strings.Cut(changed[0].Path, "/.specify/")
	if !nested {
		dir = "."
	}
	file, _ := spec.ConstitutionPath(c.trust.files, dir)
	return dir, file == changed[0].Path
}

// constitutionPull is the description of an amendment's pull request, written once.
type constitutionPull struct {
	File, Sender, Prefix string
	Thread               int
	Summary              []string
}

func (constitutionPull) Template() string { return "constitution-pull" }

func (c *call) describeAmendment(ws *workspace, file string, summary []string) error {
	body, err := comments.Render(constitutionPull{File: file, Sender: c.job.Sender, Prefix: c.prefix(), Thread: c.job.Number, Summary: summary})
	ws.proposal.Body = string(body)
	return err
}

func (c *call) amend(ctx context.Context, ws *workspace, ratified constitution.Constitution) (draft.Result, error) {
	req := c.plainRequest(ws)
	current, err := constitution.Read(req.Repo, req.Dir)
	if err != nil {
		return draft.Result{}, err
	}
	var amendment constitution.Amendment
	switch wordless := prose.Visible(c.text) == ""; {
	case wordless && c.has(bumpFlag) && current.Document != nil:
	case wordless && (c.Model == nil || len(current.Principles) > 0):
		return draft.Result{}, c.askForPrinciples(current)
	case c.Model == nil:
		amendment, err = constitution.ReadOrders(c.text, current.Principles)
	default:
		amendment, err = c.assistant().Amendment(ctx, req)
	}
	if err != nil {
		return draft.Result{}, err
	}
	amendment.Insist = constitution.BumpNamed(c.value(bumpFlag))
	name := path.Base(path.Join(c.job.Repo.Name, ws.dir))
	result, err := constitution.Amend(req, prose.Capital(name), ratified, current, amendment)
	if c.Model == nil && amendment.Rewriting == constitution.Major && !c.has(bumpFlag) && ratified.Document != nil && len(amendment.Removed) == 0 {
		result.Notes = append(result.Notes, "New words in a principle count as redefining it. If its meaning is the same, run `"+c.prefix()+"constitution --bump patch`.")
	}
	return result, err
}

type principlesReply struct {
	constitution.Constitution
	Prefix string
}

func (principlesReply) Template() string { return "principles" }

func (c *call) askForPrinciples(current constitution.Constitution) error {
	reply, err := comments.Render(principlesReply{current, c.prefix()})
	if err != nil {
		return err
	}
	return refusal(reply)
}
