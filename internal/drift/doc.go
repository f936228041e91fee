// Package drift finds where a feature and its code differ: the work that is
// left (Compare), and the requirements that a bug report concerns (Search). It
// also writes both down. Where opening a file costs a request, every search
// is bounded and says what it left out.
//
// Compare is in converge.go, and takes a model's gaps through advice.go. Search
// reads a report (bug.go, stack.go) and scores the evidence (rank.go); record.go
// adds the outcome to the feature's fix.md (log.go). Both append tasks by tasks.go.
//
// # Gaps
//
// A ticked task is a gap if none of its source files exists, unless it removes or moves files, or if its Verify
// line names a missing file that no open task names. An uncited requirement is no gap if the code cites it.
// Where tasks cite under half of the requirements, neither is one that a task resembles, nor any if the tasks
// are in another language. A bare FR-003 may be another feature's, so it does not count as citing a retired one.
// New tasks go under a Convergence heading, and an earlier one there holds its gap whether it is open, ticked or
// struck out.
//
// # Bug reports
//
// The evidence, strongest first: the report names the requirement; the nearest reference within 60 lines above a
// frame; another reference in a frame's file, or a task or requirement that names the file; shared words. The
// weights are unmeasured. Frames in a runtime or a dependency, and paths that fit two files, are skipped.
//
// An entry in fix.md has the issue, date, verdict, requirements, reason, error (300 characters at most), files,
// recurrence and task. The verdict is "open" without a model, and new behaviour gets no entry. If the task list
// cannot take the task, it is a checkbox in the entry.
//
// # Limits
//
// Compare searches the source files that tasks name, and the 20 files and 20 tests most related to the spec.
// Search opens 5 files of the trace and every feature, and a model sees 60 requirements. Where each file costs a
// request, Compare opens only 20 named files, and Search 30 task lists and 10 features.
package drift
