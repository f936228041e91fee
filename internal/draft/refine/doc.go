// Package refine makes the edits to a feature that need no model: it finds
// questions to ask, records their answers, and carries out exact instructions.
// Every byte that an edit does not concern stays as it was.
//
// All edits go through a Copy. /clarify asks (question.go, gaps.go), reads what
// was typed (typed.go), and records each answer (record.go) where it belongs
// (place.go, sentence.go). /revise is revise.go and replace.go.
//
// # Questions and answers
//
// Questions come in the order scope, security, experience, technical, and then assumptions. After the spec's
// markers, it asks about a vague word, a sensitive action with no word on permission, a risky one with no word
// on failure, and missing exclusions or success criteria.
//
// A command takes 50 answers of 2,000 characters. "Q2: A, but only for staff" adds to an option, and a
// recommended answer is also listed under Assumptions. A deferred question keeps its number. A marker on a line
// of its own is replaced by the question and its answer; under Success Criteria it becomes a criterion, and
// under Open Questions it is removed. If the marker was reworded meanwhile, the answer is recorded as it was
// asked and the marker stays open.
//
// # Instructions
//
// A command takes 50. One that would delete, repeat or renumber an id is declined. "add" needs Spec Kit's
// format. A requirement written as a heading or a table row takes only "replace" and suggested changes, and
// "replace" skips quotations and Clarifications. "remove this" works in a line comment.
package refine
