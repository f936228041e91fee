package workflow

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/constitution"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/spec"
)

var (
	bumpFlag    = slash.Flag{Name: "bump", Example: "patch"}
	projectFlag = slash.Flag{Name: "project", Example: "services/billing"}
)

var constitutionCommand = bot.Command{
	Name: "constitution", Args: "[principles] [--bump part] [--project folder]", Run: runConstitution,
	Flags:   []slash.Flag{bumpFlag, projectFlag},
	Summary: "Creates or amends the constitution in a pull request of its own, with its version and impact.",
}

// constitutionPull is the description of an amendment's pull request, written once.
type constitutionPull struct {
	File, Sender string
	Prefix       slash.Prefix
	Thread       int
	Summary      []string
}

func (constitutionPull) Template() string { return "constitution-pull" }

// principlesReply asks for the principles to add or change.
type principlesReply struct {
	constitution.Constitution
	Prefix slash.Prefix
}

func (principlesReply) Template() string { return "principles" }

func runConstitution(ctx context.Context, b *bot.Bot, args slash.Args) (bot.Result, error) {
	if err := b.Default.RequireCommits(); err != nil {
		return bot.Result{}, err
	}
	if args.Has(bumpFlag) && constitution.BumpNamed(args.Value(bumpFlag)) == constitution.None {
		return bot.Refuse("`--bump` takes `patch`, `minor` or `major`, not %s.", comments.Code(args.Value(bumpFlag))), nil
	}
	project := path.Clean(strings.Trim(args.Value(projectFlag), "/"))
	if project != "." {
		_, err := fs.Stat(b.Default.Files, path.Join(project, ".specify"))
		if errors.Is(err, fs.ErrNotExist) || !fs.ValidPath(project) {
			return bot.Refuse("%s is not a project: it has no `.specify` folder on the default branch.", comments.Code(project)), nil
		}
		if err != nil {
			return bot.Result{}, err
		}
	}
	ws, err := openConstitution(ctx, b, args, project)
	if err != nil {
		return bot.Result{}, err
	}
	ratified, err := constitution.Read(b.Default.Files, ws.Dir)
	if err != nil {
		return bot.Result{}, err
	}
	done, err := commitAmendment(ctx, b, args, ws, ratified)
	if err != nil {
		return bot.Result{}, err
	}
	if done.SHA != "" {
		return bot.Result{Recheck: ws.PullHead(), Reply: bot.CommitReply{
			Snapshot: b.Job.Repo.At(done.SHA), Dir: path.Dir(ratified.Path), Done: done,
			Lead: comments.Format("The constitution is ready to review in %s.", thread.PullLink(ws.Pull)),
			Next: "have it reviewed and merged. It applies once it is on the default branch.",
		}}, nil
	}
	current, err := constitution.Read(ws.Files, ws.Dir)
	if err != nil || needsPrinciples(args, b.HasModel(), current) {
		return bot.Result{Reply: principlesReply{current, b.Default.Prefix()}, Refused: true}, err
	}
	return bot.Reply("The constitution says that already, so nothing was committed."), nil
}

// openConstitution opens the pull request that the command is typed on, if that changes a
// constitution and nothing else, and otherwise the App's own. The workspace's folder is the project's.
func openConstitution(ctx context.Context, b *bot.Bot, args slash.Args, project string) (*branch.Workspace, error) {
	if b.Job.OnPull {
		ws, err := openOwnAmendment(ctx, b)
		if err != nil || ws != nil && (ws.Dir == project || !args.Has(projectFlag)) {
			return ws, err
		}
	}
	topic := "constitution"
	if project != "." {
		topic += "-" + refine.Digest(project)
	}
	ws, err := b.Workspaces.ForTopic(ctx, topic, args.Key, github.NewPull{})
	if err != nil {
		return nil, err
	}
	ws.Dir = project
	return ws, nil
}

// openOwnAmendment opens the job's pull request if it can be committed to and its one
// changed file is a constitution. Otherwise the workspace is nil.
func openOwnAmendment(ctx context.Context, b *bot.Bot) (*branch.Workspace, error) {
	pull, err := b.GitHub.Pull(ctx, b.Job.Number)
	if err != nil || !pull.Open {
		return nil, err
	}
	ws, err := b.Workspaces.ForPull(ctx, pull)
	if err != nil || ws.ReadOnly != nil || len(ws.Change.Files) != 1 {
		return nil, err
	}
	changed := ws.Change.Files[0].Path
	ws.Dir = "."
	if project, _, nested := strings.Cut(changed, "/.specify/"); nested {
		ws.Dir = project
	}
	if file, _ := spec.ConstitutionPath(b.Default.Files, ws.Dir); file != changed {
		return nil, nil
	}
	return ws, nil
}

func commitAmendment(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace, ratified constitution.Constitution) (branch.Outcome, error) {
	subject := "Amend the constitution"
	if ratified.Document == nil {
		subject = "Add a constitution"
	}
	return b.Workspaces.Commit(ctx, ws, branch.Edit{
		Key: args.StepKey("constitution"), Subject: subject, Drafter: b.Drafting(args).Name(), Within: []string{ratified.Path},
		Write:     func() (draft.Result, error) { return writeAmendment(ctx, b, args, ws, ratified) },
		PullTitle: subject,
		PullBody: func(done branch.Outcome) comments.Message {
			return constitutionPull{File: ratified.Path, Sender: b.Job.Sender, Prefix: b.Default.Prefix(), Thread: b.Job.Number, Summary: done.Notes}
		},
	})
}

// needsPrinciples reports whether the command gives nothing to work from. A
// model can propose the first principles, and --bump alone corrects a version.
func needsPrinciples(args slash.Args, hasModel bool, current constitution.Constitution) bool {
	return prose.Visible(args.Text) == "" && !bumpsOnly(args, current) && (!hasModel || len(current.Principles) > 0)
}

func bumpsOnly(args slash.Args, current constitution.Constitution) bool {
	return prose.Visible(args.Text) == "" && args.Has(bumpFlag) && current.Document != nil
}

func writeAmendment(ctx context.Context, b *bot.Bot, args slash.Args, ws *branch.Workspace, ratified constitution.Constitution) (draft.Result, error) {
	session := b.Drafting(args)
	req := session.PlainRequest(ws)
	current, err := constitution.Read(req.Repo, req.Dir)
	if err != nil || needsPrinciples(args, session.HasModel(), current) {
		return draft.Result{}, err
	}
	var amendment constitution.Amendment
	switch {
	case bumpsOnly(args, current):
	case session.HasModel():
		amendment, err = session.Model().Amendment(ctx, req)
	default:
		amendment, err = constitution.ReadInstructions(args.Text, current.Principles)
	}
	if err != nil {
		return draft.Result{}, err
	}
	amendment.ForcedBump = constitution.BumpNamed(args.Value(bumpFlag))
	name := path.Base(path.Join(b.Job.Repo.Name, ws.Dir))
	result, err := constitution.Amend(req, prose.Capital(name), ratified, current, amendment)
	if !session.HasModel() && amendment.Rewriting == constitution.Major && !args.Has(bumpFlag) && ratified.Document != nil && len(amendment.Removed) == 0 {
		result.Notes = append(result.Notes, "New words in a principle count as redefining it. If its meaning is the same, run `"+b.Default.Prefix().Text("", "constitution --bump patch")+"`.")
	}
	return result, err
}
