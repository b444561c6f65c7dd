package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"armd/configs"
	"armd/internal/config"
	"armd/internal/kin"
)

// cellFlags choose a cell: a file, or that of a ready arm.
type cellFlags struct {
	cmd                  *cobra.Command
	config, ready, iface string
}

// addCellFlags gives a command --config, --arm and --interface.
func addCellFlags(cmd *cobra.Command, usage string) *cellFlags {
	f, flags := &cellFlags{cmd: cmd}, cmd.Flags()
	flags.StringVar(&f.config, "config", "", usage)
	flags.StringVar(&f.ready, "arm", "", "a ready `ARM`, in place of a cell file: "+strings.Join(configs.Arms(), ", "))
	flags.StringVar(&f.iface, "interface", config.ReadyInterface, "with --arm: its CAN `INTERFACE`")
	cmd.MarkFlagsMutuallyExclusive("config", "arm")
	return f
}

// requireCellFlags is addCellFlags for a command that needs a cell.
func requireCellFlags(cmd *cobra.Command, usage string) *cellFlags {
	f := addCellFlags(cmd, usage)
	cmd.MarkFlagsOneRequired("config", "arm")
	return f
}

func (f *cellFlags) given() bool {
	return f.cmd.Flags().Changed("config") || f.cmd.Flags().Changed("arm")
}

// load reads the cell. It returns nil if none was given.
func (f *cellFlags) load() (*config.Cell, error) {
	switch flags := f.cmd.Flags(); {
	case flags.Changed("arm"):
		return config.ReadyCell(f.ready, f.iface)
	case flags.Changed("interface"):
		return nil, usagef("--interface goes with --arm; a cell file names its own")
	case !flags.Changed("config"):
		return nil, nil
	case f.config == "":
		return nil, usagef("--config is empty")
	}
	return config.LoadCell(f.config)
}

// String gives the flags as they would be typed.
func (f *cellFlags) String() string {
	switch {
	case f.ready == "":
		return "--config " + f.config
	case f.iface != config.ReadyInterface:
		return "--arm " + f.ready + " --interface " + f.iface
	}
	return "--arm " + f.ready
}

// robotFlags choose the robot, on its own or in its cell.
type robotFlags struct {
	*cellFlags
	robot, base, tip string
}

// addRobotFlags gives a command --robot, --base, --tip and the flags of a cell.
func addRobotFlags(cmd *cobra.Command) *robotFlags {
	f, flags := &robotFlags{cellFlags: addCellFlags(cmd, "a cell `FILE`, which names its robot")}, cmd.Flags()
	flags.StringVar(&f.robot, "robot", config.DefaultRobot,
		"the `ROBOT`: a URDF or robot TOML file, or one of "+strings.Join(configs.Robots(), ", "))
	flags.StringVar(&f.base, "base", "", "the `LINK` of a URDF at which the arm begins")
	flags.StringVar(&f.tip, "tip", "", "the `LINK` of a URDF at which the arm ends")
	for _, name := range []string{"robot", "base", "tip"} {
		cmd.MarkFlagsMutuallyExclusive("config", name)
		cmd.MarkFlagsMutuallyExclusive("arm", name)
	}
	return f
}

// cell loads the cell file, or puts the robot in a simulated cell. The caller shows its Warnings.
func (f *robotFlags) cell() (*config.Cell, error) {
	if cell, err := f.load(); cell != nil || err != nil {
		return cell, err
	}
	if f.robot == "" {
		return nil, usagef("--robot is empty")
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
	f.name(cell.Robot)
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

// name says which robot an answer is for, since a daemon may be running another. A program
// that asks for JSON, and has chosen the robot itself, is not told.
func (f *robotFlags) name(robot *kin.Robot) {
	asJSON, _ := f.cmd.Flags().GetBool("json")
	switch chosen := f.given() || f.cmd.Flags().Changed("robot"); {
	case !chosen:
		fmt.Fprintf(f.cmd.ErrOrStderr(), "armd: for the %s, which is the default; choose another robot with --robot, --config or --arm\n", robot.Name)
	case !asJSON && f.cmd.Name() != "robot": // whose answer begins with the name
		fmt.Fprintf(f.cmd.ErrOrStderr(), "armd: for the %s\n", robot.Name)
	}
}

func warn(cmd *cobra.Command, warnings ...string) {
	for _, warning := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "armd: warning:", warning)
	}
}
