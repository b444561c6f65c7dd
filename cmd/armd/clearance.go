package main

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"armd/internal/format/jsonlines"
	"armd/internal/format/spatial"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/safety/zone"
)

func init() { register(groupKinematics, newClearanceCommand) }

// clearanceAnswer has no clearance and no pair for an arm in which nothing can touch.
type clearanceAnswer struct {
	Collides  bool     `json:"collides"`
	Clearance *float64 `json:"clearance"`
	Between   []string `json:"between"`

	sentence string
}

func newClearanceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "clearance [Q1 Q2 …]",
		Short: "Give the arm's least distance from itself and its zones",
		Long: `Give the least distance between two of the arm's links, or a link and a zone that applies to the links,
at one value for each joint. It is measured between capsules, and is negative where they overlap.

With --json and no values, read one {"q":[…]} a line from standard input, and answer each
with collides, clearance in metres and the two names in between, or with an error.`,
		Example: `  armd clearance 0 -90deg 160deg 0 0 0
  echo '{"q":[0,-1.5,3,0,0,0]}' | armd clearance --json`,
	}
	robot := addRobotFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "answer in JSON; without values, read JSON lines")
	tool := cmd.Flags().String("tool", "", "count the links of the tool of this `NAME`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 && !*asJSON {
			return usagef("give one value for each joint, or --json to read them from standard input")
		}
		cell, err := robot.offlineCell()
		if err != nil {
			return err
		}
		chain, shape := kin.NewChain(cell.Robot), &cell.Robot.Shape
		if len(shape.Links) == 0 {
			return text.Errorf(cell.Source, 0, "the robot has no capsules: fit them to its URDF with `armd shapes`")
		}
		if chain.Fitted = shape.Fitting(*tool); *tool != "" && chain.Fitted == 0 {
			return fmt.Errorf("no [[link]] belongs to a tool %q; %s", *tool, text.Suggest(*tool, shape.Tools))
		}
		model := collide.NewModel(chain, zone.Barriers(cell.Safety.Zones))
		if len(args) == 0 {
			type request struct {
				Q spatial.Numbers `json:"q"`
			}
			return jsonlines.Answer(cmd.InOrStdin(), cmd.OutOrStdout(), func(r *request) (any, error) {
				q, err := r.Q.Joints(cell.Robot)
				if err != nil {
					return nil, fmt.Errorf(`"q": %w`, err)
				}
				return answerClearance(model, &q), nil
			})
		}
		q, err := spatial.ParseJoints(cell.Robot, args)
		if err != nil {
			return err
		}
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(answerClearance(model, &q))
		}
		fmt.Fprintln(cmd.OutOrStdout(), answerClearance(model, &q).sentence)
		return nil
	}
	return cmd
}

func answerClearance(model *collide.Model, q *kin.Joints) clearanceAnswer {
	pair, clearance := model.Nearest(q)
	if !kin.Finite(clearance) {
		return clearanceAnswer{Between: []string{}, sentence: "free: no pair of links is kept apart"}
	}
	names := model.Names(pair)
	answer := clearanceAnswer{Collides: clearance <= 0, Clearance: &clearance, Between: names[:]}
	answer.sentence = fmt.Sprintf("free: %s are nearest, %s apart", model.Describe(pair), units.Format(clearance, units.Length))
	if answer.Collides {
		answer.sentence = fmt.Sprintf("collides: %s overlap by %s", model.Describe(pair), units.Format(-clearance, units.Length))
	}
	return answer
}
