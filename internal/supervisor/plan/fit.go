package plan

import (
	"fmt"

	"armd/internal/api"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/fit"
	"armd/internal/script"
	"armd/internal/supervisor/store"
)

// Fit finds a tool or a frame from taught points, and says how well they agree.
func (sc *Scene) Fit(line script.Fit) (pose kin.Pose, quality string, err error) {
	points := make([]store.Point, len(line.Points))
	read := sc.Point
	if line.Kind == script.Tool {
		read = sc.StoredPoint // only the joints count, and the tool that they were taught with may be the one in question
	}
	for i, name := range line.Points {
		if points[i], err = read(name); err != nil {
			return pose, "", err
		}
	}
	if line.Kind == script.Tool {
		pose, quality, err = fitTool(sc.Cell.Robot, points)
	} else {
		pose, quality, err = fitFrame(points)
	}
	return pose, quality, api.Coded(api.CodeRefused, err)
}

// fitTool finds the tool point from the joints of each touch. The tool's axes are the flange's.
func fitTool(robot *kin.Robot, touches []store.Point) (kin.Pose, string, error) {
	bare := kin.NewChain(robot)
	bare.SetTool(kin.Identity)
	flanges := make([]kin.Pose, len(touches))
	for i, touch := range touches {
		flanges[i] = bare.Forward(new(kin.JointsOf(touch.Joints)))
	}
	found, err := fit.ToolPoint(flanges)
	quality := fmt.Sprintf("residual %s rms, %s at worst, over %d touches", fine(found.Residual), fine(found.Worst), len(touches))
	return kin.Pose{R: kin.NoRotation, P: found.Point}, quality, err
}

func fitFrame(points []store.Point) (kin.Pose, string, error) {
	found, err := fit.Frame(points[0].Pose.P, points[1].Pose.P, points[2].Pose.P)
	quality := fmt.Sprintf("residual %s: the third point's distance from the y axis, at %s from the x axis",
		fine(found.Residual), units.FormatDecimals(found.Corner, units.Angle, 2))
	return found.Pose, quality, err
}

func fine(length float64) string { return units.FormatDecimals(length, units.Length, 3) }
