package shapes

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"armd/internal/kin"
	"armd/internal/kin/collide"
)

// Verdict is what becomes of a pair of links.
type Verdict uint8

// The verdicts. All but the first leave the pair out.
const (
	Checked     Verdict = iota
	NeverNear           // the capsules stay apart at all joint values
	NeverTouch          // the capsules often overlap, but the meshes inside them never meet
	AlwaysTouch         // the capsules overlap nearly everywhere, so the arm could not move
)

// surveyor tries pairs of links over the joints' ranges.
type surveyor struct {
	robot  *kin.Robot
	model  *collide.Model
	fields []*field // of each link; nil for one that has capsules from the URDF itself
	random *rand.Rand
}

// trial is a pair's clearance at some joint values.
type trial struct {
	q         kin.Joints
	clearance float64
}

func byClearance(a, b trial) int { return cmp.Compare(a.clearance, b.clearance) }

func (s *surveyor) judge(pair collide.Pair) Verdict {
	const (
		samples, meshSamples = 1500, 200
		often, always        = 0.02, 0.95 // shares of the samples
		apart                = 0.02       // m: this leaves room for what the search may miss
	)
	capsules := func(q *kin.Joints) float64 { return s.model.Clearance(pair, q) }
	trials := make([]trial, samples)
	for i := range trials {
		trials[i].q = s.stray(kin.Joints{}, math.Inf(1))
		trials[i].clearance = capsules(&trials[i].q)
	}
	slices.SortFunc(trials, byClearance)
	overlaps, _ := slices.BinarySearchFunc(trials, trial{clearance: collide.LeastMargin}, byClearance)
	a, b := s.fields[pair.Link], s.fields[pair.Other]
	if float64(overlaps) > often*samples && a != nil && b != nil {
		meshes := func(q *kin.Joints) float64 { return s.meshGap(pair, q) }
		near := slices.Clone(trials[:min(overlaps, meshSamples)])
		for i := range near {
			near[i].q = trials[i*overlaps/len(near)].q
			near[i].clearance = meshes(&near[i].q)
		}
		slices.SortFunc(near, byClearance)
		if s.descend(near, meshes, b.cell/2) > b.cell/2 {
			return NeverTouch
		}
	}
	switch {
	case float64(overlaps) > always*samples:
		return AlwaysTouch
	case s.descend(trials, capsules, apart) > apart:
		return NeverNear
	}
	return Checked
}

// stray moves each joint at random within its range, by about this share of it. An infinite share draws it anew.
func (s *surveyor) stray(q kin.Joints, share float64) kin.Joints {
	for i := range s.robot.Joints {
		low, high := s.robot.Joints[i].Span()
		if math.IsInf(share, 1) {
			q[i] = low + (high-low)*s.random.Float64()
		} else {
			q[i] = min(max(q[i]+share*(high-low)*s.random.NormFloat64(), low), high)
		}
	}
	return q
}

// descend searches for the least clearance from the first few of some sorted trials, until it is below enough.
func (s *surveyor) descend(trials []trial, clearance func(*kin.Joints) float64, enough float64) float64 {
	const starts, steps = 5, 120
	least := trials[0].clearance
	for _, best := range trials[:min(len(trials), starts)] {
		for step := 0; step < steps && least > enough; step++ {
			q := s.stray(best.q, 0.15*math.Pow(0.05, float64(step)/steps))
			if c := clearance(&q); c < best.clearance {
				best, least = trial{q, c}, min(least, c)
			}
		}
	}
	return least
}

// meshGap is the distance between two links' own surfaces, to within a cell, where they are close.
func (s *surveyor) meshGap(pair collide.Pair, q *kin.Joints) float64 {
	links, otherFromLink := s.robot.Shape.Links, kin.Identity
	for _, axis := range s.robot.Axes[links[pair.Other].Frame:links[pair.Link].Frame] {
		moved, travel := kin.Identity, axis.Direction.Scale(axis.Multiplier*q[axis.Joint]+axis.Offset)
		if axis.Prismatic {
			moved.P = travel
		} else {
			moved.R = kin.FromRotationVector(travel)
		}
		otherFromLink = otherFromLink.Mul(axis.Origin).Mul(moved)
	}
	other, gap := s.fields[pair.Other], math.Inf(1)
	for _, p := range s.fields[pair.Link].points {
		if near := other.at(other.gap, otherFromLink.Apply(p), gap); near < gap {
			gap = near
		}
	}
	return gap
}
