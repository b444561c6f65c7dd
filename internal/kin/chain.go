package kin

import "math"

// Chain is a Robot made ready for fast evaluation. Copies are independent, and safe to share
// between goroutines as long as none calls SetTool.
type Chain struct {
	Robot  *Robot
	N      int     // driven joints
	Length float64 // metres that divide the Jacobian's linear rows for σ_min
	Elbow  int     // the axis whose origin is the elbow point
	Fitted uint8   // which of the Shape's tools is on the flange, from 1; 0 for none of them

	axes           int
	worldFromFirst Pose
	links          [MaxAxes]link
	lastFromFlange Pose
	flangeFromTool Pose
	lastFromTool   Pose
}

// link is an axis with its constants folded in. Its frames are chosen so that it moves about or
// along its own z, and the next axis lies one shift and one twist about x away.
type link struct {
	joint              int
	prismatic          bool
	multiplier         float64
	angle, slide       float64 // at q = 0
	shift              Vec3
	sinTwist, cosTwist float64

	// Most links are plain, and Place leaves out the terms that would be zero.
	shiftsX, shiftsY, shiftsZ bool
	square, oblique           bool // the twist is a right angle; it is neither that nor zero
}

// lead sets the way from this link's axis to the next: a turn about z, a shift and a twist about x.
func (l *link) lead(turn float64, shift Vec3, twist float64) {
	const rounding = 1e-15 // radians, and shares of the shift
	l.angle += turn
	l.shift = FromRPY(0, 0, turn).Unapply(shift)
	least := rounding * shift.Norm()
	l.shiftsX, l.shiftsY, l.shiftsZ = math.Abs(l.shift.X) > least, math.Abs(l.shift.Y) > least, math.Abs(l.shift.Z) > least
	l.sinTwist, l.cosTwist = math.Sincos(twist)
	l.square = math.Abs(l.cosTwist) < rounding
	l.oblique = !l.square && twist > rounding
}

// Line is an axis in space.
type Line struct{ Point, Direction Vec3 }

// Jacobian holds, for each joint, the tool point's velocity at unit joint speed.
type Jacobian [MaxJoints]Twist

// Posture is where an arm is at some joint values.
type Posture struct {
	Tool          Pose
	Jacobian      Jacobian // geometric and unscaled
	Flange, Elbow Vec3
	Axes          [MaxAxes]Line
}

// NewChain prepares a valid robot, which must not change afterwards.
func NewChain(robot *Robot) *Chain {
	c := &Chain{Robot: robot, N: len(robot.Joints), Length: robot.Length, Elbow: robot.elbowAxis(), axes: len(robot.Axes)}
	if c.Length == 0 {
		c.Length = robot.Size()
	}
	if c.Length < 1e-6 {
		c.Length = 1
	}
	leftover := robot.Mount // from the file's frames to the link frames so far
	for i, axis := range robot.Axes {
		next := leftover.Mul(axis.Origin)
		z := next.R.Apply(axis.Direction)
		turn, twist := math.Atan2(z.X, -z.Y), math.Atan2(math.Hypot(z.X, z.Y), z.Z)
		aligned := FromRPY(twist, 0, turn)
		if i == 0 {
			c.worldFromFirst = Pose{aligned, next.P}
		} else {
			c.links[i-1].lead(turn, next.P, twist)
		}
		leftover = Pose{R: aligned.Transpose().Mul(next.R)}
		c.links[i] = link{joint: axis.Joint, prismatic: axis.Prismatic, multiplier: axis.Multiplier}
		if axis.Prismatic {
			c.links[i].slide = axis.Offset
		} else {
			c.links[i].angle = axis.Offset
		}
	}
	c.lastFromFlange = leftover.Mul(robot.Flange)
	c.SetTool(robot.Tool)
	return c
}

// SetTool moves the tool point. Length stays, so that σ_min keeps its scale.
func (c *Chain) SetTool(flangeFromTool Pose) {
	c.flangeFromTool = flangeFromTool
	c.lastFromTool = c.lastFromFlange.Mul(flangeFromTool)
}

// Tool is flangeFromTool for the tool in use.
func (c *Chain) Tool() Pose { return c.flangeFromTool }

// Forward is worldFromTool at q.
func (c *Chain) Forward(q *Joints) Pose {
	var posture Posture
	c.Place(q, &posture)
	return posture.Tool
}

