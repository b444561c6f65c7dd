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
	medians [seedCount / cellSize]float32 // in heap order, from 1
}

// seedEntry is in single precision, since a search's time goes in reading it from memory.
type seedEntry struct {
	position [3]float32 // in the arm's geometry
	rotation [4]float32 // a quaternion
	q        [kin.MaxJoints]float32
}

func (s *Solver) entryOf(pose *kin.Pose, q *kin.Joints) seedEntry {
	p, r := s.geometry.local(pose.P), pose.R.Quat()
	e := seedEntry{
		position: [3]float32{float32(p.X), float32(p.Y), float32(p.Z)},
		rotation: [4]float32{float32(r.W), float32(r.X), float32(r.Y), float32(r.Z)},
	}
	for i, value := range q {
		e.q[i] = float32(value)
	}
	return e
}

func (s *Solver) newSeedTable() *seedTable {
	t := &seedTable{entries: make([]seedEntry, seedCount)}
	for i, q := range s.samples(seedCount) {
		pose := s.chain.Forward(&q)
		t.entries[i] = s.entryOf(&pose, &q)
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
func (t *seedTable) cell(position [3]float32) []seedEntry {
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
	joints  []joint
	entries []seedEntry
	// Each rank is a cost's bits, which sort as the cost does, with the entry's index as the lowest.
	ranks [cellSize]uint32
}

// prepare ranks the cell by distance from the target and, with some weight, from the seed.
func (st *starts) prepare(p *problem, seedWeight float32) {
	want, n := p.entryOf(&p.target.Pose, &p.seed), p.chain.N
	for i := range p.joints {
		if j := &p.joints[i]; !j.bounded { // the table holds one turn
			want.q[i] = float32(j.middle + kin.WrapAngle(p.seed[i]-j.middle))
		}
	}
	st.joints, st.entries = p.joints, p.seeds().cell(want.position)
	turnWeight := float32(4 * one(!p.target.PositionOnly))
	for i := range st.entries {
		e := &st.entries[i]
		x, y, z := e.position[0]-want.position[0], e.position[1]-want.position[1], e.position[2]-want.position[2]
		cosHalf := e.rotation[0]*want.rotation[0] + e.rotation[1]*want.rotation[1] + e.rotation[2]*want.rotation[2] + e.rotation[3]*want.rotation[3]
		var fromSeed float32
		for k, q := range e.q[:n] {
			fromSeed += (q - want.q[k]) * (q - want.q[k])
		}
		cost := 16*(x*x+y*y+z*z) + turnWeight*(1.01-cosHalf*cosHalf) + seedWeight*fromSeed
		st.ranks[i] = math.Float32bits(cost)&^(cellSize-1) | uint32(i)
	}
}

// next may be called cellSize times.
func (st *starts) next() (q kin.Joints) {
	best := slices.Min(st.ranks[:]) % cellSize
	st.ranks[best] = math.MaxUint32
	for i := range st.joints {
		q[i] = st.joints[i].clamp(float64(st.entries[best].q[i]))
	}
	return q
}
