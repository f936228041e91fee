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
	"github.com/specbot-dev/specbot/internal/github"
	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/text/lists"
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
	if !b.HasModel() {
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
	switch {
	case typed == "":
		return bot.Refuse("Say which code to describe, as in %s: a file or a folder, from the repository's root.", b.Slash("baseline src/billing")), nil
	case !fs.ValidPath(source):
		return bot.Refuse("%s is outside the repository. Give a file or a folder from its root.", comments.Code(typed)), nil
	case survey.Secret(source) || survey.Secret(source+"/"):
		return bot.Refuse("%s is named like a place for keys or passwords, which specbot never shows to a model. Give source code instead.", comments.Code(source)), nil
	}
	info, err := fs.Stat(b.Default.Files, source)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return bot.Refuse("There is no %s on %s. Give one file or folder from the repository's root, alone on the line.",
			comments.Code(comments.Clip(200, source)), comments.Code(b.Default.Name)), nil
	case err != nil:
		return bot.Result{}, err
	case !info.IsDir() && !info.Mode().IsRegular():
		return bot.Refuse("%s is a link or a submodule, which specbot does not follow. Give the code's own path.", comments.Code(source)), nil
	}
	return describeSource(ctx, b, args, source, guidance)
}

// describeSource opens a pull request with a model's spec of the code at source.
func describeSource(ctx context.Context, b *bot.Bot, args slash.Args, source, guidance string) (bot.Result, error) {
	slug, err := chooseSlug(args, baselineSlug(source, b.Job.Repo.Name))
	if err != nil {
		return bot.Result{}, err
	}
	other, folder, err := findBaseline(ctx, b, args, source, slug)
	switch {
	case err != nil:
		return bot.Result{}, err
	case other.Open:
		return bot.Refuse("%s already has a baseline, in %s, so nothing new was made. Change it there with %s.",
			comments.Code(source), thread.PullLink(other), b.Slash("revise")), nil
	case folder != "":
		return bot.Refuse("There is a spec %s already, so nothing new was made. If it is about other code, name this one with `--name`.", comments.Code(path.Base(folder))), nil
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

// findBaseline returns another command's open pull request for the same code, or else
// a merged feature with the slug. Giving --name says that a second baseline is wanted.
func findBaseline(ctx context.Context, b *bot.Bot, args slash.Args, source, slug string) (other github.Pull, folder string, err error) {
	// Held to the end of the attempt, so that a path gets one pull request.
	if _, err := b.Job.Lock(ctx, "baseline/"+source); err != nil {
		return other, "", err
	}
	open, err := b.GitHub.OpenPulls(ctx)
	if err != nil {
		return other, "", err
	}
	for _, pull := range open {
		switch marker, ok := comments.Marked[baselineMarker](pull.Body); {
		case !ok || pull.Author != b.Job.Login || marker.Source != source:
		case marker.Key == args.Key:
			return other, "", nil
		case !args.Has(nameFlag) || feature.HasSlug(pull.HeadRef, slug):
			return pull, "", nil
		}
	}
	folders, err := feature.Folders(b.Default.Files, b.Default.Policy.NewRoot())
	folder, _ = lists.Find(folders, func(folder string) bool { return feature.HasSlug(path.Base(folder), slug) })
	return other, folder, err
}

// newBaseline describes the feature to create. Its marker names no issue, so that
// the thread stays free for a feature of its own, and for more baselines.
func newBaseline(ctx context.Context, b *bot.Bot, args slash.Args, slug, source, guidance string) feature.Request {
	session := b.Drafting(args)
	return feature.Request{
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
		PullBody: func(files fs.FS, dir string) (comments.Markdown, error) {
			markers := []comments.Marker{feature.Origin{Dir: dir}, baselineMarker{Source: source, Key: args.Key}}
			return thread.Body(markers, baselinePull{newSpecPull(ctx, b, files, dir), source, session.Name()})
		},
	}
}

// baselineSlug names a feature after the last two telling parts of its path.
func baselineSlug(source, repository string) string {
	if repo.Language(source) != "" {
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
