//go:build unix

package core

import (
	"os"
	"syscall"
)

func ownProcessGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// wake continues a process that a signal has stopped, unless it is gone already.
func wake(process *os.Process) { _ = process.Signal(syscall.SIGCONT) }
