package dryrun

import (
	"os/exec"
	"strconv"
	"syscall"
)

// shell runs a command line. cmd.exe has its own rules for quotes, so it gets the line as typed.
func shell(command string) *exec.Cmd {
	cmd := exec.Command("cmd.exe")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd.exe /S /C "` + command + `"`}
	return cmd
}

// killTree ends whatever is left of what shell started.
func killTree(pid int) { _ = exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(pid)).Run() }
