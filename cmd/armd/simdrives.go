package main

import (
	"errors"
	"fmt"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/tools/simhost"
)

func init() { register(groupDaemon, newSimDrivesCommand) }

type simDrivesFlags struct {
	source            *cellFlags
	start, deviceFile string
	interactive       bool
}

func newSimDrivesCommand() *cobra.Command {
	var f simDrivesFlags
	cmd := &cobra.Command{
		Use:   "sim-drives {--config FILE | --arm ARM}",
		Short: "Simulate a cell's drives on its CAN interfaces",
		Long: `Simulate a cell's drives and joints on its CAN interfaces, for 'armd run', 'armd scan'
or any other master to talk to. It runs until Ctrl-C or SIGTERM.

A CiA 402 drive has the objects of the device_file that the cell gives it, or else a
built-in dictionary. With --interactive, each line of stdin gets one line in answer:
  sim drive ...  and  sim bus ...   cause a fault, as in a script
  show                              the true state of the joints, as JSON`,
		Example: `  armd sim-drives --config configs/vcan.toml
  armd sim-drives --config cell.toml --device-file vendor.eds
  echo 'sim drive 3 mute' | armd sim-drives --config configs/vcan.toml --interactive`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	f.source = requireCellFlags(cmd, "the cell `FILE`, which names the buses and drives")
	flags.StringVar(&f.start, "start", "", "where the joints are at first, as `Q1,Q2,...` (default: a working pose)")
	flags.StringVar(&f.deviceFile, "device-file", "", "an EDS or DCF `FILE` with the objects of every CiA 402 drive, whatever the cell says")
	flags.BoolVar(&f.interactive, "interactive", false, "take faults and questions from stdin")
	return cmd
}

func (f *simDrivesFlags) run(cmd *cobra.Command) error {
	cell, err := f.source.load()
	if err != nil {
		return err
	}
	options := simhost.Options{
		Cell: cell, Start: kin.NewChain(cell.Robot).WorkingPose(), DeviceFile: f.deviceFile,
		Warn: func(warning string) { fmt.Fprintln(cmd.ErrOrStderr(), "armd: warning:", warning) },
	}
	if f.start != "" {
		if options.Start, err = spatial.ParseJoints(cell.Robot, []string{f.start}); err != nil {
			return usagef("--start: %w", err)
		}
	}
	host, err := simhost.Open(options)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGINT, syscall.SIGTERM)
	defer stop()
	fmt.Fprintf(cmd.ErrOrStderr(), "%s\nNext, in another terminal: armd run %s\n", host, f.source)
	if f.interactive {
		go host.Converse(cmd.InOrStdin(), cmd.OutOrStdout())
	}
	return errors.Join(host.Run(ctx), host.Close())
}
