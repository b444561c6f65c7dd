package main

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"armd/internal/format/units"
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
		const shortest, longest = 0.1, 7 * 24 * 3600
		seconds, err := units.Parse(*typed, units.Time)
		if duration, goErr := time.ParseDuration(*typed); goErr == nil { // such as 1h30m
			seconds, err = duration.Seconds(), nil
		}
		if err != nil {
			return usagef("--duration: %v", err)
		}
		if seconds < shortest || seconds > longest {
			return usagef("--duration must be from 100ms to a week")
		}
		cell, err := robot.cell()
		if err != nil {
			return err
		}
		ctx, stop := untilSignalled(cmd)
		defer stop()
		duration := time.Duration(seconds*1e9 + 0.5)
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
