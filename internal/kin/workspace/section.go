package workspace

import "armd/internal/kin"

const (
	// block is the side of the squares that a section is first sampled in, in pixels.
	block = 8
	// blocks is how many of those lie along a section's side.
	blocks = 50
	pixels = block * blocks
)

// section is a square cut through the centre of the workspace.
type section struct {
	title   string
	names   [2]string  // of the coordinates, rightwards and upwards
	low     [2]float64 // their values at the lower left corner, in metres
	side    float64
	regions [pixels][pixels]Region // by row from the bottom, and column

	corner, right, up kin.Vec3 // in the world
}

// sections cuts the workspace along its frame's xz and xy planes.
func (w *Workspace) sections(progress Progress) [2]*section {
	sections := [2]*section{w.newSection("Side", 2, 1), w.newSection("Top", 1, 2)}
	w.inParallel(2*blocks, progress, func(t *tester, part int) { sections[part/blocks].fillBand(t, part%blocks) })
	return sections
}

// newSection has the frame's x axis rightwards, and looks along another.
func (w *Workspace) newSection(view string, up, normal int) *section {
	axes := []kin.Vec3{w.frame.R.X, w.frame.R.Y, w.frame.R.Z}
	names := []string{directionName(axes[0]), directionName(axes[1]), directionName(axes[2])}
	size, middle := w.high.Sub(w.low), w.low.Add(w.high).Scale(0.5).Array()
	s := &section{names: [2]string{names[0], names[up]}, side: 1.08 * max(size.X, size.Y, size.Z, 1e-3), right: axes[0], up: axes[up]}
	s.corner = w.frame.P.AddScaled(middle[0]-s.side/2, s.right).AddScaled(middle[up]-s.side/2, s.up)
	s.low = [2]float64{s.corner.Dot(s.right), s.corner.Dot(s.up)}
	s.title = view + " section at " + names[normal] + " = " + millimetres(s.corner.Dot(axes[normal]))
	return s
}

// band fills one row of blocks, testing as few pixels as it can.
type band struct {
	*section
	tester *tester
	known  map[[2]int]Region
}

func (s *section) fillBand(t *tester, index int) {
	b := band{s, t, map[[2]int]Region{}}
	for column := 0; column < pixels; column += block {
		b.fill(column, index*block, block)
	}
}

// isThin reports whether the workspace cuts the section in lines, which sampling would step over.
func (b *band) isThin() bool {
	t := b.tester
	return t.dimensions < 3 && (!t.planar || b.up != t.frame.R.Y)
}

// fill takes a square to be of one region if its corners are, and otherwise quarters it.
func (b *band) fill(column, row, side int) {
	region := b.at(column, row)
	if side > 1 && (b.isThin() || b.at(column+side, row) != region || b.at(column, row+side) != region || b.at(column+side, row+side) != region) {
		for quarter := range 4 {
			b.fill(column+quarter%2*side/2, row+quarter/2*side/2, side/2)
		}
		return
	}
	for i := range side * side {
		b.regions[row+i/side][column+i%side] = region
	}
}

func (b *band) at(column, row int) Region {
	region, known := b.known[[2]int{column, row}]
	if known {
		return region
	}
	t, pixel := b.tester, b.side/pixels
	point := b.corner.AddScaled((float64(column)+0.5)*pixel, b.right).AddScaled((float64(row)+0.5)*pixel, b.up)
	switch {
	case !b.isThin():
		region = t.region(point)
	case t.planar && t.boxHolds(point, pixel):
		region = t.region(point.AddScaled(-point.Sub(t.frame.P).Dot(t.turnsAbout), t.turnsAbout))
	case t.boxHolds(point, pixel) && t.radius(point) > t.reach.Inner-pixel && t.probe.Nears(point, pixel):
		region = Reachable
	}
	b.known[[2]int{column, row}] = region
	return region
}
