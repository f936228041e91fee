// Package faultrun holds tests that run real specbot processes against the
// sandbox, kill them, and check that nothing acknowledged is lost or doubled.
// They need Unix signals. The long forms run with -full:
//
//	go test ./e2e/faultrun -v -timeout 1h -full -seed 2
package faultrun
