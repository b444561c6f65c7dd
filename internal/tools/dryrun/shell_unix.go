//go:build unix

package dryrun

import (
	"os/exec"
	"syscall"
)

// shell runs a command line in a process group of its own.
func shell(command string) *exec.Cmd {
	cmd := exec.Command("/bin/sh", "-c", command)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd
}

// killTree ends whatever is left of what shell started.
func killTree(pid int) { _ = syscall.Kill(-pid, syscall.SIGKILL) }
