// Package faultrun holds tests that run real specbot processes against the
// sandbox, kill them, and check that nothing acknowledged is lost or doubled.
// They need Unix signals. The long forms run with -full:
//
//	go test ./e2e/faultrun -v -timeout 1h -full -seed 2
//
// In the fault run, each repository has four issues that compete for numbers, and each gets five commands. Redis
// is down once for 1 s and once for longer than a lease. The test redelivers refused webhooks itself. The seed
// fixes the commands, their order and the kills; which request meets which fault also depends on the scheduler.
// Each replica keeps its own mirrors, which its successor takes over, and git's requests fail as often as the rest.
// The audit is itself tested with 15 doctored states. Without -full, 60 commands run on each store.
//
// Other tests kill the process before, after and during each write of /specify, /plan and /tasks, and leave
// missed webhooks to three replicas.
package faultrun
