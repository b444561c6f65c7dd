package main

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"armd/internal/format/jsonlines"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/dynamics"
)

func init() { register(groupKinematics, newTorqueCommand) }

type torqueAnswer struct {
	Gravity []float64 `json:"gravity"`
	Tau     []float64 `json:"tau"`
}

func newTorqueCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "torque [Q1 Q2 …]",
		Short: "Give the torques that hold or move the arm",
		Long: `Give the torque with which each joint holds the arm still, at one value for each joint.
It is that of the rigid bodies alone: the links, the tool and --payload, without rotors or friction.

With --json and no values, read one {"q":[…],"v":[…],"a":[…]} a line from standard input, and answer
each with gravity and tau in SI units, or with an error. The speeds v and accelerations a may be left out.`,
		Example: `  armd torque --arm yam 0 90deg 90deg 0 0 0
  armd torque --robot arm.urdf --payload 2kg 0 0.5 -1 0 pi/2 0
  echo '{"q":[0,1,1,0,0,0],"a":[0,2,0,0,0,0]}' | armd torque --arm yam --json`,
	}
	robot := addRobotFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "answer in JSON; without values, read JSON lines")
	payload := cmd.Flags().String("payload", "0kg", "a `MASS` at the TCP")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 && !*asJSON {
			return usagef("give one value for each joint, or --json to read them from standard input")
		}
		mass, err := units.Parse(*payload, units.Mass)
		if err != nil {
			return usagef("--payload: %w", err)
		}
		if mass < 0 || mass > dynamics.MaxPayload {
			return usagef("--payload must be from 0 to %d kg", dynamics.MaxPayload)
		}
		arm, err := robot.arm()
		if err != nil {
			return err
		}
		if err := arm.RequireMasses("torques need"); err != nil {
			return err
		}
		warn(cmd, arm.MassDoubts()...)
		model, out := dynamics.New(arm.Robot), cmd.OutOrStdout()
		model.SetPayload(kin.Inertia{Mass: mass, Centre: arm.Robot.Tool.P})
		if len(args) == 0 {
			return streamTorque(arm.Robot, model, cmd.InOrStdin(), out)
		}
		q, err := spatial.ParseJoints(arm.Robot, args)
		if err != nil {
			return err
		}
		if err := spatial.CheckLimits(arm.Robot, &q); err != nil {
			warn(cmd, err.Error())
		}
		answer := torques(model, &q, &kin.Joints{}, &kin.Joints{})
		if *asJSON {
			return json.NewEncoder(out).Encode(answer)
		}
		table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
		for j, torque := range answer.Gravity {
			fmt.Fprintf(table, "%s\t%12s\n", spatial.JointLabel(arm.Robot, j), units.FormatDecimals(torque, spatial.EffortOf(&arm.Robot.Joints[j]), 3))
		}
		return table.Flush()
	}
	return cmd
}

func torques(model *dynamics.Model, q, v, a *kin.Joints) torqueAnswer {
	var gravity, tau kin.Joints
	model.Gravity(q, &gravity)
	model.Inverse(q, v, a, &tau)
	return torqueAnswer{gravity[:model.N], tau[:model.N]}
}

func streamTorque(robot *kin.Robot, model *dynamics.Model, in io.Reader, out io.Writer) error {
	type request struct {
		Q spatial.Numbers `json:"q"`
		V spatial.Numbers `json:"v"`
		A spatial.Numbers `json:"a"`
	}
	return jsonlines.Answer(in, out, func(r *request) (any, error) {
		var state [3]kin.Joints
		for i, given := range []spatial.Numbers{r.Q, r.V, r.A} {
			var err error
			if state[i], err = given.Joints(robot); err != nil && (i == 0 || given != nil) {
				return nil, fmt.Errorf(`"%c": %w`, "qva"[i], err)
			}
		}
		return torques(model, &state[0], &state[1], &state[2]), nil
	})
}
