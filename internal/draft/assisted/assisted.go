// Package assisted drafts and advises with a language model, and trusts it with
// nothing but words. Code chooses what it reads and which files are written,
// keeps ids and ticks, and checks every claim that can be checked.
//
// A failure that trying again will not cure is a draft.Refusal, or wraps a
// *model.Error. The same request always gives the same prompts.
package assisted

import (
	"cmp"
	"context"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/model"
	"github.com/specbot-dev/specbot/internal/spec"
)

// How many related source files the model is shown. A plan needs the most.
const (
	filesForSpec  = 4
	filesForPlan  = 6
	filesForTasks = 2
)

// Drafter is a draft.Drafter that asks a model.
type Drafter struct{ client model.Client }

var _ draft.Drafter = (*Drafter)(nil)

// New returns a drafter that sends its prompts to client.
func New(client model.Client) *Drafter { return &Drafter{client} }

// open starts a conversation about what has been gathered.
func (d *Drafter) open(material *dossier, t task) (*conversation, error) {
	t.blocks, t.Language = material.arranged(), shorten(material.req.Language)
	return &conversation{client: d.client, task: t}, material.err
}

// Spec writes spec.md from the issue and its discussion, or brings it up to
// date with them, and the quality checklist beside it. A small change gets its
// tasks at once.
func (d *Drafter) Spec(ctx context.Context, req draft.Request) (draft.Result, error) {
	j := newJob(req, draft.Request.Feature)
	material := j.material
	j.aim("spec.md", specOf(j.before), req.SpecOutline)
	if isBlank(requestText(req)) {
		material.fail(draft.Refusal("There is nothing to draft from. Describe the feature in the issue, or after /specify."))
	}
	material.addIssue()
	material.addConstitution()
	material.addRepository(requestText(req), filesForSpec)
	if j.advise = fewQuestions; !j.revising() {
		j.finish, j.require = introduceSpec, hasRequirements
	}
	result, err := d.write(ctx, j, task{name: "spec", purpose: "Drafting the spec"})
	if err != nil || req.TemplateName() != draft.SmallTemplate || j.before.TaskList != nil {
		return result, err
	}
	req.Repo, req.Guidance = req.Overlay(result.Files), ""
	tasks, err := d.Tasks(ctx, req)
	if err != nil {
		return draft.Result{}, err
	}
	return draft.Result{Files: append(result.Files, tasks.Files...), Notes: append(result.Notes, tasks.Notes...)}, nil
}

// Plan writes or revises plan.md, and those supporting files that the model
// finds a need for.
func (d *Drafter) Plan(ctx context.Context, req draft.Request) (draft.Result, error) {
	j := newJob(req, draft.Request.Specified)
	material := j.material
	material.addDocuments(j.before.Specs...)
	j.aim("plan.md", j.before.Plan, func() (string, bool, error) { return req.Outline("plan") })
	_, principles := material.addConstitution()
	material.addIssue()
	material.addReferences(fileBudget, j.supportingFiles()...)
	material.addRepository(subjectOf(req, j.before), filesForPlan)
	j.mayWrite, j.advise = isSupportingFile, weighsEach(principles)
	return d.write(ctx, j, task{name: "plan", purpose: "Drafting the plan"})
}

// Tasks writes or revises tasks.md.
func (d *Drafter) Tasks(ctx context.Context, req draft.Request) (draft.Result, error) {
	j := newJob(req, draft.Request.Specified)
	material := j.material
	material.addDocuments(j.before.Specs...)
	material.addDocuments(j.before.Plan)
	j.aim("tasks.md", j.before.TaskList, func() (string, bool, error) { return req.Outline("tasks") })
	material.addConstitution()
	material.addReferences(fileBudget, j.supportingFiles()...)
	material.addRepository(subjectOf(req, j.before), filesForTasks)
	t := task{name: "tasks", purpose: "Drafting the tasks", Verify: j.before.Template == draft.SmallTemplate}
	if j.require = hasTasks; t.Verify {
		j.advise = verifiesEach
	}
	return d.write(ctx, j, t)
}

// Comment is a reviewer's remark on a line of one of the feature's files.
type Comment struct {
	File string // relative to the repository's root
	Line int    // 0 for the file as a whole
	Text string // may be empty, to say where req.Guidance points
}

// Revise edits the feature's files as req.Guidance and the comments ask.
func (d *Drafter) Revise(ctx context.Context, req draft.Request, comments ...Comment) (draft.Result, error) {
	j := newJob(req, draft.Request.Specified)
	material := j.material
	supporting := j.supportingFiles()
	docs := append(j.before.Documents(), supporting...)
	remarks := j.addComments(comments, docs)
	if isBlank(j.instruction) {
		material.fail(draft.Refusal("Say what to change, as in: /revise limit renewals to two."))
	}
	if material.err != nil {
		return draft.Result{}, material.err
	}
	if j.main = specOf(j.before).Path; len(comments) > 0 {
		j.main = comments[0].File
	}
	j.editsOnly = true
	j.mayWrite = func(name string) bool { return documentAt(docs, path.Join(req.Dir, name)) != nil }

	material.need("review comments", remarks)
	var others []string
	for _, doc := range docs {
		switch {
		case doc == specOf(j.before), slices.ContainsFunc(comments, func(c Comment) bool { return c.File == doc.Path }):
			material.addDocuments(doc)
		case slices.Contains(supporting, doc):
			material.addReferences(fileBudget, doc)
		default:
			material.addReferences(referenceBudget, doc)
		}
		if doc.Path != j.main {
			others = append(others, material.nameOf(doc.Path))
		}
	}
	material.addConstitution()
	material.addRepository(j.instruction+"\n"+j.before.Title, filesForTasks)
	return d.write(ctx, j, task{name: "revise", purpose: "Revising", Others: strings.Join(others, ", ")})
}

// specOf returns the feature's first spec, or nil.
func specOf(f *spec.Feature) *spec.Document { return cmp.Or(f.Specs...) }

// documentAt returns the one of docs that has the given path, or nil.
func documentAt(docs []*spec.Document, file string) *spec.Document {
	if i := slices.IndexFunc(docs, func(doc *spec.Document) bool { return doc.Path == file }); i >= 0 {
		return docs[i]
	}
	return nil
}

func refuseUnreadable(err error) error {
	if bad, ok := errors.AsType[*spec.UnreadableError](err); ok {
		return draft.Unreadable(bad.Problem)
	}
	return err
}

// requestText is all that people have asked for, for finding related files.
func requestText(req draft.Request) string {
	parts := []string{req.Issue.Title, prose.Visible(req.Issue.Body), prose.Visible(req.Guidance)}
	for _, remark := range req.Discussion {
		parts = append(parts, prose.Visible(remark.Body))
	}
	return strings.Join(parts, "\n")
}

// subjectOf is what a feature is about, for finding related files. The plan
// comes first, since the files that it names are the best evidence.
func subjectOf(req draft.Request, f *spec.Feature) string {
	parts := []string{req.Guidance, cmp.Or(f.Plan, &spec.Document{}).Text, f.Title}
	for _, doc := range f.Specs {
		parts = append(parts, doc.Text)
	}
	return strings.Join(parts, "\n")
}
