// Package trace follows requirements to tasks, issues, code and tests: across a
// whole checkout ([Matrix]), or within one change ([Pull]).
//
// Both scan text for references (scan.go), give each to a feature (attribute.go)
// and resolve it (resolve.go, match.go), against features that are read on first
// use (catalog.go). History comes from one pass over git's log (history.go): which
// features a commit worked on (commits.go, names.go), and which commit wrote a line
// or ticked a task (origin.go).
//
// Matrix then guesses the files of what is still not linked (likely.go, taskfiles.go,
// echo.go). Pull first finds the
// features concerned (features.go). For each it then reports the change in meaning
// (meaning.go), stale documents (stale.go) and the work done (work.go), and applies
// the policy (frozen.go, specfirst.go).
//
// A search of every feature or every source file goes through a cache keyed by
// blob ids (cache.go, outline.go, sources.go), so a push costs only its own files.
//
// # Limits
//
// Files over 2 MiB, lines over 2,000 bytes and hidden folders other than .github are not searched. In a matrix,
// a task links its files only once it is ticked.
//
// In one change 5,000 ids are followed, through 10,000 commits. Findings that something unsearched could disprove are withheld.
//
// # Findings
//
// A reference that is only moved is not reported. A ticked task whose file exists but is unchanged is no
// finding: the work may have been merged earlier. untested-requirement is only a notice in a matrix, for an open
// task, or where an older test is named after the code. A document that changes in the same push as the
// requirements is not stale; with no report to remember the order, only one unchanged from the base is. A frozen
// spec's folder may move. The merge queue checks frozen specs again, but not spec first.
package trace
