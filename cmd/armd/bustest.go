package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"armd/internal/config"
	"armd/internal/supervisor/plan"
	"armd/internal/tools/bustest"
)

func init() {
	register(groupCommission, newBusTestCommand)
	register(groupCommission, newProveWatchdogCommand)
}

func newBusTestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bustest {--config FILE | --arm ARM}",
		Short: "Time the real buses, and say whether the cell's rate will hold",
		Long: `Run the cell's loop on its real buses and GPIO lines, with the drives disabled and every
CPU busy. For each bus, report the round trip, the longest run of cycles without feedback,
error frames and drops. Then say whether the cell's rate will hold in motion, or which rate
or missed_moving would.

Stop the daemon first. Nothing moves. The exit status is 1 if the rate will not hold.`,
		Example: `  sudo armd bustest --config /etc/armd/cell.toml
  sudo armd bustest --arm yam --duration 10min --json`,
		Args: cobra.NoArgs,
	}
	source := requireCellFlags(cmd, "the cell `FILE`")
	typed := cmd.Flags().String("duration", "10s", "the `TIME` to measure for")
	asJSON := cmd.Flags().Bool("json", false, "answer in JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		duration, err := parseDuration("--duration", *typed)
		if err != nil {
			return err
		}
		cell, err := source.load()
		if err != nil {
			return err
		}
		ctx, stop := untilSignalled(cmd)
		defer stop()
		fmt.Fprintf(cmd.ErrOrStderr(), "Timing the buses for %v.\n", duration)
		result, err := bustest.Measure(ctx, cell, duration)
		if err != nil {
			return err
		}
		if !result.RealTime {
			warn(cmd, "the test had no real-time priority, so the daemon may do better: run it as root")
		}
		if !*asJSON {
			result.Print(cmd.OutOrStdout())
		} else if err := json.NewEncoder(cmd.OutOrStdout()).Encode(result); err != nil {
			return err
		}
		return result.Err()
	}
	return cmd
}

func newProveWatchdogCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "prove-watchdog {--config FILE | --arm ARM} [JOINT…]",
		Short: "Prove that each drive stops by itself when armd falls silent",
		Long: `Give one drive at a time torque, holding its joint where it stands. Then fall silent, and
ask the drive whether it has stopped by itself. Without a JOINT, every drive is tried.

Stop the daemon first. The command says what to see to, and asks before it begins.
It ends at the first drive that fails, with exit status 1.`,
		Example: `  sudo armd prove-watchdog --config /etc/armd/cell.toml
  sudo armd prove-watchdog --arm yam 2 3`,
	}
	source := requireCellFlags(cmd, "the cell `FILE`")
	agreed := cmd.Flags().Bool("yes", false, "begin without asking")
	cmd.RunE = func(cmd *cobra.Command, joints []string) error {
		cell, err := source.load()
		if err != nil {
			return err
		}
		axes, err := chosenAxes(cell, joints)
		if err != nil {
			return err
		}
		if !*agreed {
			fmt.Fprintf(cmd.ErrOrStderr(), "%s\nType yes to begin: ", bustest.Guide(cell))
			answer, _ := bufio.NewReader(cmd.InOrStdin()).ReadString('\n')
			if answer = strings.ToLower(strings.TrimSpace(answer)); answer != "yes" && answer != "y" {
				return errors.New("nothing was done")
			}
		}
		ctx, stop := untilSignalled(cmd)
		defer stop()
		return bustest.ProveWatchdogs(ctx, cell, axes, cmd.OutOrStdout())
	}
	return cmd
}

// chosenAxes is the joints, or the gripper, that were named, or else all of the cell's drives.
func chosenAxes(cell *config.Cell, joints []string) (axes []int, err error) {
	for _, joint := range joints {
		axis, err := plan.AxisIndex(cell, joint)
		if err != nil {
			return nil, err
		}
		axes = append(axes, axis)
	}
	for axis := 0; len(joints) == 0 && axis < len(cell.Drives.Drives); axis++ {
		axes = append(axes, axis)
	}
	return axes, cell.RequireDrives()
}
