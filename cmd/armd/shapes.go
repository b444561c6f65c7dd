package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"armd/internal/config"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/tools/shapes"
)

func init() { register(groupCommission, newShapesCommand) }

func newShapesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "shapes --robot ARM.urdf --out ARM.toml",
		Short: "Fit capsules around a URDF's geometry, to guard against collisions",
		Long: `Fit capsules around the collision geometry of a URDF, or its visuals where a link has none, and write
a robot file that --robot and a cell's robot key take. armd keeps such a robot off itself.

It reads binary and ASCII STL, boxes, cylinders and spheres. It says how tight the capsules are, and
leaves out the pairs of links that always or never touch.`,
		Example: `  armd shapes --robot arm.urdf --out arm.toml
  armd shapes --robot arm.urdf --package-path ~/ros2_ws/src --tolerance 5mm --out arm.toml`,
		Args: cobra.NoArgs,
	}
	var job shapes.Job
	robot, flags := addRobotFlags(cmd), cmd.Flags()
	out := flags.String("out", "", "the robot `FILE` to write")
	tolerance := flags.String("tolerance", "", "the `LENGTH` by which the capsules should stand off the geometry (default: 1% of the arm's size)")
	flags.IntVar(&job.Capsules, "capsules", shapes.DefaultCapsules, "use at most `N` capsules for one link")
	flags.StringArrayVar(&job.PackagePath, "package-path", nil, "a `FOLDER` in which to look for package:// paths; may be repeated")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		const loosest = 0.2 // m
		if flags.Changed("tolerance") {
			if job.Tolerance, err = units.Parse(*tolerance, units.Length); err != nil || job.Tolerance < config.ThinnestCapsule || job.Tolerance > loosest {
				return usagef("--tolerance takes a length from 2mm to 200mm, not %q", *tolerance)
			}
		}
		switch {
		case *out == "":
			return usagef("give the robot file to write, as --out ARM.toml")
		case job.Capsules < 1 || job.Capsules > kin.MaxCapsules:
			return usagef("--capsules must be from 1 to %d", kin.MaxCapsules)
		}
		if job.Arm, err = robot.arm(); err != nil {
			return err
		}
		result, err := job.Run()
		if err != nil {
			return err
		}
		if err := result.Save(*out); err != nil {
			return err
		}
		result.Report(cmd.OutOrStdout())
		fmt.Fprintf(cmd.OutOrStdout(), "\nWrote %s.\n", *out)
		warn(cmd, result.Warnings...)
		return nil
	}
	return cmd
}
