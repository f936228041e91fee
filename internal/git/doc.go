// Package git reads a repository by running the system's git: a commit's files
// ([Tree]), comparisons, trial merges, log and blame. The command line opens a
// checkout with [Open], and the server a mirror with [OpenBare].
//
// From git 2.31 on, nothing in a repository is run: no hook, filter, diff driver or submodule.
// Names never reach git where it could take them for options, and every call has
// a time limit. In a mirror git reads no user or system configuration. In a
// checkout it does, since that says whether the folder is trusted, which files
// are ignored and how lines end; the settings that shape its output are overridden.
package git
