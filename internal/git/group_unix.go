//go:build unix

package git

import (
	"os/exec"
	"syscall"
)

// cancelAsGroup makes cancelling cmd kill its children too. A fetch's would otherwise go on downloading.
func cancelAsGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
