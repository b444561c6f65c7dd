package main

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"armd/internal/format/jsonlines"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
)

func init() { register(groupKinematics, newFKCommand) }

func newFKCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fk [Q1 Q2 …]",
		Short: "Give the tool's pose at some joint values",
		Long: `Give the tool's pose in the world frame, and σ_min, at one value for each joint.

With --json and no values, read one {"q":[…]} a line from standard input, and answer each
with position, rotation, quaternion, jacobian and sigma_min in SI units, or with an error.`,
		Example: `  armd fk 0 -90deg 90deg -90deg -90deg 0
  armd fk --robot arm.urdf --jacobian 0 0.5 -1 0 pi/2 0
  echo '{"q":[0,-1.5,1.5,0,1.5,0]}' | armd fk --json`,
	}
	robot := addRobotFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "answer in JSON; without values, read JSON lines")
	withJacobian := cmd.Flags().Bool("jacobian", false, "show the Jacobian too")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 && !*asJSON {
			return usagef("give one value for each joint, or --json to read them from standard input")
		}
		arm, err := robot.arm()
		if err != nil {
			return err
		}
		chain, out := kin.NewChain(arm.Robot), cmd.OutOrStdout()
		if len(args) == 0 {
			return streamFK(chain, cmd.InOrStdin(), out)
		}
		q, err := spatial.ParseJoints(arm.Robot, args)
		if err != nil {
			return err
		}
		if err := spatial.CheckLimits(arm.Robot, &q); err != nil {
			warn(cmd, err.Error())
		}
		if *asJSON {
			return json.NewEncoder(out).Encode(spatial.Forward(chain, &q))
		}
		printFK(out, chain, &q, *withJacobian)
		return nil
	}
	return cmd
}

func streamFK(chain *kin.Chain, in io.Reader, out io.Writer) error {
	type request struct {
		Q spatial.Numbers `json:"q"`
	}
	return jsonlines.Answer(in, out, func(r *request) (any, error) {
		q, err := r.Q.Joints(chain.Robot)
		if err != nil {
			return nil, fmt.Errorf(`"q": %w`, err)
		}
		return spatial.Forward(chain, &q), nil
	})
}

func printFK(out io.Writer, chain *kin.Chain, q *kin.Joints, withJacobian bool) {
	pose, answer := chain.Forward(q), spatial.Forward(chain, q)
	fmt.Fprintln(out, "position ", spatial.FormatPosition(pose.P, 3))
	fmt.Fprintln(out, "rotation ", spatial.FormatRotation(pose.R, 3))
	fmt.Fprintln(out, "sigma_min", units.Fixed(answer.SigmaMin, 4))
	if !withJacobian {
		return
	}
	fmt.Fprintln(out, "jacobian  (SI, a column for each joint)")
	for i, name := range []string{"x", "y", "z", "rx", "ry", "rz"} {
		fmt.Fprintf(out, "  %-2s", name)
		for _, entry := range answer.Jacobian[i] {
			fmt.Fprintf(out, " %10s", units.Fixed(entry, 6))
		}
		fmt.Fprintln(out)
	}
}
