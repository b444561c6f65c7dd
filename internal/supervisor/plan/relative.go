package plan

import (
	"fmt"
	"math"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/script"
)

// displace moves a pose by an offset, along and about the axes of a frame. It turns about the tool point.
func (sc *Scene) displace(pose kin.Pose, offset *kin.Pose, frame string) (kin.Pose, error) {
	if frame == string(script.ToolFrame) {
		return pose.Mul(*offset), nil
	}
	worldFromFrame, err := sc.Frame(frame)
	axes := worldFromFrame.R
	return kin.Pose{R: axes.Mul(offset.R).Mul(axes.Transpose()).Mul(pose.R), P: pose.P.Add(axes.Apply(offset.P))}, err
}

// target is Scene.Pose for a move, which may be relative to the joint values that it starts from.
func (p *Plan) target(target script.Target, frame string, from *kin.Joints) (spatial.Target, error) {
	if !target.Relative() {
		return p.Pose(target, frame)
	}
	pose, err := p.displace(p.Arm.Chain.Forward(from), target.Offset, frame)
	return spatial.Target{Pose: pose, HasRotation: target.Offset.R != kin.NoRotation}, err
}

// How near its path an arm must be for an interrupted program to go on, and how fast it goes back.
const (
	nearPath    = 0.05               // m, at the tool point and in each prismatic joint
	nearAngle   = 10 * math.Pi / 180 // rad, in each other joint
	returnSpeed = 0.05               // m/s
	returnRate  = 10 * math.Pi / 180 // rad/s
)

// Return gives a slow move from the route's end to joint values nearby, or says how far away they are.
func (p *Plan) Return(to kin.Joints) (script.Move, error) {
	from, robot := p.End(), p.Cell.Robot
	there := p.Arm.Chain.Forward(&to).P
	way, speed := there.Sub(p.Arm.Chain.Forward(&from).P).Norm(), script.Speed{Linear: returnSpeed}
	if way > nearPath {
		return script.Move{}, fmt.Errorf("the tool is %s from where it left the path: bring it within %s of %s",
			units.Format(way, units.Length), units.FormatDecimals(nearPath, units.Length, 0), spatial.FormatPosition(there, 1))
	}
	for i := range robot.Joints {
		kind, bound := spatial.KindOf(&robot.Joints[i]), nearAngle
		if kind == units.Length {
			bound = nearPath
		}
		apart := math.Abs(to[i] - from[i])
		if apart > bound {
			return script.Move{}, fmt.Errorf("%s is %s from where it left the path: bring it within %s of %s",
				spatial.JointLabel(robot, i), units.Format(apart, kind), units.FormatDecimals(bound, kind, 0), units.Format(to[i], kind))
		}
		if kind == units.Angle && apart/returnRate > way/returnSpeed {
			speed = script.Speed{Angular: returnRate}
		}
	}
	return script.Move{Shape: script.JointMove, To: p.jointTarget(&to), Speed: speed}, nil
}

func (p *Plan) jointTarget(q *kin.Joints) (target script.Target) {
	for i := range p.Cell.Robot.Joints {
		kind := spatial.KindOf(&p.Cell.Robot.Joints[i])
		target.Joints = append(target.Joints, units.Named(units.Spell(q[i], kind), q[i], kind))
	}
	return target
}

// Remainder gives what is left of a move that starts at the route's end, for an arm that has
// stopped on the way. It ends where the whole move would, be that relative or an arc.
func (p *Plan) Remainder(line script.Move, stopped kin.Joints) (script.Move, error) {
	from := p.End()
	move, err := p.resolve(line, &from)
	if err != nil {
		return line, err
	}
	via, to, angle := p.route.RestOfArc(&move, &stopped)
	if _, err := p.Add(line, false, 0); err != nil {
		return line, err
	}
	end := p.End()
	rest := script.Move{Shape: line.Shape, Speed: line.Speed, Blend: line.Blend, To: p.jointTarget(&end)}
	if line.Shape == script.JointMove {
		return rest, nil
	}
	typed := func(pose kin.Pose) script.Target {
		return script.Target{Pose: &spatial.Target{Pose: pose, HasRotation: true}}
	}
	if rest.Shape, rest.To = script.LinearMove, typed(p.Arm.Chain.Forward(&end)); move.Taught {
		rest.To = script.Target{Point: line.To.Point}
	}
	if angle > 0 {
		rest.Shape, rest.Via = script.ArcMove, typed(via)
	}
	if angle > 1.5*math.Pi && line.Angle != 0 { // its end may be too near its start to fix the circle
		rest.To, rest.Angle = typed(to), angle
	}
	return rest, nil
}
