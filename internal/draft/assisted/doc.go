// Package assisted drafts and advises with a language model. The model supplies
// only text: code bounds what it reads, chooses which files are written,
// keeps ids and ticks, and checks every claim that can be checked.
//
// An error that retrying will not fix is a draft.Refusal, or wraps a
// *model.Error. The same request and Job always give the same prompts.
//
// Every command gathers a promptContext (context.go, repository.go) and holds a
// conversation about it (ask.go). If that shows the repository, the model may first ask to see
// more (explore.go), and what it saw is saved with the Job (job.go). One that advises, such as Opinion, gets JSON
// back and verifies it, in a file of its own. One that writes uses a writer
// (writer.go, write.go), by which each answer is
//
//  1. read (answer.go, kind.go) and applied (replace.go, merge.go), giving a version;
//  2. corrected where it disturbed ids (match.go, ids.go, restore.go), ticks
//     (checkboxes.go) or the link to the issue (origin.go);
//  3. checked, and sent back with what it got wrong (findings.go, missing.go).
//
// # Limits
//
// Each part of a prompt has a budget, past which it is cut; the oldest comments go first. If the issue, the
// template and the files being written pass the total, the command is refused. If the provider says that the
// prompt is too long, it is sent again without what the model last asked for, and then without the parts
// about the repository at large.
//
// An item rewritten in wholly other words is taken for a new one, unless the instruction names its id or asks
// for a translation. An answer that shifts Kiro's or OpenSpec's ids is sent back, since those cannot be
// corrected. So is a plan that skips a principle, a spec with over three open questions, or a small feature's
// task with no Verify line.
//
// # Tests
//
// testdata/prompts pins the prompts of templates/prompts; after changing one, run the tests with -update and
// read the diff. testdata/answers was written by the model that wrote the prompts, so it shows that they can be
// followed, not how well other models follow them.
package assisted
