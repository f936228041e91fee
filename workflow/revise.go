package workflow

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/comments"
	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

func reviseCommand() command {
	return command{
		name: "revise", args: "[instruction]", flags: []flag{featureFlag}, run: runRevise,
		summary: "Changes the spec as you say, also from a line comment. Alone, works through the review comments.",
	}
}

type reviseReply struct {
	Drafted commitReply
	check.Delta
	Inexact bool // something was left for want of a model
	Prefix  string
}

func (reviseReply) Template() string { return "revised" }

// revision is what a /revise made of its remarks, kept for an attempt that
// finds the commit landed.
type revision struct {
	dealtWith
	Inexact bool `json:"inexact"`
}

func runRevise(ctx context.Context, c *call) (comments.Markdown, error) {
	if err := c.aimAtCommentedFeature(ctx); err != nil {
		return "", err
	}
	ws, err := c.openFeature(ctx)
	if err != nil {
		return "", err
	}
	// Once a commit has landed, GitHub shows the comments on its lines as outdated.
	asked, err := remember(ctx, c.run, c.key+"/remarks", func() (remarks, error) { return c.gatherRemarks(ctx, ws) })
	if err != nil {
		return "", err
	}
	done, err := c.commitStep(ctx, ws, "revise", edit{
		subject: "Revise " + ws.name(), drafter: c.drafterName(),
		write: func() (draft.Result, error) { return c.revise(ctx, ws, asked) },
	})
	if err != nil {
		return "", err
	}
	made, _, err := load[revision](ctx, c.run, c.key+"/progress")
	if err != nil {
		return "", err
	}
	if made.count() > 0 {
		c.marks += comments.Mark(made.dealtWith)
	}
	return c.revisedReply(ctx, ws, done, made)
}

func (c *call) revisedReply(ctx context.Context, ws *workspace, done outcome, made revision) (comments.Markdown, error) {
	result, err := c.inspectFeature(ws)
	if err != nil {
		return "", err
	}
	reply := reviseReply{Drafted: c.committed(ws, done), Inexact: made.Inexact, Prefix: c.prefix()}
	reply.Drafted.Lead = "Nothing was committed."
	if done.SHA == "" {
		return comments.Render(reply)
	}
	if reply.Delta, err = c.changeOf(ctx, ws.dir, done.SHA); err != nil {
		return "", err
	}
	if reply.Drafted.Lead = "Revised."; reply.Empty() {
		reply.Drafted.Lead = "Revised, with no requirement changed."
	}
	if slices.ContainsFunc(result.Feature.Specs, func(doc *spec.Document) bool { return slices.Contains(done.Paths, doc.Path) }) {
		reply.Drafted.Next = c.afterSpecChange(ctx, ws, result.Feature)
	}
	return comments.Render(reply)
}

// changeOf is what one commit did to a feature's requirements and success criteria.
func (c *call) changeOf(ctx context.Context, dir, sha string) (check.Delta, error) {
	commit, err := c.repo.GitCommit(ctx, sha)
	if err != nil {
		return check.Delta{}, err
	}
	var versions [2]*spec.Feature
	for i, at := range []string{commit.Parents[0], sha} {
		files, err := c.repo.Tree(ctx, at)
		if err != nil {
			return check.Delta{}, err
		}
		if versions[i], err = spec.Read(files, dir); err != nil {
			return check.Delta{}, fmt.Errorf("reading %s at %s: %w", dir, at, err)
		}
		versions[i].Requirements = versions[i].Definitions()
	}
	return check.Diff(versions[0], versions[1]), nil
}

// revise applies suggested changes to the letter. The other remarks go to the
// model or, without one, are carried out where they are exact.
func (c *call) revise(ctx context.Context, ws *workspace, asked remarks) (draft.Result, error) {
	req, feature, err := c.specifiedRequest(ws)
	if err != nil {
		return draft.Result{}, err
	}
	var (
		working  = refine.Open(req.Repo, feature)
		result   = draft.Result{Notes: slices.Clone(asked.Notes)}
		made     revision
		forModel []remark
	)
	for _, r := range asked.List {
		if c.Model != nil && !refine.IsSuggestion(r.lastWord()) && isDrafted(feature, r.Spot.File) {
			forModel = append(forModel, r)
			made.add(r.dealtWith)
			continue
		}
		err := working.Revise(r.lastWord(), r.Spot)
		switch why, declined := errors.AsType[refine.Declined](err); {
		case declined:
			result.Notes = append(result.Notes, fmt.Sprintf("%s was not applied: %s.", r.name(), why))
		case errors.Is(err, refine.ErrInexact):
			result.Notes, made.Inexact = append(result.Notes, r.name()+" needs a model, and none is configured."), true
		case err != nil:
			return result, err
		default:
			made.add(r.dealtWith)
		}
	}
	if result.Files, err = withFreshChecklist(req, feature, working.Files()); err != nil {
		return result, err
	}
	if len(forModel) > 0 {
		if err := c.reviseWithModel(ctx, req, forModel, &result); err != nil {
			return result, err
		}
	}
	if n := made.count(); n > 0 && c.text == "" {
		result.Notes = slices.Insert(result.Notes, 0, fmt.Sprintf("Worked through %s.", strs.Count(n, "review comment")))
	}
	if len(result.Files)+len(result.Notes) == 0 {
		result.Notes = []string{"The text says that already."}
	}
	return result, save(ctx, c.run, c.key+"/progress", made)
}

// isDrafted reports whether a file is of a kind that a model writes. No file means the spec.
func isDrafted(feature *spec.Feature, file string) bool {
	name := strings.TrimPrefix(file, feature.Dir+"/")
	return slices.Contains([]string{"", "research.md", "data-model.md", "quickstart.md"}, name) || strings.HasPrefix(name, "contracts/") ||
		slices.ContainsFunc(feature.Documents(), func(doc *spec.Document) bool { return doc.Path == file })
}

// reviseWithModel adds the model's edits to those that result has.
func (c *call) reviseWithModel(ctx context.Context, req draft.Request, list []remark, result *draft.Result) error {
	req.Repo = req.Overlay(result.Files)
	var placed []assisted.Comment
	for _, r := range list {
		if r.Author == "" {
			r.Said = r.Said[:len(r.Said)-1] // the request holds the instruction
		}
		if r.Spot.File == "" {
			req.Guidance = strings.TrimSpace(req.Guidance + "\n\n" + strings.Join(r.Said, "")) // a review's summary joins it
			continue
		}
		comment := assisted.Comment{File: r.Spot.File, Text: strings.Join(r.Said, "\n\nIn reply: ")}
		doc, err := spec.Open(req.Repo, r.Spot.File)
		if _, unreadable := errors.AsType[*spec.UnreadableError](err); unreadable || errors.Is(err, fs.ErrNotExist) {
			return refuse("%s is no longer on this branch, or cannot be read, so nothing was committed.", comments.Code(r.Spot.File))
		} else if err != nil {
			return err
		}
		if place, ok := r.Spot.Find(doc); ok {
			comment.Line = place.EndLine
		} else if len(r.Spot.Lines) > 0 {
			comment.Text += "\nThis was said of lines that have changed since. They read:\n> " + strings.Join(r.Spot.Lines, "\n> ")
		}
		placed = append(placed, comment)
	}
	edited, err := c.assistant().Revise(ctx, req, placed...)
	for _, file := range edited.Files {
		result.Files = append(slices.DeleteFunc(result.Files, func(f draft.File) bool { return f.Path == file.Path }), file)
	}
	result.Notes = append(result.Notes, edited.Notes...)
	return err
}
