package shapes

import (
	"math"

	"armd/internal/kin"
)

// field is a surface on a grid of cubes. It needs no closed mesh: what lies within slack of the surface is
// solid, and so is all that this shuts in.
type field struct {
	origin kin.Vec3 // the centre of the first cell
	cell   float64  // m
	size   [3]int
	slack  float64    // m
	points []kin.Vec3 // one on the surface in each cell that it passes through
	gap    []float32  // from each cell to the surface, in cells
	depth  []float32  // from each cell to the outside of the solid, in cells
}

// mostCells bounds the work for a part that is large beside its slack. It gets more slack instead.
const mostCells = 1 << 19

func newField(s *surface, slack float64) *field {
	const cellsPerSlack, border = 2, 4
	low, high := s.bounds()
	f := &field{cell: slack / cellsPerSlack}
	for ; ; f.cell *= 1.1 {
		for k, extent := range high.Sub(low).Array() {
			f.size[k] = int(extent/f.cell) + 2*border + 2
		}
		if f.size[0]*f.size[1]*f.size[2] <= mostCells {
			break
		}
	}
	f.slack, f.origin = cellsPerSlack*f.cell, low.AddScaled(-border*f.cell, kin.Vec3{X: 1, Y: 1, Z: 1})
	marked := make([]bool, f.size[0]*f.size[1]*f.size[2])
	for t := range s.triangles() {
		t.scatter(f.cell, func(p kin.Vec3) {
			g := f.inCells(p)
			if i := f.index(int(g.X+0.5), int(g.Y+0.5), int(g.Z+0.5)); !marked[i] {
				marked[i], f.points = true, append(f.points, p)
			}
		})
	}
	f.gap = f.distances(marked)
	f.depth = f.distances(f.outside(cellsPerSlack))
	return f
}

func (f *field) inCells(p kin.Vec3) kin.Vec3 { return p.Sub(f.origin).Scale(1 / f.cell) }

func (f *field) index(x, y, z int) int { return x + f.size[0]*(y+f.size[1]*z) }

func (f *field) strides() [3]int { return [3]int{1, f.size[0], f.size[0] * f.size[1]} }

// outside floods the grid from its corner, keeping this many cells from the surface. A step off one side
// of the grid comes in on the other, which is outside too.
func (f *field) outside(gap float32) []bool {
	reached, open := make([]bool, len(f.gap)), []int{0}
	reached[0] = true
	for len(open) > 0 {
		at := open[len(open)-1]
		open = open[:len(open)-1]
		for _, stride := range f.strides() {
			for _, next := range [2]int{at - stride, at + stride} {
				if next >= 0 && next < len(reached) && !reached[next] && f.gap[next] >= gap {
					reached[next], open = true, append(open, next)
				}
			}
		}
	}
	return reached
}

// distances is the Euclidean distance transform, one axis after another.
func (f *field) distances(marked []bool) []float32 {
	const unreached = 1e9
	squares := make([]float32, len(marked))
	for i, is := range marked {
		if !is {
			squares[i] = unreached
		}
	}
	for k, stride := range f.strides() {
		row := make([]float32, f.size[k])
		for block := 0; block < len(squares); block += stride * len(row) {
			for start := block; start < block+stride; start++ {
				for i := range row {
					row[i] = squares[start+i*stride]
				}
				for i, least := range row {
					for d := 1; float32(d*d) < least && d < len(row); d++ {
						if near := min(row[max(i-d, 0)], row[min(i+d, len(row)-1)]) + float32(d*d); near < least {
							least = near
						}
					}
					squares[start+i*stride] = least
				}
			}
		}
	}
	for i, square := range squares {
		squares[i] = float32(math.Sqrt(float64(square)))
	}
	return squares
}

// at interpolates the values of the cells around a point, in metres. Off the grid it gives beyond.
func (f *field) at(values []float32, p kin.Vec3, beyond float64) float64 {
	g := f.inCells(p)
	x, y, z := int(g.X), int(g.Y), int(g.Z)
	if !(g.X >= 0 && g.Y >= 0 && g.Z >= 0) || x+1 >= f.size[0] || y+1 >= f.size[1] || z+1 >= f.size[2] {
		return beyond
	}
	mix := func(a, b, share float64) float64 { return a + (b-a)*share }
	along := func(i int) float64 { return mix(float64(values[i]), float64(values[i+1]), g.X-float64(x)) }
	across := func(i int) float64 { return mix(along(i), along(i+f.size[0]), g.Y-float64(y)) }
	return f.cell * mix(across(f.index(x, y, z)), across(f.index(x, y, z+1)), g.Z-float64(z))
}

// inscribe gives the thickest capsule between two points that stays in the solid.
func (f *field) inscribe(from, to kin.Vec3) kin.Capsule {
	c, step := kin.Capsule{From: from, To: to, Radius: math.Inf(1)}, to.Sub(from)
	count := math.Floor(step.Norm()/(2*f.cell)) + 1
	for i := 0.0; i <= count; i++ {
		c.Radius = min(c.Radius, f.at(f.depth, from.AddScaled(i/count, step), 0))
	}
	return c
}
