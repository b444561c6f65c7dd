package main

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"armd/internal/config"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/ik"
)

func init() { register(groupKinematics, newRobotCommand) }

func newRobotCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "robot",
		Short: "Show a robot as armd understands it",
		Long: `Show a robot's joints with the limits in force, its family and solver, its mount and tool,
and the length that scales σ_min. Limits that no file states are marked.`,
		Example: `  armd robot
  armd robot --robot arm.urdf --tip tool0
  armd robot --config cell.toml --json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf("robot takes no arguments; write --robot %s", args[0])
			}
			return nil
		},
	}
	robot := addRobotFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "answer in JSON, in SI units")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		arm, err := robot.arm()
		if err != nil {
			return err
		}
		summary := summarizeRobot(arm)
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(summary)
		}
		return printRobot(cmd.OutOrStdout(), arm, &summary)
	}
	return cmd
}

// robotSummary is the answer of `armd robot --json`.
type robotSummary struct {
	Name   string         `json:"name"`
	Source string         `json:"source"`
	Base   string         `json:"base,omitempty"`
	Tip    string         `json:"tip,omitempty"`
	Family string         `json:"family"`
	Solver string         `json:"solver"`
	Length float64        `json:"length"`
	Joints []jointSummary `json:"joints"`
	Mount  spatial.Pose   `json:"mount"`
	Tool   spatial.Pose   `json:"tool"`
	Home   []float64      `json:"home"`
}

type jointSummary struct {
	Name         string   `json:"name"`
	Type         string   `json:"type"`
	Min          *float64 `json:"min"` // null when continuous
	Max          *float64 `json:"max"`
	Velocity     float64  `json:"velocity"`
	Acceleration float64  `json:"acceleration"`
	Jerk         float64  `json:"jerk"`
	Assumed      []string `json:"assumed"` // the keys whose values are defaults
}

func summarizeRobot(arm *config.Arm) robotSummary {
	robot, chain := arm.Robot, kin.NewChain(arm.Robot)
	solver, home := ik.New(chain), chain.WorkingPose()
	summary := robotSummary{
		Name: robot.Name, Source: arm.Source, Base: arm.Base, Tip: arm.Tip,
		Family: solver.Family(), Solver: solver.Method(), Length: chain.Length,
		Mount: spatial.JSON(robot.Mount), Tool: spatial.JSON(robot.Tool), Home: home[:chain.N],
	}
	for i, j := range robot.Joints {
		joint := jointSummary{j.Name, j.Type.String(), &j.Min, &j.Max, j.Velocity, j.Acceleration, j.Jerk, arm.AssumedKeys(i)}
		if j.Type == kin.Continuous {
			joint.Min, joint.Max = nil, nil
		}
		summary.Joints = append(summary.Joints, joint)
	}
	return summary
}

func printRobot(out io.Writer, arm *config.Arm, summary *robotSummary) error {
	robot, home := arm.Robot, kin.JointsOf(summary.Home)
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "robot\t%s\n", robot.Name)
	if arm.Tip != "" {
		fmt.Fprintf(w, "chain\t%s to %s\n", arm.Base, arm.Tip)
	}
	fmt.Fprintf(w, "family\t%s\nsolver\t%s\n", summary.Family, summary.Solver)
	fmt.Fprintf(w, "length\t%s, which scales sigma_min\n", units.Format(summary.Length, units.Length))
	for i, pose := range []kin.Pose{robot.Mount, robot.Tool} {
		if pose != kin.Identity {
			fmt.Fprintf(w, "%s\t%s  %s\n", [...]string{"mount", "tool"}[i], spatial.FormatPosition(pose.P, 3), spatial.FormatRotation(pose.R, 3))
		}
	}
	fmt.Fprintf(w, "home\t%s\n\n", spatial.FormatJoints(robot, &home, 1))

	fmt.Fprintln(w, "joint\ttype\tmin\tmax\tvelocity\tacceleration\tjerk")
	for i := range robot.Joints {
		printJoint(w, i, &robot.Joints[i], summary.Joints[i].Assumed)
	}
	if len(arm.Assumed) > 0 {
		fmt.Fprintln(w, "\n* A default, good for simulation only. State it in a [[joint]] entry before running real drives.")
	}
	return w.Flush()
}

func printJoint(w io.Writer, index int, joint *kin.Joint, assumed []string) {
	limit := func(key string, value float64, kind units.Kind) string {
		switch {
		case !kin.Finite(value):
			return "-"
		case slices.Contains(assumed, key):
			return units.Format(value, kind) + " *"
		}
		return units.Format(value, kind)
	}
	kind := spatial.KindOf(joint)
	fmt.Fprintf(w, "%d %s\t%v\t%s\t%s\t%s\t%s\t%s\n", index+1, joint.Name, joint.Type,
		limit("min", joint.Min, kind), limit("max", joint.Max, kind), limit("velocity", joint.Velocity, kind.Rate()),
		limit("acceleration", joint.Acceleration, kind.Rate().Rate()), limit("jerk", joint.Jerk, kind.Rate().Rate().Rate()))
}
