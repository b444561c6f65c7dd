package kin

import (
	"math"
	"math/rand/v2"
)

// WorkingPose is a place with room to move every way: the robot's Home, or else the best that a
// short, repeatable search finds, in whole degrees and millimetres.
func (c *Chain) WorkingPose() Joints { return c.WorkingPoseWhere(func(*Joints) bool { return true }) }

// WorkingPoseWhere is WorkingPose, with the search held to the places that are allowed.
func (c *Chain) WorkingPoseWhere(allowed func(*Joints) bool) Joints {
	if c.Robot.Home != nil {
		return JointsOf(c.Robot.Home)
	}
	const scattered, refining = 600, 900
	random := rand.New(rand.NewPCG(1, 1))
	var best Joints
	bestRoom := math.Inf(-1)
	for try := range scattered + refining {
		var q Joints
		for i := range c.N {
			joint := &c.Robot.Joints[i]
			low, high := joint.Span()
			q[i] = low + (high-low)*random.Float64()
			if try >= scattered {
				q[i] = best[i] + (high-low)*0.03*random.NormFloat64()
			}
			grain := math.Pi / 180
			if joint.Type == Prismatic {
				grain = 1e-3
			}
			q[i] = min(max(grain*math.Round(q[i]/grain), low), high)
		}
		if room := c.room(&q); room > bestRoom && allowed(&q) {
			best, bestRoom = q, room
		}
	}
	return best
}

// room scores a pose: far from singularities and limits, and then, for looks, upright and central.
func (c *Chain) room(q *Joints) float64 {
	var at Posture
	var whole, position SVD
	c.Evaluate(q, &at)
	whole.Factorize(&at.Jacobian, c.N, 1/c.Length, 1)
	room := whole.Min() + 1e-6
	if c.N < 6 {
		// Such an arm can be stretched out while its whole Jacobian keeps full rank.
		position.Factorize(&at.Jacobian, c.N, 1/c.Length, 0)
		for rank := 1; rank <= min(c.N, 3); rank++ {
			room *= math.Sqrt(position.Value(rank) + 1e-3)
		}
	}
	for i := range c.N {
		joint := &c.Robot.Joints[i]
		low, high := joint.Span()
		if high > low {
			offCentre := (q[i] - joint.Middle()) / (high - low)
			room *= min(1, 4*joint.Margin(q[i])/(high-low)) * (1 - 0.2*offCentre*offCentre)
		}
	}
	base := c.Robot.Mount
	height := func(p Vec3) float64 { return p.Sub(base.P).Dot(base.R.Z) / c.Length }
	return room * math.Exp(3*min(0, height(at.Tool.P)-0.2)+3*min(0, height(at.Elbow)-0.2))
}
