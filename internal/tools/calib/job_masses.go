package calib

import (
	"fmt"
	"path/filepath"

	"armd/internal/format/text"
	"armd/internal/tools/calib/masses"
)

// CheckOut refuses an Out that FitGravity could not write, or should not, before the arm moves.
func (j *Job) CheckOut() error { return j.checkOutputs(j.Out) }

// FitGravity fits the robot's masses and friction to samples of its motion, writes Out, and returns a report.
func (j *Job) FitGravity(samples []masses.Sample) (string, error) {
	robot, report, err := masses.FitGravity(j.Cell.Robot, samples)
	if err != nil {
		return "", err
	}
	fitted := j.Cell.Arm
	fitted.Robot = robot
	comment := fmt.Sprintf("Written by armd calibrate --gravity, from %q and %d samples of its motion.", filepath.Base(fitted.Source), len(samples))
	return report, text.WriteFile(j.Out, []byte(fitted.RobotFile(comment)))
}
