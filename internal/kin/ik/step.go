package ik

import (
	"math"

	"armd/internal/kin"
)

// look evaluates the arm at q, and returns the length of p.miss.
func (p *problem) look(q *kin.Joints) float64 {
	p.chain.Evaluate(q, &p.at)
	v := p.target.Pose.P.Sub(p.at.Tool.P).Scale(1 / p.size)
	var w kin.Vec3
	if !p.target.PositionOnly {
		w = turnBetween(&p.at.Tool, &p.target.Pose)
	}
	p.miss = [6]float64{v.X, v.Y, v.Z, w.X, w.Y, w.Z}
	return math.Sqrt(v.Dot(v) + w.Dot(w))
}

// turnBetween is the angular part of kin.PoseError, by a quicker way that holds short of a half turn.
func turnBetween(from, to *kin.Pose) kin.Vec3 {
	a, b := &from.R, &to.R
	cos := (a.X.Dot(b.X) + a.Y.Dot(b.Y) + a.Z.Dot(b.Z) - 1) / 2
	if cos < -0.99 {
		return kin.PoseError(to, from).Angular
	}
	axis := a.X.Cross(b.X).Add(a.Y.Cross(b.Y)).Add(a.Z.Cross(b.Z)).Scale(0.5)
	sin := axis.Norm()
	if sin < 1e-6 {
		return axis
	}
	return axis.Scale(angleOf(move{cos, sin}) / sin)
}

// factorize prepares steps from the posture last looked at.
func (p *problem) factorize(damping float64, frozen jointSet) {
	p.regular = p.normal.factorize(&p.at.Jacobian, p.chain.N, 1/p.size, float64(one(!p.target.PositionOnly)), damping, frozen)
	if !p.regular {
		p.system.load(&p.at.Jacobian, p.task.rows, p.chain.N, 1/p.size, frozen)
		p.system.factorize(damping)
	}
}

// addStep adds to q the damped least-squares step that makes up a miss.
func (p *problem) addStep(miss *[6]float64, q *kin.Joints) {
	if p.regular {
		p.normal.addStep(miss, q)
	} else {
		p.system.addStep(miss, q)
	}
}

// keepNull removes from v what would move the tool.
func (p *problem) keepNull(v *kin.Joints) {
	if p.regular {
		p.normal.keepNull(v)
	} else {
		p.system.keepNull(v)
	}
}
