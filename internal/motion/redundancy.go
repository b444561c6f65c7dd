package motion

import (
	"math"

	"armd/internal/kin"
)

const (
	limitBand = 0.5 // radians from a limit at which a redundant arm starts to steer away
	limitPush = 6.0 // radians of self-motion, at the limit itself, for each arm's length that the tool moves
)

// avoidLimits adds self-motion away from joint limits, for a tool that moves by size. Being in
// proportion to the tool's motion, it ends when that does. The IK must be linearised at q.
func (a *arm) avoidLimits(ik *kin.CLIK, q *kin.Joints, size float64, rates *kin.Joints) {
	if a.n <= 6 {
		return
	}
	var push kin.Joints
	for i := range a.joints {
		joint := &a.joints[i]
		band := min(limitBand, (joint.Max-joint.Min)/4)
		if margin := joint.Margin(q[i]); margin < band && band > 0 {
			push[i] = math.Copysign(smoothStep(1-margin/band), joint.Middle()-q[i])
		}
	}
	ik.KeepNull(&push)
	// Near a singularity the null space itself swings round, and is best left alone.
	room := smoothStep((ik.Dexterity() - a.SigmaStop) / max(a.SigmaSlow-a.SigmaStop, kin.Damping))
	rates.AddScaled(limitPush*size*room, &push, a.n)
}

// smoothStep rises from 0 at x = 0 to 1 at x = 1, with no jump in slope or bend.
func smoothStep(x float64) float64 {
	x = min(max(x, 0), 1)
	return x * x * x * (10 + x*(6*x-15))
}

// swingElbow gives the least joint rates that hold the tool still and swing the elbow at this rate
// about the line from shoulder to wrist.
func (a *arm) swingElbow(ik *kin.CLIK, rate float64, rates *kin.Joints) {
	at := &ik.Posture
	shoulder, wrist := at.Axes[1].Point, at.Axes[len(a.chain.Robot.Axes)-2].Point
	around := wrist.Sub(shoulder).Unit().Cross(at.Elbow.Sub(shoulder))
	around = around.Scale(1 / max(around.Dot(around), leastRate))

	var swingPerJoint kin.Joints
	for i := range a.n {
		var unit kin.Joints
		unit[i] = 1
		swingPerJoint[i] = a.chain.ElbowVelocity(at, &unit).Dot(around)
	}
	*rates = swingPerJoint
	ik.KeepNull(rates)
	rates.Scale(rate/max(rates.Dot(&swingPerJoint, a.n), leastRate), a.n)
}
