package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"
)

// linuxOnly are the commands that need SocketCAN or real-time scheduling, or check a machine for them.
var linuxOnly = []string{"bustest", "check", "demo", "latency", "prove-watchdog", "run", "scan", "sdo", "sim-drives", "zero"}

// checkSystem refuses a command that cannot work on a system, named as in GOOS.
func checkSystem(cmd *cobra.Command, system string) error {
	if system == "linux" || cmd.Parent() != cmd.Root() || !slices.Contains(linuxOnly, cmd.Name()) {
		return nil
	}
	return fmt.Errorf("%s needs Linux; on this system use dryrun, the offline commands, or --socket with the link to a daemon on another machine", cmd.Name())
}
