package assisted

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft"
	"github.com/specbot-dev/specbot/internal/model"
)

// Drafter is a draft.Drafter that asks a model.
type Drafter struct{ job Job }

var _ draft.Drafter = (*Drafter)(nil)

// New returns a drafter that sends its prompts to client.
func New(client model.Client) *Drafter { return ForJob(onlyAttempt{client}) }

// ForJob returns a drafter that keeps to a job's limits, and whose later attempts repeat its prompts.
func ForJob(job Job) *Drafter { return &Drafter{job} }

// open starts a conversation about input. It returns the error, if any, that input met
// while it was gathered.
func (d *Drafter) open(ctx context.Context, input *promptContext, data promptData) (*conversation, error) {
	data.blocks, data.Language, data.NamesOnly = input.arranged(), excerpt(input.req.Language), input.namesOnly
	conv := &conversation{job: d.job, input: input, data: data}
	if input.err != nil || !input.browsed {
		return conv, input.err
	}
	return conv, conv.offerRounds(ctx)
}

// Spec writes spec.md from the issue and its discussion, and the quality
// checklist beside it. A small change gets its tasks at once.
func (d *Drafter) Spec(ctx context.Context, req draft.Request) (draft.Result, error) {
	w := newWriter(req, draft.Request.Unspecified)
	input := w.input
	w.setTarget("spec.md", nil, req.SpecOutline)
	if isBlank(requestText(req)) {
		input.fail(draft.ErrNothingToDraft)
	}
	input.addIssue()
	input.addConstitution()
	input.addRepository(ctx, d.job, requestText(req), forSpec)
	w.finish, w.require, w.advise = addOrigin, hasRequirements, checkQuestionCount
	result, err := d.write(ctx, w, promptData{name: "spec", purpose: "Drafting the spec"})
	if err != nil || w.before.TaskList != nil {
		return result, err
	}
	return draft.WithTasks(ctx, d, req, result)
}

// Plan writes or revises plan.md, and those supporting files that the model
// finds a need for.
func (d *Drafter) Plan(ctx context.Context, req draft.Request) (draft.Result, error) {
	w := newWriter(req, draft.Request.Specified)
	input := w.input
	input.addDocuments(w.before.Specs...)
	w.setTarget("plan.md", w.before.Plan, func() (string, bool, error) { return req.Outline("plan") })
	_, principles := input.addConstitution()
	input.addIssue()
	input.addReferences(fileBudget, w.supportingFiles()...)
	input.addRepository(ctx, d.job, subjectOf(req, w.before), forPlan)
	w.mayWrite, w.advise = isSupportingFile, checkPrinciplesMentioned(principles)
	return d.write(ctx, w, promptData{name: "plan", purpose: "Drafting the plan"})
}

// Tasks writes or revises tasks.md.
func (d *Drafter) Tasks(ctx context.Context, req draft.Request) (draft.Result, error) {
	w := newWriter(req, draft.Request.Specified)
	input := w.input
	input.addDocuments(w.before.Specs...)
	input.addDocuments(w.before.Plan)
	w.setTarget("tasks.md", w.before.TaskList, func() (string, bool, error) { return req.Outline("tasks") })
	input.addConstitution()
	input.addReferences(fileBudget, w.supportingFiles()...)
	input.addRepository(ctx, d.job, subjectOf(req, w.before), forTasks.following(w.plannedFiles()))
	data := promptData{name: "tasks", purpose: "Drafting the tasks", Verify: w.before.Template == draft.SmallTemplate}
	w.require = hasTasks
	if data.Verify {
		w.advise = checkVerifyLines
	}
	return d.write(ctx, w, data)
}

// Comment is a reviewer's remark on a line of one of the feature's files.
type Comment struct {
	File string // relative to the repository's root
	Line int    // 0 for the file as a whole
	Text string // may be empty, to say where req.Guidance points
}

// Revise edits the feature's files as req.Guidance and the comments ask.
func (d *Drafter) Revise(ctx context.Context, req draft.Request, comments ...Comment) (draft.Result, error) {
	w := newWriter(req, draft.Request.Specified)
	input := w.input
	supporting := w.supportingFiles()
	docs := append(w.before.Documents(), supporting...)
	remarks := w.addComments(comments, docs)
	if isBlank(w.instruction) {
		input.fail(draft.Refusal("Say what to change, as in: /revise limit renewals to two."))
	}
	if input.err != nil {
		return draft.Result{}, input.err
	}
	w.main = w.before.Specs[0].Path
	if len(comments) > 0 {
		w.main = comments[0].File
	}
	w.editsOnly = true
	w.mayWrite = func(name string) bool { return documentAt(docs, path.Join(req.Dir, name)) != nil }

	input.addWhole("review comments", remarks)
	var others []string
	for _, doc := range docs {
		switch {
		case doc == w.before.Specs[0], slices.ContainsFunc(comments, func(c Comment) bool { return c.File == doc.Path }):
			input.addDocuments(doc)
		case slices.Contains(supporting, doc):
			input.addReferences(fileBudget, doc)
		default:
			input.addReferences(referenceBudget, doc)
		}
		if doc.Path != w.main {
			others = append(others, input.nameOf(doc.Path))
		}
	}
	input.addConstitution()
	input.addRepository(ctx, d.job, w.instruction+"\n"+w.before.Title, forRevision)
	return d.write(ctx, w, promptData{name: "revise", purpose: "Revising", Others: strings.Join(others, ", ")})
}
