package ik

import (
	"cmp"
	"slices"

	"armd/internal/kin"
)

const (
	seedCount = 8192
	smallCell = 128 // entries that are ranked for a search that needs only the best few
	cellSize  = 256 // and for one that may need many
)

// seedTable holds configurations spread over the workspace, as a k-d tree on their places.
//
// A revolute first joint only swings the whole arm round, and a revolute last joint only rolls the tool. Both can be
// worked out for any target, so the table leaves them out, and is much denser in the four dimensions that remain.
type seedTable struct {
	geometry     *geometry
	swings       int      // the first joint if it swings the arm, or else −1
	rolls        int      // the last joint if it rolls the tool, or else −1
	radial       kin.Vec3 // the arm is swung until point lies this way from the first axis
	point        kin.Vec3 // these three are carried by the last link, and given for the arm at zero
	along, aside kin.Vec3

	entries []seedEntry
	splits  [seedCount / smallCell]split // in heap order, from 1
}

// place is where the last link is, once the arm is swung. It is in single precision, since a search's
// time goes in reading it from memory.
type place struct {
	key   [6]float32 // the table's point, times pointWeight, and then its direction along
	aside [3]float32
}

// pointWeight is how many radians of direction an arm size of position counts for.
const pointWeight = 4

type seedEntry struct {
	place
	q [kin.MaxJoints]float32
}

// split says that the first half of a range has a smaller coordinate than median, and the second half a greater.
type split struct {
	coordinate int
	median     float32
}

func (s *Solver) newSeedTable(positionOnly bool) *seedTable {
	g := &s.geometry
	first, last := &g.axes[0], &g.axes[len(g.axes)-1]
	t := &seedTable{
		geometry: g, swings: s.soleJointOf(0), rolls: -1, radial: perpendicular(first.direction), point: g.tool.P,
		entries: make([]seedEntry, seedCount),
	}
	if !positionOnly {
		t.along, t.aside = last.direction, perpendicular(last.direction)
		if len(g.axes) > 1 && s.soleJointOf(len(g.axes)-1) >= 0 {
			t.rolls, t.point = last.joint, last.nearestTo(&g.axes[len(g.axes)-2])
		}
	}
	order := make([]*seedEntry, seedCount) // sorting these is several times as fast as sorting the entries
	for i, q := range s.samples(seedCount) {
		pose, e := s.chain.Forward(&q), &t.entries[i]
		order[i] = e
		var swing float64
		if e.place, swing = t.placeOf(&pose); t.swings >= 0 {
			q[t.swings] -= swing
		}
		for k, value := range q {
			e.q[k] = float32(value)
		}
	}
	t.split(order, 1)
	t.entries = make([]seedEntry, seedCount)
	for i, e := range order {
		t.entries[i] = *e
	}
	return t
}

// soleJointOf is the joint that turns this axis one to one, and no other. It is −1 if there is none.
func (s *Solver) soleJointOf(index int) int {
	axes := s.chain.Robot.Axes
	for i, other := range axes {
		if i != index && other.Joint == axes[index].Joint {
			return -1
		}
	}
	if axes[index].Prismatic || axes[index].Multiplier != 1 {
		return -1
	}
	return axes[index].Joint
}

// placeOf also returns the angle by which the arm is swung at that pose of the tool.
func (t *seedTable) placeOf(tool *kin.Pose) (place, float64) {
	d, first := t.geometry.displacement(tool), &t.geometry.axes[0]
	point, swing := d.P.Add(times(&d.R, t.point)), still
	if radius := first.distanceTo(point); t.swings >= 0 && radius > 1e-9 {
		swing = move{t.radial.Dot(point) / radius, first.direction.Cross(t.radial).Dot(point) / radius}
	}
	p, a, b := first.unrotate(swing, point).Scale(pointWeight), first.unrotate(swing, times(&d.R, t.along)), first.unrotate(swing, times(&d.R, t.aside))
	return place{
		key:   [6]float32{float32(p.X), float32(p.Y), float32(p.Z), float32(a.X), float32(a.Y), float32(a.Z)},
		aside: [3]float32{float32(b.X), float32(b.Y), float32(b.Z)},
	}, angleOf(swing)
}

// split halves the entries across the coordinate in which they vary most, and then each half again.
func (t *seedTable) split(entries []*seedEntry, node int) {
	if len(entries) <= smallCell {
		return
	}
	var sum, squares [6]float32
	for i := range entries {
		for k, x := range entries[i].key {
			sum[k], squares[k] = sum[k]+x, squares[k]+x*x
		}
	}
	for k := range squares {
		squares[k] -= sum[k] * sum[k] / float32(len(entries))
	}
	k, half := slices.Index(squares[:], slices.Max(squares[:])), len(entries)/2
	slices.SortFunc(entries, func(a, b *seedEntry) int { return cmp.Compare(a.key[k], b.key[k]) })
	t.splits[node] = split{k, entries[half].key[k]}
	t.split(entries[:half], 2*node)
	t.split(entries[half:], 2*node+1)
}

// cell is so many entries around a place.
func (t *seedTable) cell(around *place, size int) []seedEntry {
	entries := t.entries
	for node := 1; len(entries) > size; {
		if half, s := len(entries)/2, t.splits[node]; around.key[s.coordinate] < s.median {
			entries, node = entries[:half], 2*node
		} else {
			entries, node = entries[half:], 2*node+1
		}
	}
	return entries
}
