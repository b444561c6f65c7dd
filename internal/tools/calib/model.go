package calib

import (
	"slices"

	"armd/internal/kin"
)

// model is a nominal robot and the ways in which the real one may differ from it.
type model struct {
	nominal    *kin.Robot
	parameters []parameter
	size       float64 // metres
	// lever is the typical distance from an axis to the tool. Values are in radians or in levers,
	// so that equal values of any two parameters are about equally large errors of manufacture.
	lever float64
}

func newModel(nominal *kin.Robot) *model {
	size := sizeOf(nominal)
	return &model{nominal: nominal, parameters: parametersOf(nominal), size: size, lever: 0.4 * size}
}

// sizeOf gives a metre to an arm that has no links.
func sizeOf(robot *kin.Robot) float64 {
	if size := robot.Size(); size > 1e-6 {
		return size
	}
	return 1
}

// unit converts a parameter's value to radians or metres.
func (m *model) unit(index int) float64 {
	if m.parameters[index].turns {
		return 1
	}
	return m.lever
}

// shape is the model at one value for each parameter.
type shape struct {
	*model
	robot *kin.Robot
	lines []kin.Line // each parameter's, moved by those before it in its stage
}

func (m *model) shape(values []float64) *shape {
	robot := *m.nominal
	robot.Axes = slices.Clone(robot.Axes)
	s := &shape{model: m, robot: &robot, lines: make([]kin.Line, len(values))}
	corrections := slices.Repeat([]kin.Pose{kin.Identity}, len(robot.Axes)+1)
	for i, p := range m.parameters {
		amount, correction := values[i]*m.unit(i), &corrections[p.stage]
		s.lines[i] = movedLine(correction, p.line)
		switch p.role {
		case offset:
			robot.Axes[p.stage-1].Offset += amount
		case tool:
			robot.Tool.P = robot.Tool.P.AddScaled(amount, robot.Flange.R.Unapply(p.line.Direction))
		case base, link:
			*correction = correction.Mul(motion(p.line, p.turns, amount))
		}
	}
	robot.Mount = corrections[0].Mul(robot.Mount)
	for i := 1; i < len(robot.Axes); i++ {
		robot.Axes[i].Origin = corrections[i].Mul(robot.Axes[i].Origin)
	}
	return s
}

func movedLine(by *kin.Pose, line kin.Line) kin.Line {
	return kin.Line{Point: by.Apply(line.Point), Direction: by.R.Apply(line.Direction)}
}

// motion turns about a line, or slides along it.
func motion(line kin.Line, turns bool, amount float64) kin.Pose {
	if !turns {
		return kin.Pose{R: kin.NoRotation, P: line.Direction.Scale(amount)}
	}
	r := kin.AxisAngle(line.Direction, amount)
	return kin.Pose{R: r, P: line.Point.Sub(r.Apply(line.Point))}
}

// locate gives the tool point at q, and fills in how fast each parameter's value moves it.
func (s *shape) locate(q *kin.Joints, columns []kin.Vec3) kin.Vec3 {
	stages := [kin.MaxAxes + 1]kin.Pose{kin.Identity}
	frame := s.robot.Mount
	for i, axis := range s.robot.Axes {
		amount := axis.Multiplier*q[axis.Joint] + axis.Offset
		frame = frame.Mul(axis.Origin).Mul(motion(kin.Line{Direction: axis.Direction}, !axis.Prismatic, amount))
		stages[i+1] = frame
	}
	point := frame.Apply(s.robot.Flange.Apply(s.robot.Tool.P))
	for i := range columns {
		p := &s.parameters[i]
		if line := movedLine(&stages[p.stage], s.lines[i]); p.turns {
			columns[i] = line.Direction.Cross(point.Sub(line.Point))
		} else {
			columns[i] = line.Direction.Scale(s.lever)
		}
	}
	return point
}

// missesOf gives the distance from each measured point to where the robot puts its tool.
func missesOf(robot *kin.Robot, points []Point) []float64 {
	chain, misses := kin.NewChain(robot), make([]float64, len(points))
	for i := range points {
		misses[i] = chain.Forward(&points[i].Q).P.Sub(points[i].Position).Norm()
	}
	return misses
}
