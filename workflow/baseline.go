package workflow

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot"
	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/feature"
	"github.com/specbot-dev/specbot/internal/bot/slash"
	"github.com/specbot-dev/specbot/internal/bot/thread"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var baselineCommand = bot.Command{
	Name: "baseline", Args: "PATH", Flags: []slash.Flag{nameFlag}, Run: runBaseline,
	Summary: "Drafts a spec for existing code, each requirement pointing at its lines. Needs a model.",
}

// baselineMarker is in the description of a baseline's pull request.
type baselineMarker struct {
	Source string `json:"source"`
	Key    string `json:"key"` // of the command that opened it
}

func (baselineMarker) MarkerKind() string { return "baseline" }

// baselinePull is that description.
type baselinePull struct {
	specPull
	Source, Model string
}

func (baselinePull) Template() string { return "baseline-pull" }

func runBaseline(ctx context.Context, b *bot.Bot, args slash.Args) (bot.Result, error) {
	if !b.Drafting(args).HasModel() {
		return bot.Refuse("%s needs a model to read the code, and none is configured, so nothing was made. "+
			"Ask whoever runs specbot to set `SPECBOT_MODEL_PROVIDER` and `SPECBOT_MODEL`, or describe the behaviour in an issue and run %s.",
			b.Slash("baseline"), b.Slash("specify")), nil
	}
	if err := b.Default.RequireCommits(); err != nil {
		return bot.Result{}, err
	}
	typed, guidance, _ := strings.Cut(args.Text, "\n")
	typed = strings.Trim(typed, " \t\r`\"'“”‘’")
	source := path.Clean("./" + strings.ReplaceAll(typed, `\`, "/"))
	objection, err := objectToSource(b, typed, source)
	if err != nil || objection != "" {
		return bot.Refuse("%s", objection), err
	}
	slug, err := chooseSlug(args, baselineSlug(source, b.Job.Repo.Name))
	if err != nil {
		return bot.Result{}, err
	}
	objection, err = objectToSecondBaseline(ctx, b, args, source, slug)
	if err != nil || objection != "" {
		return bot.Refuse("%s", objection), err
	}
	ws, done, err := b.NewFeatures.Create(ctx, newBaseline(ctx, b, args, slug, source, guidance))
	if err != nil {
		return bot.Result{}, err
	}
	checked, err := feature.Check(ws, b.Default)
	if err != nil {
		return bot.Result{}, err
	}
	reply, pull := bot.NewCommitReply(b, ws, done).WithFindings(b, ws, checked), thread.PullLink(ws.Pull)
	reply.Pull = 0 // the lead names it
	reply.Lead = comments.Format("Opened %s with %s, a model's reading of %s in %s.",
		pull, comments.Code(ws.Name()), comments.Code(source), strs.Count(len(checked.Feature.Requirements), "requirement"))
	reply.Next = comments.Format("check each requirement against the lines that it points at, and run further commands on %s. "+
		"The spec says what the code does, which may not be what it should do.", pull)
	return bot.Result{Reply: reply, Recheck: ws.PullHead()}, nil
}

// objectToSource says why a path is not one to show to a model, or is empty. source is typed, cleaned.
func objectToSource(b *bot.Bot, typed, source string) (comments.Markdown, error) {
	switch {
	case typed == "":
		return comments.Format("Say which code to describe, as in %s: a file or a folder, from the repository's root.", b.Slash("baseline src/billing")), nil
	case !fs.ValidPath(source):
		return comments.Format("%s is outside the repository. Give a file or a folder from its root.", comments.Code(typed)), nil
	case survey.Secret(source) || survey.Secret(source+"/"):
		return comments.Format("%s is named like a place for keys or passwords, which specbot never shows to a model. Give source code instead.", comments.Code(source)), nil
	}
	info, err := fs.Stat(b.Default.Files, source)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return comments.Format("There is no %s on %s. Give one file or folder from the repository's root, alone on the line.",
			comments.Code(comments.Clip(200, source)), comments.Code(b.Default.Name)), nil
	case err == nil && !info.IsDir() && !info.Mode().IsRegular():
		return comments.Format("%s is a link or a submodule, which specbot does not follow. Give the code's own path.", comments.Code(source)), nil
	}
	return "", err
}

// objectToSecondBaseline says where the same code has a spec already, or is empty.
// It comes before the model is paid. Giving --name says that a second one is wanted.
func objectToSecondBaseline(ctx context.Context, b *bot.Bot, args slash.Args, source, slug string) (comments.Markdown, error) {
	// Held to the end of the attempt, so that a path gets one pull request.
	if _, err := b.Job.Lock(ctx, "baseline/"+source); err != nil {
		return "", err
	}
	open, err := b.GitHub.OpenPulls(ctx)
	if err != nil {
		return "", err
	}
	for _, pull := range open {
		switch marker, ok := comments.Marked[baselineMarker](pull.Body); {
		case !ok || pull.Author != b.Job.Login || marker.Source != source:
		case marker.Key == args.Key:
			return "", nil
		case !args.Has(nameFlag) || feature.HasSlug(pull.HeadRef, slug):
			return comments.Format("%s already has a baseline, in %s, so nothing new was made. Change it there with %s.",
				comments.Code(source), thread.PullLink(pull), b.Slash("revise")), nil
		}
	}
	folders, err := feature.Folders(b.Default.Files, b.Default.Policy.NewRoot())
	for _, folder := range folders {
		if name := path.Base(folder); feature.HasSlug(name, slug) {
			return comments.Format("There is a spec %s already, so nothing new was made. If it is about other code, name this one with `--name`.", comments.Code(name)), nil
		}
	}
	return "", err
}

// newBaseline describes the feature to create. Its marker names no issue, so that
// the thread stays free for a feature of its own, and for more baselines.
func newBaseline(ctx context.Context, b *bot.Bot, args slash.Args, slug, source, guidance string) feature.New {
	j, session := b.Job, b.Drafting(args)
	return feature.New{
		Key: args.Key, Slug: slug, Verb: "Describe " + source + " as", Drafter: session.Name(),
		Draft: func(ws *branch.Workspace) (draft.Result, error) {
			req, err := session.Request(ctx, ws)
			if err != nil {
				return draft.Result{}, err
			}
			req.Issue, req.Discussion = draft.Issue{Number: req.Issue.Number, URL: req.Issue.URL}, nil
			req.Guidance = strings.TrimSpace("Describe what `" + source + "` does today.\n\n" + guidance)
			return session.Model().Baseline(ctx, req, source)
		},
		PullTitle: "Baseline: " + source,
		PullBody: func(dir string) (comments.Markdown, error) {
			markers := []comments.Marker{feature.Origin{Dir: dir}, baselineMarker{Source: source, Key: args.Key}}
			return thread.Body(markers, baselinePull{specPull{Dir: dir, Issue: j.Number, Sender: j.Sender, Prefix: b.Default.Prefix()}, source, session.Name()})
		},
	}
}

// baselineSlug names a feature after the last two telling parts of its path.
func baselineSlug(source, repository string) string {
	if survey.Language(source) != "" {
		source = strings.TrimSuffix(source, path.Ext(source))
	}
	parts := slices.Compact(slices.DeleteFunc(strings.Split(source, "/"), func(part string) bool {
		return slices.Contains([]string{".", "src", "lib", "pkg", "internal", "packages", "main", "index"}, part)
	}))
	if len(parts) == 0 {
		parts = []string{repository}
	}
	name := strings.Join(parts[max(0, len(parts)-2):], " ")
	if slug, err := draft.CleanName(name); err == nil {
		return slug
	}
	return draft.Slug(name)
}
