package main

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"armd/internal/format/spatial"
	"armd/internal/kin/workspace"
)

func init() { register(groupKinematics, newWorkspaceCommand) }

// progressEvery is how long a job runs in silence.
const progressEvery = 2 * time.Second

func newWorkspaceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "workspace [--point X Y Z]",
		Short: "Measure and draw where the arm can reach",
		Long: `Give the radii and volume of the reachable workspace, and of the dexterous one, in which
the tool can take every orientation. Both respect the joint limits; neither knows of collisions.`,
		Example: `  armd workspace --robot puma600
  armd workspace --robot arm.urdf --out reach.svg
  armd workspace --point 600mm -200mm 300mm`,
	}
	robot, flags := addRobotFlags(cmd), cmd.Flags()
	asJSON := flags.Bool("json", false, "answer in JSON")
	point := flags.Bool("point", false, "say which workspace holds the point X Y Z that follows")
	picture := flags.String("out", "", "draw a side and a top section in this `FILE`, .svg or .png")
	cells := flags.Int("cells", workspace.DefaultCells, "measure volumes on a grid with `N` cells along each side")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch err := workspace.CheckPictureName(*picture); {
		case *point != (len(args) == 3) || (!*point && len(args) > 0):
			return usagef("to ask about a point, give --point X Y Z")
		case *cells < workspace.MinCells || *cells > workspace.MaxCells:
			return usagef("--cells takes a count from %d to %d", workspace.MinCells, workspace.MaxCells)
		case flags.Changed("out") && err != nil:
			return usagef("--out: %v", err)
		}
		arm, err := robot.arm()
		if err != nil {
			return err
		}
		w := workspace.New(arm.Robot)
		if *picture != "" {
			if err := w.Draw(*picture, workspace.Announce(cmd.ErrOrStderr(), "drawing", progressEvery)); err != nil {
				return err
			}
		}
		if *point {
			return locatePoint(cmd, w, args, *asJSON)
		}
		survey := w.Survey(*cells, workspace.Announce(cmd.ErrOrStderr(), "measuring", progressEvery))
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(survey)
		}
		survey.Print(cmd.OutOrStdout())
		return nil
	}
	return cmd
}

func locatePoint(cmd *cobra.Command, w *workspace.Workspace, args []string, asJSON bool) error {
	target, err := spatial.ParsePose(args)
	if err != nil {
		return err
	}
	region := w.Holds(target.Pose.P)
	if asJSON {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(map[string]bool{
			"reachable": region != workspace.Outside, "dexterous": region == workspace.Dexterous})
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s is %s\n", spatial.FormatPosition(target.Pose.P, 1), region)
	return nil
}
