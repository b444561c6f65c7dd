package ik

import (
	"cmp"
	"math"
	"slices"

	"armd/internal/kin"
)

const (
	seedCount = 8192
	cellSize  = 256
)

// seedTable holds configurations spread over the workspace, as a k-d tree on the tool point:
// each half of a range lies to one side of its median, by x, y and z in turn.
type seedTable struct {
	entries []seedEntry
	medians [seedCount / cellSize]float64 // in heap order, from 1
}

type seedEntry struct {
	position [3]float64
	rotation kin.Quat
	q        *kin.Joints
}

func (s *Solver) newSeedTable() *seedTable {
	t := &seedTable{entries: make([]seedEntry, seedCount)}
	samples := s.samples(seedCount)
	for i := range samples {
		pose := s.chain.Forward(&samples[i])
		t.entries[i] = seedEntry{pose.P.Array(), pose.R.Quat(), &samples[i]}
	}
	t.split(t.entries, 1, 0)
	return t
}

func (t *seedTable) split(entries []seedEntry, node, coordinate int) {
	if len(entries) <= cellSize {
		return
	}
	slices.SortFunc(entries, func(a, b seedEntry) int { return cmp.Compare(a.position[coordinate], b.position[coordinate]) })
	half := len(entries) / 2
	t.medians[node] = entries[half].position[coordinate]
	t.split(entries[:half], 2*node, (coordinate+1)%3)
	t.split(entries[half:], 2*node+1, (coordinate+1)%3)
}

// cell is the entries whose tool points are around a position.
func (t *seedTable) cell(position [3]float64) []seedEntry {
	entries := t.entries
	for node, coordinate := 1, 0; len(entries) > cellSize; coordinate = (coordinate + 1) % 3 {
		if half := len(entries) / 2; position[coordinate] < t.medians[node] {
			entries, node = entries[:half], 2*node
		} else {
			entries, node = entries[half:], 2*node+1
		}
	}
	return entries
}

// starts hands out one cell's configurations, the most promising first.
type starts struct {
	entries []seedEntry
	costs   [cellSize]float64
}

// prepare ranks the cell by distance from the target and, with some weight, from the seed.
func (st *starts) prepare(p *problem, seedWeight float64) {
	st.entries = p.seeds().cell(p.target.Pose.P.Array())
	want := p.target.Pose.R.Quat()
	for i := range st.entries {
		e := &st.entries[i]
		offset := kin.Vec(e.position).Sub(p.target.Pose.P).Scale(4 / p.size)
		cost := offset.Dot(offset)
		if !p.target.PositionOnly {
			cosHalf := want.W*e.rotation.W + want.X*e.rotation.X + want.Y*e.rotation.Y + want.Z*e.rotation.Z
			cost += 4 * (1 - cosHalf*cosHalf)
		}
		for k, q := range e.q[:p.chain.N] {
			cost += seedWeight * (q - p.seed[k]) * (q - p.seed[k])
		}
		st.costs[i] = cost
	}
}

// next may be called cellSize times.
func (st *starts) next() kin.Joints {
	best := 0
	for i := range st.costs {
		if st.costs[i] < st.costs[best] {
			best = i
		}
	}
	st.costs[best] = math.Inf(1)
	return *st.entries[best].q
}
