package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"armd/configs"
	"armd/internal/config"
)

// robotFlags choose the robot, on its own or in its cell.
type robotFlags struct {
	cmd                      *cobra.Command
	robot, base, tip, config string
}

// addRobotFlags gives a command --robot, --base, --tip and --config.
func addRobotFlags(cmd *cobra.Command) *robotFlags {
	f, flags := &robotFlags{cmd: cmd}, cmd.Flags()
	flags.StringVar(&f.robot, "robot", config.DefaultRobot,
		"the `ROBOT`: a URDF or robot TOML file, or one of "+strings.Join(configs.Robots(), ", "))
	flags.StringVar(&f.base, "base", "", "the `LINK` of a URDF at which the arm begins")
	flags.StringVar(&f.tip, "tip", "", "the `LINK` of a URDF at which the arm ends")
	flags.StringVar(&f.config, "config", "", "a cell `FILE`, which names its robot")
	for _, name := range []string{"robot", "base", "tip"} {
		cmd.MarkFlagsMutuallyExclusive("config", name)
	}
	return f
}

// cell loads the cell file, or puts the robot in a simulated cell. The caller shows its Warnings.
func (f *robotFlags) cell() (*config.Cell, error) {
	for _, name := range []string{"robot", "config"} {
		if flag := f.cmd.Flags().Lookup(name); flag.Changed && flag.Value.String() == "" {
			return nil, usagef("--%s is empty", name)
		}
	}
	if f.config != "" {
		return config.LoadCell(f.config)
	}
	arm, err := config.LoadArm(f.robot, f.base, f.tip)
	if err != nil {
		return nil, err
	}
	return arm.SimulatedCell(), nil
}

// offlineCell is cell for work that moves nothing. It warns of what is doubtful in the robot's description.
func (f *robotFlags) offlineCell() (*config.Cell, error) {
	cell, err := f.cell()
	if err != nil {
		return nil, err
	}
	warn(f.cmd, cell.Doubts...)
	return cell, nil
}

// arm is the robot of offlineCell.
func (f *robotFlags) arm() (*config.Arm, error) {
	cell, err := f.offlineCell()
	if err != nil {
		return nil, err
	}
	return &cell.Arm, nil
}

func warn(cmd *cobra.Command, warnings ...string) {
	for _, warning := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "armd: warning:", warning)
	}
}
