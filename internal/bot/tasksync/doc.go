// Package tasksync gives a feature's tasks their issues ([Batch]), and then keeps
// each issue and its box in agreement ([Syncer.Sync]). Package taskissue decides
// what must change; this one reads GitHub for it and makes the changes.
//
// # Opening issues
//
// The parent is the first of: the issue that /specify ran on, the one in the spec's Issue field, the one that an
// earlier run used, the one issue that the pull request closes, and the one that the command is typed on. Past
// 100 sub-issues, each phase gets an issue. Where GitHub has no sub-issues, a comment lists the tasks. A
// completed story's issue reopens if the story gains a task.
//
// A run of over 30 writes or 60 issues goes to the background, and updates its reply about every five minutes. A
// gate is checked only when the command is typed. A fork's run keeps to the commit that the command saw. If the
// pull request is merged meanwhile, the run goes on from the default branch; if it is closed, the run stops.
//
// # The pull request for ticks
//
// Its branch is specbot/ticks-…. It is closed when it has nothing to change, and replaced when the default
// branch changes one of its lists, unless it holds anyone else's work. If someone closes it, the next change
// opens another. Its branch is deleted afterwards unless that would lose work, though a push in the same instant
// can be lost.
package tasksync
