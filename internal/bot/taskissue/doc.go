// Package taskissue works out which issues a feature's tasks should have, what
// is ready to start, and which side moves when a box and its issue disagree.
// It makes no requests.
//
// A [List] is the work in a task list, and its [Item] values are what gets an
// issue each. An [Issue] is one that exists, with its markers. [Diff] compares
// the two for /taskstoissues, and [PlanMoves], [Follow] and [PlanTicks] keep them in agreement after.
//
// # Which tasks get issues
//
// Sub-tasks do, and their parent does not. An optional task (Kiro's *) does, but its story and feature finish
// without it. An unnumbered task is known by its words, so rewording it makes it a new one.
//
// # Markers
//
// They count only in issues that the App opened. "task" has dir and id: the task's, or "task-" and a hash; on a
// story's issue, the story's or "phase-" and a hash, with its tasks. "sync" has the feature's issue and pull,
// both sides as last seen, gone if the task was removed, the linked waits, and hashes of the title and text. A
// phase's issue has only "group", with dir and id.
package taskissue
