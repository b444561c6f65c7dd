package main

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"armd/internal/tools/latency"
)

func init() { register(groupDaemon, newLatencyCommand) }

func newLatencyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "latency",
		Short: "Time the real loop on this machine",
		Long: `Time the real loop on this machine, while it jogs a simulated arm. It opens no
CAN interface or GPIO line. With --config it takes that cell's rate, priority and CPU.

Do not run it beside an arm at work: the two loops would compete. Ctrl-C ends
it early, with the figures so far.`,
		Example: `  sudo armd latency
  sudo armd latency --load --duration 600s --config /etc/armd/cell.toml
  sudo armd latency --load --json`,
		Args: cobra.NoArgs,
	}
	robot, flags := addRobotFlags(cmd), cmd.Flags()
	typed := flags.String("duration", "10s", "the `TIME` to measure for")
	load := flags.Bool("load", false, "keep every CPU busy, and make the supervisor serve requests and collect garbage")
	asJSON := flags.Bool("json", false, "answer in JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		duration, err := parseDuration("--duration", *typed)
		if err != nil {
			return err
		}
		cell, err := robot.cell()
		if err != nil {
			return err
		}
		ctx, stop := untilSignalled(cmd)
		defer stop()
		result, err := latency.Measure(ctx, latency.Options{Cell: cell, Duration: duration, Load: *load, Started: func() {
			fmt.Fprintf(cmd.ErrOrStderr(), "Timing the loop for %v.\n", duration)
		}})
		if err != nil {
			return err
		}
		for _, lack := range result.Lacks {
			fmt.Fprintln(cmd.ErrOrStderr(), "armd: warning:", lack)
		}
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(result)
		}
		result.Print(cmd.OutOrStdout())
		return nil
	}
	return cmd
}
