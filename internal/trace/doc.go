// Package trace follows requirements to tasks, issues, code and tests: across a
// whole checkout ([Matrix]), or within one change ([Pull]).
//
// Both scan text for references (scan.go) and resolve them (resolve.go, match.go)
// against features that are read on first use (catalog.go). Pull first finds the
// features concerned (features.go). For each it then reports the change in meaning
// (meaning.go), stale documents (stale.go) and the work done (work.go), and applies
// the policy (frozen.go, specfirst.go).
//
// The package has no client of its own, but in the bot the file systems and the
// functions of a [Change] make requests to GitHub. budget.go limits how many, and
// the report says what that left out.
//
// # Limits
//
// Files over 2 MiB, lines over 2,000 bytes and hidden folders other than .github are not searched. In a matrix,
// a task links its files only once it is ticked.
//
// On GitHub, a pull request lists 3,000 files and 250 commits, and findings that the rest could disprove are
// withheld. Up to 4 task lists are read to find a feature from a changed file, and 8 specs to find who defines
// an id. 10 closed issues are read, task issues are looked for among the App's newest 500, and 5,000 ids are
// followed.
//
// # Findings
//
// A reference that is only moved is not reported. A ticked task whose file exists but is unchanged is no
// finding: the work may have been merged earlier. untested-requirement is only a notice in a matrix, for an open
// task, or where an older test is named after the code. A document that changes in the same push as the
// requirements is not stale; with no report to remember the order, only one unchanged from the base is. A frozen
// spec's folder may move. The merge queue checks frozen specs again, but not spec first.
package trace
