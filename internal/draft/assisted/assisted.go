// Package assisted drafts and advises with a language model, and trusts it with
// nothing but words. Code chooses what it reads and which files are written,
// keeps ids and ticks, and checks every claim that can be checked.
//
// A failure that trying again will not cure is a draft.Refusal, or wraps a
// *model.Error. The same request always gives the same prompts.
//
// Every command gathers a dossier (dossier.go, repository.go) and holds a
// conversation about it (ask.go). One that advises, such as Opinion, gets JSON
// back and verifies it, in a file of its own. One that writes runs a job
// (job.go, write.go), in which each answer is
//
//  1. read (answer.go, kind.go) and applied (edit.go, merge.go), giving a version;
//  2. made good where it disturbed ids (match.go, ids.go, patch.go), ticks
//     (ticks.go) or the link to the issue (origin.go);
//  3. checked, and sent back with what it got wrong (review.go).
package assisted

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/model"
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

// Spec writes spec.md from the issue and its discussion, and the quality
// checklist beside it. A small change gets its tasks at once.
func (d *Drafter) Spec(ctx context.Context, req draft.Request) (draft.Result, error) {
	j := newJob(req, draft.Request.Unspecified)
	material := j.material
	j.aim("spec.md", nil, req.SpecOutline)
	if isBlank(requestText(req)) {
		material.fail(draft.ErrNothingToDraft)
	}
	material.addIssue()
	material.addConstitution()
	material.addRepository(requestText(req), filesForSpec)
	j.finish, j.require, j.advise = introduceSpec, hasRequirements, fewQuestions
	result, err := d.write(ctx, j, task{name: "spec", purpose: "Drafting the spec"})
	if err != nil || j.before.TaskList != nil {
		return result, err
	}
	return draft.WithTasks(ctx, d, req, result)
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
	if j.main = j.before.Specs[0].Path; len(comments) > 0 {
		j.main = comments[0].File
	}
	j.editsOnly = true
	j.mayWrite = func(name string) bool { return documentAt(docs, path.Join(req.Dir, name)) != nil }

	material.need("review comments", remarks)
	var others []string
	for _, doc := range docs {
		switch {
		case doc == j.before.Specs[0], slices.ContainsFunc(comments, func(c Comment) bool { return c.File == doc.Path }):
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
