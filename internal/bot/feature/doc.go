// Package feature works out which feature a command is about ([Finder]), starts
// new ones ([Creator]), and reads a feature from its workspace.
//
// # New features
//
// A spec's pull request refers to its issue without closing it, and its description is never edited. On an open
// pull request, a branch named like 015-fines gives the folder its name; otherwise the ref
// refs/specbot/pull-N/NNN-name holds the number until the merge.
//
// # Merged features
//
// While a follow-up pull request is open, commands on the feature's issue work on its branch, so /converge
// compares that branch's code. The task commands use its list until the default branch changes that list.
package feature
