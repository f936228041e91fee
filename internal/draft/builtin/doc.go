// Package builtin drafts a feature's files without a model. It organises what
// people wrote and what the repository shows, and says so where they say nothing.
//
// For a spec, the request is parsed (request.go), its gaps become questions
// (questions.go), and both are laid out in sections (sections.go). A plan and a
// task list start from a repoLayout, which ties each requirement to a likely file
// (layout.go) unless the plan gives one (planned.go); schedule.go turns that into
// tasks. The *_extend.go files add to a plan or a task list that exists.
//
// # Where the text goes
//
// Commands ("Show the date"), wishes, checkboxes and table rows are requirements too, as is what a bug report
// expects. A target for speed or scale is a success criterion. "We could use" is a suggestion for the plan.
// Code, stack frames, greetings and struck-out words stay only in the quotation. From comments, only outright
// statements are used, and a question with someone else's answer is a clarification.
//
// The open questions, in order: no request at all, a comment that takes something back, the author's own
// questions, a vague word, a fault with no steps, a risky operation with no word on failure, a lone requirement
// with no example.
//
// # Plan and tasks
//
// A guessed file is always called likely, and a new one is named only where a person named it. A plan reads at
// most three manifests. There is no Setup phase, since nothing says what would go in it.
// A deleted task comes back under a new id while its requirement is live. In a list that seldom cites, nothing is
// added for a requirement that a task probably covers.
//
// # Limits
//
// Over 512 KB of text, or 500 requirements, criteria and scenarios, is refused. 1,000 sentences are sorted, 128
// KB of comments read and 100,000 files considered.
package builtin
