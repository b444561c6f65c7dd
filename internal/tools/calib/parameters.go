package calib

import (
	"fmt"
	"slices"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// role is the part of an arm that a parameter belongs to. Where two parameters move the tool
// point alike, the one with the earlier role is fitted.
type role uint8

const (
	base role = iota
	tool
	offset // a joint's zero
	link
)

// A parameter turns all that follows it about a line, or slides it along that line.
type parameter struct {
	name  string
	role  role
	stage int      // how many axes come before it
	line  kin.Line // in the moved frame of the last of those, or in the world
	turns bool
}

func (p *parameter) kind() units.Kind {
	if p.turns {
		return units.Angle
	}
	return units.Length
}

// nearlyParallel is the sine of the angle below which two axes have no useful common normal.
const nearlyParallel = 0.1

// parametersOf lists, from base to tool, parameters that can bend the robot into any nearby one.
func parametersOf(robot *kin.Robot) []parameter {
	var list []parameter
	for _, turns := range []bool{false, true} {
		for i, direction := range axesOf(robot.Mount.R) {
			name := "base " + "xyz"[i:i+1]
			if turns {
				name = "base " + [...]string{"roll", "pitch", "yaw"}[i]
			}
			list = append(list, parameter{name, base, 0, kin.Line{Point: robot.Mount.P, Direction: direction}, turns})
		}
	}
	for i := range robot.Axes {
		list = append(list, parametersAfter(robot, i)...)
	}
	for i, direction := range axesOf(robot.Flange.R) {
		list = append(list, parameter{"tool " + "xyz"[i:i+1], tool, len(robot.Axes), kin.Line{Direction: direction}, false})
	}
	return list
}

func axesOf(r kin.Mat3) []kin.Vec3 { return []kin.Vec3{r.X, r.Y, r.Z} }

// parametersAfter gives an axis its offset, and places the next axis against it. The parameters
// are those of Denavit and Hartenberg, taken from the two lines whatever frames the file uses.
// Between parallel axes d says nothing and a tilt would need it to be infinite, so Hayati's β
// takes its place.
func parametersAfter(robot *kin.Robot, index int) []parameter {
	axis := &robot.Axes[index]
	owner := spatial.JointLabel(robot, axis.Joint)
	if slices.ContainsFunc(robot.Axes[:index], func(earlier kin.Axis) bool { return earlier.Joint == axis.Joint }) {
		owner = fmt.Sprintf("axis %d (which mimics joint %d)", index+1, axis.Joint+1)
	}
	own := kin.Line{Direction: axis.Direction}
	list := []parameter{{owner + " offset", offset, index + 1, own, !axis.Prismatic}}
	if index+1 == len(robot.Axes) {
		return list
	}
	next := &robot.Axes[index+1]
	add := func(name string, line kin.Line, turns bool) {
		if turns || !next.Prismatic { // a slide has a direction, but no place
			list = append(list, parameter{owner + " " + name, link, index + 1, line, turns})
		}
	}
	following := kin.Line{Point: next.Origin.P, Direction: next.Origin.R.Apply(next.Direction)}
	normal, distance, parallel := commonNormal(own, following)
	sideways := kin.Line{Point: normal.Point, Direction: following.Direction.Cross(normal.Direction)}
	if axis.Prismatic {
		add("theta", own, true)
	} else if !parallel {
		add("d", own, false)
	}
	add("a", normal, false)
	if parallel && distance < 0.01*robot.Size() { // so nearly in line that no turn moves one past the other
		add("b", sideways, false)
	}
	add("alpha", normal, true)
	if parallel {
		add("beta", sideways, true)
	}
	return list
}

// commonNormal points from one line, which passes through the origin, to another. It begins on the other.
func commonNormal(from, to kin.Line) (normal kin.Line, distance float64, parallel bool) {
	across := from.Direction.Cross(to.Direction)
	if sine := across.Norm(); sine >= nearlyParallel {
		normal.Direction = across.Unit()
		normal.Point = to.Point.AddScaled(to.Point.Cross(from.Direction).Dot(across)/(sine*sine), to.Direction)
		if distance = to.Point.Dot(normal.Direction); distance < -1e-6 {
			normal.Direction, distance = normal.Direction.Scale(-1), -distance
		}
		return normal, distance, false
	}
	gap := to.Point.AddScaled(-to.Point.Dot(from.Direction), from.Direction)
	distance = gap.Norm()
	if distance < 1e-6 {
		if gap = kin.UnitX.Cross(from.Direction); gap.Norm() < 0.5 {
			gap = kin.UnitY.Cross(from.Direction)
		}
	}
	return kin.Line{Point: to.Point, Direction: gap.AddScaled(-gap.Dot(to.Direction), to.Direction).Unit()}, distance, true
}
