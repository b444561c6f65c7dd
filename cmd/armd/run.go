package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"armd/internal/core"
	"armd/internal/daemon"
)

func init() {
	register(groupDaemon, newRunCommand)
	register(groupDaemon, func() *cobra.Command {
		return &cobra.Command{
			Use: core.Subcommand, Short: "The real-time process, which run and demo start", Hidden: true, Args: cobra.NoArgs,
			RunE: func(*cobra.Command, []string) error { return core.Main() },
		}
	})
}

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run {--config FILE | --arm ARM}",
		Short: "Control an arm over SocketCAN and GPIO",
		Long: `Control an arm over SocketCAN and GPIO.

armd waits for the cell's drives, and then stays disabled until "armd enable".
Ctrl-C and SIGTERM brake the arm, disable it and exit.`,
		Example: `  armd run --arm yam
  armd run --config /etc/armd/cell.toml
  armd run --config configs/vcan.toml --state ./state --listen 127.0.0.1:8471`,
		Args: cobra.NoArgs,
	}
	source := requireCellFlags(cmd, "the cell `FILE`")
	where := addDaemonFlags(cmd, false)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		places, err := where.places()
		if err != nil {
			return err
		}
		cell, err := source.load()
		if err != nil {
			return err
		}
		return serve(cmd, daemon.Options{Cell: cell, Places: places}, func(d *daemon.Daemon) {
			if terminalWidth(cmd.OutOrStdout()) > 0 { // the link holds the token, which no log should
				fmt.Fprintln(cmd.OutOrStdout(), "The pendant:", d.Pendant)
			}
		})
	}
	return cmd
}

// terminalWidth is 0 for anything but a terminal.
func terminalWidth(stream any) int {
	file, ok := stream.(*os.File)
	if !ok {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return 0
	}
	return cmp.Or(width, 80) // a serial console knows no size
}
