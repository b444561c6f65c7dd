package calib

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/safety/zone"
)

// MaxProposed is the most poses that Propose gives.
const MaxProposed = 1000

// Propose picks poses to measure that show every parameter well. They keep off the joint limits
// and out of the zones' forbidden sides, in an order that makes short moves. An arm with capsules
// is free at each, but the moves between them are not checked for collisions.
func Propose(robot *kin.Robot, zones []zone.Zone, count int) ([]kin.Joints, error) {
	f := newModel(robot).newFit()
	if needed := fewestPoses(f.possible()); count < needed || count > MaxProposed {
		return nil, fmt.Errorf("%s needs from %d to %d poses, not %d; %d are a good number", robot.Name, needed, MaxProposed, count, 4*needed)
	}
	candidates := candidatePoses(robot, zones, 1000+2*count)
	if len(candidates) < count {
		return nil, fmt.Errorf("only %d poses were found that the zones allow; ask for fewer, or leave out the cell", len(candidates))
	}
	f.setFree(f.observable(candidates, ones(len(candidates)), link, faintEffect))
	return shortRoute(robot, f.mostTelling(candidates, count)), nil
}

// candidatePoses scatters poses that the zones allow, rounded for people to read. It prefers
// those with the tool and the elbow clear of the base and of the surface that it stands on.
func candidatePoses(robot *kin.Robot, zones []zone.Zone, count int) []Point {
	const shareOfRange, zoneClearance = 0.85, 0.02
	chain, size := kin.NewChain(robot), sizeOf(robot)
	shape := collide.NewModel(chain, zone.Barriers(zones))
	var roomy, cramped []Point
	for _, point := range scatter(robot, 30*count, shareOfRange) {
		for i := range robot.Joints {
			_, scale := displayUnit(&robot.Joints[i])
			point.Q[i] = math.Round(100*point.Q[i]/scale) / 100 * scale
		}
		var at kin.Posture
		chain.Place(&point.Q, &at)
		height := func(p kin.Vec3) float64 { return p.Sub(robot.Mount.P).Dot(robot.Mount.R.Z) }
		switch {
		case slices.ContainsFunc(zones, func(z zone.Zone) bool { return forbids(&z, &at, zoneClearance) }), !shape.Free(&point.Q):
		case min(height(at.Tool.P), height(at.Flange), height(at.Elbow)) > 0.05*size && at.Tool.P.Sub(at.Axes[0].Point).Norm() > 0.25*size:
			roomy = append(roomy, point)
		default:
			cramped = append(cramped, point)
		}
	}
	if len(roomy) < count { // a planar arm, or one that works below its base
		roomy = append(roomy, cramped...)
	}
	return roomy[:min(len(roomy), count)]
}

func forbids(z *zone.Zone, at *kin.Posture, clearance float64) bool {
	for i, point := range zone.PointsOf(at) {
		if z.Rule != zone.SlowInside && !z.Ignores[i] && z.Clearance(point) < clearance {
			return true
		}
	}
	return false
}

// mostTelling takes, again and again, the candidate that those taken so far predict worst. That is
// the greedy way to a D-optimal design.
func (f *fit) mostTelling(candidates []Point, count int) []kin.Joints {
	const prior = 1e-3 // what is known beforehand, as a share of one measurement
	shape, free := f.shape(f.values), len(f.free)
	jacobians, columns := mat.NewDense(3*len(candidates), free, nil), make([]kin.Vec3, len(f.values))
	for k := range candidates {
		shape.locate(&candidates[k].Q, columns)
		for j, index := range f.free {
			for axis, entry := range columns[index].Array() {
				jacobians.Set(3*k+axis, j, entry/f.lever)
			}
		}
	}
	covariance, variances := mat.NewSymDense(free, nil), make([]float64, len(candidates))
	for j := range free {
		covariance.SetSym(j, j, 1/prior)
	}
	for row := range 3 * len(candidates) {
		variances[row/3] += mat.Dot(jacobians.RowView(row), jacobians.RowView(row)) / prior
	}
	var chosen []kin.Joints
	var gain, shared mat.VecDense
	for range count {
		best := slices.Index(variances, slices.Max(variances))
		chosen, variances[best] = append(chosen, candidates[best].Q), math.Inf(-1)
		for axis := range 3 { // Sherman–Morrison, one coordinate at a time
			gain.MulVec(covariance, jacobians.RowView(3*best+axis))
			shared.MulVec(jacobians, &gain)
			weight := 1 / (1 + shared.AtVec(3*best+axis))
			covariance.SymRankOne(covariance, -weight, &gain)
			for row, entry := range shared.RawVector().Data {
				variances[row/3] -= weight * entry * entry
			}
		}
	}
	return chosen
}

// shortRoute orders poses so that each is the quickest to reach from the one before.
func shortRoute(robot *kin.Robot, poses []kin.Joints) []kin.Joints {
	from := kin.NewChain(robot).WorkingPose()
	for done := range poses {
		nearest, least := done, math.Inf(1)
		for k := done; k < len(poses); k++ {
			var seconds float64
			for i, joint := range robot.Joints {
				seconds = max(seconds, math.Abs(poses[k][i]-from[i])/joint.Velocity)
			}
			if seconds < least {
				nearest, least = k, seconds
			}
		}
		poses[done], poses[nearest] = poses[nearest], poses[done]
		from = poses[done]
	}
	return poses
}

// displayUnit is the unit that people read for a joint, and its size in SI.
func displayUnit(joint *kin.Joint) (name string, scale float64) {
	if joint.Type == kin.Prismatic {
		return "mm", 1e-3
	}
	return "deg", units.Radians(1)
}

// WritePoses writes a file for ReadPoints whose x, y and z are left to be filled in.
func WritePoses(out io.Writer, robot *kin.Robot, poses []kin.Joints) error {
	rows := make([][]string, 1+len(poses))
	for i := range robot.Joints {
		unit, scale := displayUnit(&robot.Joints[i])
		rows[0] = append(rows[0], fmt.Sprintf("q%d (%s)", i+1, unit))
		for k, q := range poses {
			rows[1+k] = append(rows[1+k], units.Fixed(q[i]/scale, 2))
		}
	}
	rows[0] = append(rows[0], "x (mm)", "y (mm)", "z (mm)")
	for k := range poses {
		rows[1+k] = append(rows[1+k], "", "", "")
	}
	return csv.NewWriter(out).WriteAll(rows)
}
