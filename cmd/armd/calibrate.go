package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"armd/internal/format/units"
	"armd/internal/tools/calib"
)

func init() { register(groupCommission, newCalibrateCommand) }

func newCalibrateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "calibrate --out FIT.toml POINTS.csv",
		Short: "Fit a robot's geometry to measured tool points, or its masses to its torques",
		Long: `Fit the links, joint offsets, base and tool of a robot to tool points that an instrument has
measured, and write a robot file that --robot and a cell's robot key take.

POINTS.csv has the columns q1 … qn, x, y and z; - is standard input. Values are radians and metres
unless a heading gives its unit, as in "q1 (deg)" and "x (mm)". The instrument may stand anywhere.

With --propose, print poses to measure instead. An arm with capsules is free at each.

With --gravity, fit the masses and friction of an arm with torque motors. With --payload, weigh what it
carries, and print the payload line for it. Both MOVE THE ARM of the running daemon, slowly, about the
pose that it stands in: enable it first, with room all round. Given a trace, they read that instead.`,
		Example: `  armd calibrate --robot arm.urdf --propose 80 > points.csv     # then measure, and fill in x, y, z
  armd calibrate --robot arm.urdf --out fit.toml points.csv
  armd calibrate --config cell.toml --keep-base --keep-tool --out fit.toml tracker.csv
  armd calibrate --arm yam --gravity --out fit.toml
  armd calibrate --arm yam --payload`,
	}
	var job calib.Job
	robot, flags := addRobotFlags(cmd), cmd.Flags()
	flags.StringVar(&job.Out, "out", "", "the robot `FILE` to write")
	flags.StringVar(&job.Plot, "plot", "", "the SVG `FILE` to write (default: beside --out)")
	flags.StringVar(&job.Units.Length, "length-unit", "", "the `UNIT` of lengths whose heading has none (default m)")
	flags.StringVar(&job.Units.Angle, "angle-unit", "", "the `UNIT` of angles whose heading has none (default rad)")
	flags.BoolVar(&job.Keep.Base, "keep-base", false, "keep the present world frame, and not the instrument's")
	flags.BoolVar(&job.Keep.Tool, "keep-tool", false, "keep the present tool point, and not the instrument's target")
	count := flags.Int("propose", 0, "print `N` well-spread poses to measure, as CSV")
	cmd.MarkFlagsMutuallyExclusive("propose", "out")
	weighing := addMassFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if weighing.chosen() {
			return weighing.run(cmd, robot, &job, args)
		}
		proposing := flags.Changed("propose")
		if err := checkCalibrateUsage(&job, args, proposing); err != nil {
			return err
		}
		if job.Cell, err = robot.offlineCell(); err != nil {
			return err
		}
		if proposing {
			poses, err := calib.Propose(job.Cell.Robot, job.Cell.Safety.Zones, *count)
			if err != nil {
				return err
			}
			warn(cmd, "these poses are checked only against capsules and zones, and the moves between them not at all: try each slowly first")
			return calib.WritePoses(cmd.OutOrStdout(), job.Cell.Robot, poses)
		}
		job.Points, job.Stdin, job.Plot = args[0], cmd.InOrStdin(), cmp.Or(job.Plot, calib.PlotBeside(job.Out))
		result, err := job.Run()
		if err != nil {
			return err
		}
		err = result.Report(cmd.OutOrStdout())
		fmt.Fprintf(cmd.OutOrStdout(), "\nWrote %s and %s.\n", job.Out, job.Plot)
		warn(cmd, result.Warnings...)
		return err
	}
	return cmd
}

func checkCalibrateUsage(job *calib.Job, args []string, proposing bool) error {
	_, isLength := units.Scale(job.Units.Length, units.Length)
	_, isAngle := units.Scale(job.Units.Angle, units.Angle)
	switch {
	case proposing && len(args) > 0:
		return usagef("--propose reads no file; it prints the poses")
	case !proposing && (len(args) != 1 || job.Out == ""):
		return usagef("give one file of points and --out FIT.toml, or --propose N")
	case !isLength:
		return usagef("--length-unit takes a unit such as m, mm or in, not %q", job.Units.Length)
	case !isAngle:
		return usagef("--angle-unit takes a unit such as rad or deg, not %q", job.Units.Angle)
	}
	return nil
}
