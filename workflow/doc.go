// Package workflow decides what each command and event does. GitHub holds the
// state: every job reads what is true now and changes only the difference, so
// it can be run again from any point.
//
// # The main types
//
// An attempt is one try at one job, and remembers what it has read. A call is
// one command within an attempt; what its function returns is the reply, and so
// is an error made by refuse. A workspace is the branch that a command reads and
// commits to. An inspection is a pull request at one head, which the checks share.
//
// To follow a command, read call.go, plan.go, feature.go and commit.go. To
// follow a push, read events.go and recheck.go.
//
// # The files
//
// Each command has a file of its name, listed in commands.go, and further files
// that begin with that name where it needs them. The others are:
//
//	workflow, attempt, failure  taking a job, its saved progress, and giving up
//	call, args, reply*, thread  running commands, and the one comment that answers each
//	trusted                     the default branch and its policy
//	feature*                    which feature a command means; numbering a new one
//	workspace, commit           branches, and making a commit land once
//	drafting*                   what a drafter is told, and what a model may spend
//	events, recheck, inspection what happens to a pull request, and judging it again
//	check_*, report             the three check runs; the report and the stage label
//	approval_*                  weighing reviews, asking for them, and gates
//	task_issues, step*          reading task issues, and keeping them in step with their boxes
package workflow
