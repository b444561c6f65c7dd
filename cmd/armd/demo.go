package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"armd/internal/api/client"
	"armd/internal/daemon"
	"armd/internal/tools/tour"
)

func init() { register(groupDaemon, newDemoCommand) }

const demoWelcome = `
The simulated %s is waiting, disabled. Open the pendant:

  %s

or type, in another terminal:

%s  armd enable
  armd jog world z -50mm/s for 1s
  armd status

Ctrl-C stops and disables the arm, and exits.

`

func newDemoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run the whole controller on a simulated arm",
		Long: `Run the whole controller on a simulated arm. It needs no root, CAN or file.

The arm starts disabled, and waits for commands or the pendant.`,
		Example: `  armd demo --tour
  armd demo
  armd demo --arm yam
  armd demo --robot my_arm.urdf --listen 127.0.0.1:8471`,
		Args: cobra.NoArgs,
	}
	robot, where := addRobotFlags(cmd), addDaemonFlags(cmd, true)
	touring := cmd.Flags().Bool("tour", false, "play a short script with a live readout, and exit")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		options := daemon.Options{Simulated: true}
		if !*touring || where.anyGiven() { // a plain tour takes no socket, port or folder, so none can be in its way
			if options.Places, err = where.places(); err != nil {
				return err
			}
		}
		if options.Cell, err = robot.cell(); err != nil {
			return err
		}
		if *touring {
			return playTour(cmd, options)
		}
		return serve(cmd, options, func(d *daemon.Daemon) {
			export := ""
			if cmd.Flags().Changed("socket") {
				export = fmt.Sprintf("  export %s='%s'\n", client.SocketVariable, strings.ReplaceAll(options.Places.Socket, "'", `'\''`))
			}
			fmt.Fprintf(cmd.OutOrStdout(), demoWelcome, options.Cell.Robot.Name, d.Pendant, export)
		})
	}
	return cmd
}

func playTour(cmd *cobra.Command, options daemon.Options) error {
	ctx, stop := untilSignalled(cmd)
	defer stop()
	t := tour.New(options.Cell, cmd.OutOrStdout(), terminalWidth(cmd.OutOrStdout()))
	options.Watch = t.Watch
	return daemon.Drive(ctx, options, "the tour", func(ctx context.Context, d *daemon.Daemon, run daemon.RunLine) error {
		if d.Pendant != "" {
			fmt.Fprintln(cmd.OutOrStdout(), "Watch it at", d.Pendant)
		}
		return t.Play(ctx, run, d.Core.RealTime)
	})
}
