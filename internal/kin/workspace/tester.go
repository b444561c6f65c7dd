package workspace

import (
	"cmp"
	"math"
	"slices"

	"armd/internal/kin"
	"armd/internal/kin/ik"
)

// How many orientations a dexterous point must be reached in.
const (
	mapOrientations   = 240
	pointOrientations = 7200
)

// tester finds the regions of points, quickest if each is near the one before. It is for one goroutine.
type tester struct {
	*Workspace
	probe    *ik.Probe
	q        kin.Joints // the solution for the last point that was reached
	attempts []attempt  // the one that failed last comes first
	thorough bool       // let the whole solver confirm what the probe fails at
}

type attempt struct {
	rotation kin.Mat3
	q        kin.Joints // the last solution with this rotation
	room     float64    // that it had, to the joint limits
}

func (w *Workspace) newTester(orientations int) *tester {
	t := &tester{Workspace: w, probe: w.solver.NewProbe(), q: w.solver.Middle(), attempts: make([]attempt, orientations)}
	atZero := w.chain.Forward(new(kin.Joints)).R
	for i := range t.attempts {
		rotation := superFibonacci(i, orientations)
		if w.turnsAbout != (kin.Vec3{}) {
			rotation = kin.AxisAngle(w.turnsAbout, 2*math.Pi*float64(i)/float64(orientations)).Mul(atZero)
		}
		t.attempts[i] = attempt{rotation: rotation, q: t.q}
	}
	return t
}

// superFibonacci is the i-th of n rotations that are spread evenly, on Alexa's spiral.
func superFibonacci(i, n int) kin.Mat3 {
	const psi = 1.533751168755204288 // the root of ψ⁴ = ψ + 4
	s := float64(i) + 0.5
	inner, outer := math.Sqrt(s/float64(n)), math.Sqrt(1-s/float64(n))
	sinA, cosA := math.Sincos(2 * math.Pi * s / math.Sqrt2)
	sinB, cosB := math.Sincos(2 * math.Pi * s / psi)
	return kin.Quat{W: inner * sinA, X: inner * cosA, Y: outer * sinB, Z: outer * cosB}.Matrix()
}

// region takes a point in the world frame.
func (t *tester) region(point kin.Vec3) Region {
	switch {
	case !t.boxHolds(point, 1e-9) || t.probe.Room(&ik.Target{Pose: kin.Pose{P: point}, PositionOnly: true}, &t.q) < 0:
		return Outside
	case t.canOrient && t.orients(point):
		return Dexterous
	}
	return Reachable
}

func (w *Workspace) boxHolds(point kin.Vec3, margin float64) bool {
	p := w.frame.R.Unapply(point.Sub(w.frame.P))
	above, below := p.Sub(w.low), w.high.Sub(p)
	return min(above.X, above.Y, above.Z, below.X, below.Y, below.Z) >= -margin && w.radius(point) <= w.reach.Outer+margin
}

// orients reports whether the tool can take every orientation at a point. It tries the samples, and
// then hunts for a gap between them where the joint limits are tightest.
func (t *tester) orients(point kin.Vec3) bool {
	var tight []attempt
	for i := range t.attempts {
		a := &t.attempts[i]
		if !t.try(point, a) {
			failed := *a
			copy(t.attempts[1:], t.attempts[:i])
			t.attempts[0] = failed
			return false
		}
		if a.room < ik.Roomy && t.turnsAbout == (kin.Vec3{}) {
			tight = append(tight, *a)
		}
	}
	slices.SortFunc(tight, func(a, b attempt) int { return cmp.Compare(a.room, b.room) })
	for _, a := range tight[:min(len(tight), 6)] {
		if gap, found := t.hunt(point, a); found {
			t.attempts = slices.Insert(t.attempts, 0, gap) // the next point is likely to have it too
			return false
		}
	}
	return true
}

func (t *tester) try(point kin.Vec3, a *attempt) bool {
	target := ik.Target{Pose: kin.Pose{R: a.rotation, P: point}}
	a.room = t.probe.Room(&target, &a.q)
	return a.room >= 0 || (t.thorough && solves(t.solver, target))
}

// hunt turns the tool whichever way leaves the joints less room, until it cannot be turned so at all.
func (t *tester) hunt(point kin.Vec3, a attempt) (gap attempt, found bool) {
	for step, tries := 0.2, 0; step > a.room/8+0.002 && tries < 30; tries++ {
		before := a.room
		for _, axis := range []kin.Vec3{kin.UnitX, kin.UnitY, kin.UnitZ} {
			for _, angle := range []float64{step, -step} {
				next := attempt{rotation: a.rotation.Mul(kin.AxisAngle(axis, angle)), q: a.q}
				if !t.try(point, &next) {
					return next, true
				}
				if next.room < a.room-1e-6 {
					a = next
					break
				}
			}
		}
		if a.room == before {
			step /= 2
		}
	}
	return a, false
}

func solves(s *ik.Solver, target ik.Target) bool {
	return slices.ContainsFunc(s.Solve(target, s.Middle()).Solutions, func(s ik.Solution) bool { return s.WithinLimits })
}
