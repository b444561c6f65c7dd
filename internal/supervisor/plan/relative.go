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
	if _, err := p.Add(line, false, 0); err != nil {
		return line, err
	}
	end, chain := p.End(), p.Arm.Chain
	rest := script.Move{Shape: line.Shape, Speed: line.Speed, Blend: line.Blend, To: p.jointTarget(&end)}
	if line.Shape == script.JointMove {
		return rest, nil
	}
	rest.Shape, rest.To = script.LinearMove, script.Target{Pose: &spatial.Target{Pose: chain.Forward(&end), HasRotation: true}}
	if line.Shape == script.LinearMove {
		return rest, nil
	}
	via, err := p.target(line.Via, line.Frame, &from)
	if middle, bends := restOfArc(chain.Forward(&from).P, via.Pose.P, rest.To.Pose.Pose.P, chain.Forward(&stopped).P); bends {
		rest.Shape, rest.Via = script.ArcMove, script.Target{Pose: &spatial.Target{Pose: kin.Pose{R: kin.NoRotation, P: middle}}}
	}
	return rest, err
}

// restOfArc gives the point halfway between one on an arc and the arc's end, unless so little is left that it is straight.
func restOfArc(start, via, end, on kin.Vec3) (middle kin.Vec3, bends bool) {
	const straight = 1e-5 // m between the arc and its chord
	a, b := via.Sub(start), end.Sub(start)
	normal := a.Cross(b)
	centre := start.AddScaled(0.5/normal.Dot(normal), b.Scale(a.Dot(a)).Sub(a.Scale(b.Dot(b))).Cross(normal))
	x := start.Sub(centre)
	y := normal.Scale(1 / normal.Norm()).Cross(x)
	angle := func(point kin.Vec3) float64 {
		return math.Mod(math.Atan2(point.Sub(centre).Dot(y), point.Sub(centre).Dot(x))+2*math.Pi, 2*math.Pi)
	}
	whole, done := angle(end), angle(on)
	if done > math.Pi+whole/2 { // just before the start
		done -= 2 * math.Pi
	}
	sin, cos := math.Sincos((whole + done) / 2)
	return centre.AddScaled(cos, x).AddScaled(sin, y), done < whole && x.Norm()*(1-math.Cos((whole-done)/2)) > straight
}
