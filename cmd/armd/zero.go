package main

import (
	"github.com/spf13/cobra"

	"armd/internal/drives/socketcan"
	"armd/internal/tools/commission"
)

func init() { register(groupCommission, newZeroCommand) }

func newZeroCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "zero {--arm ARM | --config FILE} [JOINT...]",
		Short: "Store the zeros of Damiao, RobStride or Piper motors",
		Long: `Store each motor's zero in the motor, where the maker's own software finds it too.

It says how to pose the arm by hand, shows what each joint reads, and stores nothing until you agree.
It gives no torque, and the daemon must not be running. A JOINT is a number, a name or "gripper";
without any, all are zeroed.`,
		Example: `  armd zero --arm yam
  armd zero --config cell.toml 5 gripper`,
	}
	source := requireCellFlags(cmd, "the cell `FILE`")
	agreed := cmd.Flags().Bool("yes", false, "the arm is in its marked pose: ask nothing")
	cmd.RunE = func(cmd *cobra.Command, joints []string) error {
		cell, err := source.load()
		if err != nil {
			return err
		}
		axes, err := chosenAxes(cell, joints)
		if err != nil {
			return err
		}
		zeroing, err := commission.NewZeroing(cell, axes)
		if err != nil {
			return err
		}
		if zeroing.Out = cmd.OutOrStdout(); !*agreed {
			zeroing.In = cmd.InOrStdin()
		}
		for _, bus := range cell.Drives.Buses {
			port, err := socketcan.Dial(cmd.Context(), bus.Interface)
			if err != nil {
				return err
			}
			defer port.Close()
			zeroing.Ports = append(zeroing.Ports, port)
		}
		return zeroing.Run()
	}
	return cmd
}
