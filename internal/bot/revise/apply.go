package revise

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/bot/branch"
	"github.com/specbot-dev/specbot/internal/bot/drafting"
	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/assisted"
	"github.com/specbot-dev/specbot/internal/draft/refine"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Applied is what became of the remarks.
type Applied struct {
	Handled
	Inexact bool `json:"inexact"` // something was left for want of a model
}

// Apply returns the edits that the remarks ask for. Suggested changes are applied to the
// letter. The other remarks go to the model or, without one, are carried out where they are exact.
func Apply(ctx context.Context, session *drafting.Session, ws *branch.Workspace, remarks Remarks) (result draft.Result, applied Applied, err error) {
	req, f, err := session.SpecRequest(ctx, ws)
	if err != nil {
		return result, applied, err
	}
	working := refine.Open(req.Repo, f)
	result.Notes = slices.Clone(remarks.Notes)
	var forModel []Remark
	for _, r := range remarks.List {
		if session.HasModel() && !refine.IsSuggestion(r.last()) && isDrafted(f, r.Spot.File) {
			forModel = append(forModel, r)
			applied.add(r.Handled)
			continue
		}
		err := working.Revise(r.last(), r.Spot)
		switch why, declined := errors.AsType[refine.Declined](err); {
		case declined:
			result.Notes = append(result.Notes, fmt.Sprintf("%s was not applied: %s.", r.name(), why))
		case errors.Is(err, refine.ErrInexact):
			result.Notes = append(result.Notes, r.name()+" needs a model, and none is configured.")
			applied.Inexact = true
		case err != nil:
			return result, applied, err
		default:
			applied.add(r.Handled)
		}
	}
	result.Files, err = drafting.WithChecklist(req, f, working.Files())
	if err == nil && len(forModel) > 0 {
		result, err = withModelEdits(ctx, session.Model(), req, forModel, result)
	}
	if n := applied.Count(); n > 0 && session.Guidance == "" {
		result.Notes = slices.Insert(result.Notes, 0, fmt.Sprintf("Worked through %s.", strs.Count(n, "review comment")))
	}
	if len(result.Files)+len(result.Notes) == 0 {
		result.Notes = []string{"The text says that already."}
	}
	return result, applied, err
}

// isDrafted reports whether a file is of a kind that a model writes. No file means the spec.
func isDrafted(f *spec.Feature, file string) bool {
	name := strings.TrimPrefix(file, f.Dir+"/")
	return slices.Contains([]string{"", "research.md", "data-model.md", "quickstart.md"}, name) || strings.HasPrefix(name, "contracts/") ||
		slices.ContainsFunc(f.Documents(), func(doc *spec.Document) bool { return doc.Path == file })
}

// withModelEdits returns result with the model's edits on top of its own.
func withModelEdits(ctx context.Context, drafter *assisted.Drafter, req draft.Request, remarks []Remark, result draft.Result) (draft.Result, error) {
	req = req.With(result.Files)
	var placed []assisted.Comment
	for _, r := range remarks {
		if r.Author == "" {
			r.Said = r.Said[:len(r.Said)-1] // the request holds the instruction
		}
		if r.Spot.File == "" {
			req.Guidance = strings.TrimSpace(req.Guidance + "\n\n" + strings.Join(r.Said, "")) // a review's summary joins it
			continue
		}
		doc, err := spec.Open(req.Repo, r.Spot.File)
		if _, unreadable := errors.AsType[*spec.UnreadableError](err); unreadable || errors.Is(err, fs.ErrNotExist) {
			return result, &usererr.Error{Reason: usererr.CommentedGone, Name: r.Spot.File}
		}
		if err != nil {
			return result, err
		}
		comment := assisted.Comment{File: r.Spot.File, Text: strings.Join(r.Said, "\n\nIn reply: ")}
		if place, ok := r.Spot.Find(doc); ok {
			comment.Line = place.EndLine
		} else if len(r.Spot.Lines) > 0 {
			comment.Text += "\nThis was said of lines that have changed since. They read:\n> " + strings.Join(r.Spot.Lines, "\n> ")
		}
		placed = append(placed, comment)
	}
	edited, err := drafter.Revise(ctx, req, placed...)
	for _, file := range edited.Files {
		result.Files = append(slices.DeleteFunc(result.Files, func(f draft.File) bool { return f.Path == file.Path }), file)
	}
	result.Notes = append(result.Notes, edited.Notes...)
	return result, err
}
