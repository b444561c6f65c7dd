package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"armd/internal/format/jsonlines"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/kin/ik/query"
	"armd/internal/safety/zone"
)

func init() { register(groupKinematics, newIKCommand) }

func newIKCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ik [X Y Z [ROLL PITCH YAW]]",
		Short: "List every way in which the arm can reach a pose",
		Long: `List the joint values that put the tool at a pose in the world frame, nearest the seed first.
Those in which the links collide are marked, and come last.
Without angles, any orientation will do. If there are none, say why, and give the nearest pose.

With --json and no pose, read one {"position":[…],"rotation":[…],"seed":[…]} a line from
standard input, and answer each with its solutions in SI units, or with an error.`,
		Example: `  armd ik 600mm 200mm 300mm 180deg 0 0
  armd ik --robot puma600 --all --seed 0,-45deg,90deg,0,45deg,0 0.4 0.2 0.6 0 45deg 0
  armd ik --robot iiwa14 --self-motion 8 0.5 0 0.4 180deg 0 0
  armd ik --method newton --history --seed 0,-1,1,-1,-1,0 -0.8 -0.2 0.4
  echo '{"position":[0.6,0.2,0.3]}' | armd ik --json`,
	}
	var options query.Options
	robot, flags, it := addRobotFlags(cmd), cmd.Flags(), &options.Iteration
	asJSON := flags.Bool("json", false, "answer in JSON; without a pose, read JSON lines")
	seed := flags.String("seed", "", "the joint values `Q1,Q2,…` to stay near (default: the middle of the limits)")
	flags.BoolVar(&options.All, "all", false, "list the solutions beyond the joint limits too")
	flags.IntVar(&options.SelfMotion, "self-motion", 0, "list `N` configurations that a redundant arm passes through while it holds the pose")
	flags.StringVar((*string)(&it.Method), "method", "", "run one iteration from the seed, by `NAME`: newton, gradient, lm or hybrid")
	flags.Float64Var(&it.Step, "step", 0, "the gradient's fixed `GAIN` (default: by Armijo's rule)")
	flags.Float64Var(&it.Skew, "skew", 0, "the skew-symmetric `GAIN` that takes the gradient out of a stall, such as 1")
	flags.Float64Var(&it.Tolerance, "tolerance", ik.Tolerance, "the `ERROR` at which the iteration stops, in metres and in radians")
	flags.IntVar(&it.MaxIterations, "max-iterations", 10_000, "give up after `N` iterations")
	flags.BoolVar(&options.History, "history", false, "show the iteration's error at every step")
	cmd.MarkFlagsMutuallyExclusive("method", "self-motion")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := checkIKUsage(cmd, &options, len(args), *asJSON); err != nil {
			return usageError{err}
		}
		cell, err := robot.offlineCell()
		if err != nil {
			return err
		}
		asker := query.New(cell.Robot, zone.Barriers(cell.Safety.Zones), options)
		if flags.Changed("seed") {
			if asker.Seed, err = spatial.ParseJoints(cell.Robot, []string{*seed}); err != nil {
				return fmt.Errorf("--seed: %w", err)
			}
		}
		if len(args) == 0 {
			return jsonlines.Answer(cmd.InOrStdin(), cmd.OutOrStdout(), func(r *query.Request) (any, error) { return asker.AskJSON(r) })
		}
		return answerIK(cmd, asker, cell.Robot, args, *asJSON)
	}
	return cmd
}

func checkIKUsage(cmd *cobra.Command, options *query.Options, values int, asJSON bool) error {
	if values != 3 && values != 6 && (values > 0 || !asJSON) {
		return errors.New("give a pose as X Y Z or X Y Z ROLL PITCH YAW, or --json to read poses from standard input")
	}
	for _, name := range []string{"step", "skew", "tolerance", "max-iterations", "history"} {
		if cmd.Flags().Changed(name) && options.Iteration.Method == "" {
			return fmt.Errorf("--%s needs --method", name)
		}
	}
	for name, value := range map[string]float64{"step": options.Iteration.Step, "self-motion": float64(options.SelfMotion)} {
		if cmd.Flags().Changed(name) && value == 0 {
			return fmt.Errorf("--%s must be above zero", name)
		}
	}
	return options.Check()
}

func answerIK(cmd *cobra.Command, asker *query.Asker, robot *kin.Robot, args []string, asJSON bool) error {
	target, err := spatial.ParsePose(args)
	if err != nil {
		return err
	}
	answer, err := asker.Ask(target, asker.Seed)
	if err != nil {
		return err
	}
	if !asJSON {
		answer.Print(cmd.OutOrStdout(), robot)
	} else if err := json.NewEncoder(cmd.OutOrStdout()).Encode(answer); err != nil {
		return err
	}
	if answer.Error != "" {
		return errors.New(answer.Error)
	}
	return nil
}