// Place fills in all of a posture but its Jacobian.
func (c *Chain) Place(q *Joints, out *Posture) {
	// The sines come first, so that the frame stays in registers through the loop below.
	var sin, cos [MaxAxes]float64
	links := c.links[:c.axes]
	for i := range links {
		l := &links[i]
		angle := l.angle
		if !l.prismatic {
			angle += l.multiplier * q[l.joint]
		}
		sin[i], cos[i] = Sincos(angle)
	}
	x, y, z, p := c.worldFromFirst.R.X, c.worldFromFirst.R.Y, c.worldFromFirst.R.Z, c.worldFromFirst.P
	for i := range links {
		l := &links[i]
		if l.prismatic {
			p = p.AddScaled(l.slide+l.multiplier*q[l.joint], z)
		}
		out.Axes[i].Point, out.Axes[i].Direction = p, z
		x, y = turned(x, y, cos[i], sin[i])
		if l.shiftsX {
			p = p.AddScaled(l.shift.X, x)
		}
		if l.shiftsY {
			p = p.AddScaled(l.shift.Y, y)
		}
		if l.shiftsZ {
			p = p.AddScaled(l.shift.Z, z)
		}
		if l.square {
			y, z = z, y.Scale(-1)
		} else if l.oblique {
			y, z = turned(y, z, l.cosTwist, l.sinTwist)
		}
	}
	tool, flange := &c.lastFromTool, c.lastFromFlange.P
	out.Tool.R.X = x.Scale(tool.R.X.X).AddScaled(tool.R.X.Y, y).AddScaled(tool.R.X.Z, z)
	out.Tool.R.Y = x.Scale(tool.R.Y.X).AddScaled(tool.R.Y.Y, y).AddScaled(tool.R.Y.Z, z)
	out.Tool.R.Z = out.Tool.R.X.Cross(out.Tool.R.Y)
	out.Tool.P = p.AddScaled(tool.P.X, x).AddScaled(tool.P.Y, y).AddScaled(tool.P.Z, z)
	out.Flange = p.AddScaled(flange.X, x).AddScaled(flange.Y, y).AddScaled(flange.Z, z)
	out.Elbow = out.Axes[c.Elbow].Point
}

// Evaluate fills in the posture at q, with its Jacobian.
func (c *Chain) Evaluate(q *Joints, out *Posture) {
	c.Place(q, out)
	clear(out.Jacobian[:c.N])
	tool := out.Tool.P
	for i := range c.links[:c.axes] {
		l, axis := &c.links[i], &out.Axes[i]
		column, direction := &out.Jacobian[l.joint], axis.Direction.Scale(l.multiplier)
		if l.prismatic {
			column.Linear = column.Linear.Add(direction)
			continue
		}
		column.Linear = column.Linear.Add(direction.Cross(tool.Sub(axis.Point)))
		column.Angular = column.Angular.Add(direction)
	}
}

// ToolVelocity is J·rates.
func (c *Chain) ToolVelocity(at *Posture, rates *Joints) Twist {
	var linear, angular Vec3
	for i, rate := range rates[:c.N] {
		linear, angular = linear.AddScaled(rate, at.Jacobian[i].Linear), angular.AddScaled(rate, at.Jacobian[i].Angular)
	}
	return Twist{linear, angular}
}

// ElbowVelocity is the velocity of the elbow point at these joint rates.
func (c *Chain) ElbowVelocity(at *Posture, rates *Joints) Vec3 {
	var velocity Vec3
	for i := range c.links[:c.Elbow+1] {
		l, direction := &c.links[i], at.Axes[i].Direction
		if !l.prismatic {
			direction = direction.Cross(at.Elbow.Sub(at.Axes[i].Point))
		}
		velocity = velocity.AddScaled(l.multiplier*rates[l.joint], direction)
	}
	return velocity
}

// PointSpeeds gives the speeds of the tool point, the flange and the elbow at these joint rates.
func (c *Chain) PointSpeeds(at *Posture, rates *Joints) (tool, flange, elbow float64) {
	twist := c.ToolVelocity(at, rates)
	atFlange := twist.Linear.Add(twist.Angular.Cross(at.Flange.Sub(at.Tool.P)))
	return twist.Linear.Norm(), atFlange.Norm(), c.ElbowVelocity(at, rates).Norm()
}

// SigmaMin is the smallest singular value of the scaled Jacobian at q, from a cold start.
func (c *Chain) SigmaMin(q *Joints) float64 {
	var posture Posture
	var svd SVD
	c.Evaluate(q, &posture)
	svd.Factorize(&posture.Jacobian, c.N, 1/c.Length, 1)
	return svd.Min()
}
