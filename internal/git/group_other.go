//go:build !unix

package git

import "os/exec"

// cancelAsGroup does nothing here: git's children end when their pipes close.
func cancelAsGroup(*exec.Cmd) {}
