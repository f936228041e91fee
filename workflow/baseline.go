package workflow

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/bot/numbering"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

func baselineCommand() command {
	return command{
		name: "baseline", args: "PATH", flags: []flag{nameFlag}, run: runBaseline,
		summary: "Drafts a spec for existing code, each requirement pointing at its lines. Needs a model.",
	}
}

// baselineMarker is in the description of a baseline's pull request.
type baselineMarker struct {
	Source string `json:"source"`
	Key    string `json:"key"` // of the call that opened it
}

func (baselineMarker) MarkerKind() string { return "baseline" }

// baselinePull is that description.
type baselinePull struct {
	specPull
	Source, Model string
}

func (baselinePull) Template() string { return "baseline-pull" }

func runBaseline(ctx context.Context, c *call) (comments.Markdown, error) {
	if c.Model == nil {
		return "", refuse("%s needs a model to read the code, and none is configured, so nothing was made. "+
			"Ask whoever runs specbot to set `SPECBOT_MODEL_PROVIDER` and `SPECBOT_MODEL`, or describe the behaviour in an issue and run %s.",
			c.slash("baseline"), c.slash("specify"))
	}
	if c.trust.empty() {
		return "", errEmptyRepository
	}
	typed, guidance, _ := strings.Cut(c.text, "\n")
	source, err := c.sourcePath(typed)
	if err != nil {
		return "", err
	}
	feature, err := c.baselineOf(source, guidance)
	if err != nil {
		return "", err
	}
	if err := c.refuseSecondBaseline(ctx, source, feature.slug); err != nil {
		return "", err
	}
	ws, done, err := c.startFeature(ctx, feature)
	if err != nil {
		return "", err
	}
	c.checkAfterReply(ws)
	result, err := c.inspectFeature(ws)
	if err != nil {
		return "", err
	}
	reply := c.drafted(ctx, ws, done, result)
	reply.Lead, reply.Pull = comments.Format("Opened %s with %s, a model's reading of %s in %s.", pullLink(ws.pull),
		comments.Code(ws.name()), comments.Code(source), strs.Count(len(result.Feature.Requirements), "requirement")), 0
	reply.Next = comments.Format("check each requirement against the lines that it points at, and run further commands on %s. "+
		"The spec says what the code does, which may not be what it should do.", pullLink(ws.pull))
	return comments.Render(reply)
}

// sourcePath reads a path as people type it, and refuses one that a model may not be shown.
func (c *call) sourcePath(typed string) (string, error) {
	typed = strings.Trim(typed, " \t\r`\"'“”‘’")
	source := path.Clean("./" + strings.ReplaceAll(typed, `\`, "/"))
	switch {
	case typed == "":
		return "", refuse("Say which code to describe, as in %s: a file or a folder, from the repository's root.", c.slash("baseline src/billing"))
	case !fs.ValidPath(source):
		return "", refuse("%s is outside the repository. Give a file or a folder from its root.", comments.Code(typed))
	case survey.Secret(source) || survey.Secret(source+"/"):
		return "", refuse("%s is named like a place for keys or passwords, which specbot never shows to a model. Give source code instead.", comments.Code(source))
	}
	info, err := fs.Stat(c.trust.files, source)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", refuse("There is no %s on %s. Give one file or folder from the repository's root, alone on the line.",
			comments.Code(comments.Clip(200, source)), comments.Code(c.trust.branch.Name))
	case err == nil && !info.IsDir() && !info.Mode().IsRegular():
		return "", refuse("%s is a link or a submodule, which specbot does not follow. Give the code's own path.", comments.Code(source))
	}
	return source, err
}

// baselineOf leaves the thread free for a feature of its own, and for more baselines.
func (c *call) baselineOf(source, guidance string) (feature newFeature, err error) {
	feature = newFeature{
		slug: baselineSlug(source, c.job.Repo.Name), verb: "Describe " + source + " as", title: "Baseline: " + source,
		draft: func(ctx context.Context, req draft.Request) (draft.Result, error) {
			req.Issue, req.Discussion = draft.Issue{Number: req.Issue.Number, URL: req.Issue.URL}, nil
			req.Guidance = strings.TrimSpace("Describe what `" + source + "` does today.\n\n" + guidance)
			return c.assistant().Baseline(ctx, req, source)
		},
		describe: func(dir string) (comments.Markdown, error) {
			body, err := comments.Render(baselinePull{specPull{Dir: dir, Issue: c.job.Number, Sender: c.job.Sender, Prefix: c.prefix()}, source, c.Model.Name()})
			return comments.Mark(origin{Dir: dir}) + comments.Mark(baselineMarker{Source: source, Key: c.key}) + body, err
		},
	}
	if c.has(nameFlag) {
		feature.slug, err = draft.CleanName(c.value(nameFlag))
	}
	return feature, err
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
	words := strings.Join(parts[max(0, len(parts)-2):], " ")
	if slug, err := draft.CleanName(words); err == nil {
		return slug
	}
	return draft.Slug(words)
}

// refuseSecondBaseline looks, before the model is paid, for a spec of the same
// code. Giving --name says that a second one is wanted.
func (c *call) refuseSecondBaseline(ctx context.Context, source, slug string) error {
	// Held to the end of the attempt, so that a path gets one pull request.
	if _, err := c.lock(ctx, "baseline/"+source); err != nil {
		return err
	}
	open, err := c.repo.OpenPulls(ctx)
	if err != nil {
		return err
	}
	for _, pull := range open {
		marker, ok := comments.Marked[baselineMarker](pull.Body)
		switch {
		case !ok || pull.Author != c.self || marker.Source != source:
		case marker.Key == c.key:
			return nil
		case !c.has(nameFlag) || strings.HasSuffix(pull.HeadRef, "-"+slug):
			return refuse("%s already has a baseline, in %s, so nothing new was made. Change it there with %s.", comments.Code(source), pullLink(pull), c.slash("revise"))
		}
	}
	folders, err := numbering.Folders(c.trust.files, c.trust.policy.NewRoot())
	for _, folder := range folders {
		if numbering.HasSlug(path.Base(folder), slug) {
			return refuse("There is a spec %s already, so nothing new was made. If it is about other code, name this one with `--name`.", comments.Code(path.Base(folder)))
		}
	}
	return err
}
