package workspace

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"sync"

	"armd/internal/kin"
)

// Survey is the size of both workspaces, in metres.
type Survey struct {
	Centre    [3]float64  `json:"centre"`
	Axis      *[3]float64 `json:"axis,omitempty"` // if given, radii are from this line through the centre
	Reachable Extent      `json:"reachable"`
	Dexterous *Extent     `json:"dexterous"` // nil if none was found

	planar bool
}

// Extent is the size of one workspace.
type Extent struct {
	Inner  float64 `json:"inner_radius"`
	Outer  float64 `json:"outer_radius"`
	Volume float64 `json:"volume"`
	Area   float64 `json:"area,omitempty"` // for a planar arm
}

// Progress is told what part of a job is done, from 0 to 1, by one goroutine at a time.
type Progress func(done float64)

// The cells along each side of the survey's grid.
const (
	DefaultCells = 24
	MinCells     = 8
	MaxCells     = 200
	// planarFiner is how many times finer a flat grid is.
	planarFiner = 6
)

// Survey counts the cells of a grid over the workspace's box, which has this many along each side.
func (w *Workspace) Survey(cells int, progress Progress) *Survey {
	s := &Survey{Centre: w.frame.P.Array(), Reachable: w.reach, planar: w.planar}
	if axis := w.turnsAbout.Array(); axis != [3]float64{} {
		s.Axis = &axis
	}
	if w.dimensions < 3 && !w.planar {
		return s // a curve or a curved surface
	}
	counts := [3]int{cells, cells, cells}
	if w.planar {
		counts = [3]int{planarFiner * cells, planarFiner * cells, 1}
	}
	size := w.high.Sub(w.low)
	cell := kin.Vec3{X: size.X / float64(counts[0]), Y: size.Y / float64(counts[1]), Z: size.Z / float64(counts[2])}
	reached, dexterous := make([]int, counts[0]), make([][]kin.Vec3, counts[0])
	w.inParallel(counts[0], progress, func(t *tester, slab int) {
		for _, point := range w.slab(slab, counts, cell) {
			region := t.region(point)
			if region != Outside {
				reached[slab]++
			}
			if region == Dexterous {
				dexterous[slab] = append(dexterous[slab], point)
			}
		}
	})
	for _, count := range reached {
		w.grow(&s.Reachable, count, cell)
	}
	if points := slices.Concat(dexterous...); len(points) > 0 {
		if s.Dexterous = w.radiiOf(points, cell.Norm()); s.Dexterous != nil {
			w.grow(s.Dexterous, len(points), cell)
		}
	}
	return s
}

// slab gives one point in each cell of a slab, in an order that never jumps. Each row is shifted by
// its own part of a cell, so that the errors at a flat or round boundary cancel.
func (w *Workspace) slab(i int, counts [3]int, cell kin.Vec3) []kin.Vec3 {
	var points []kin.Vec3
	for k := range counts[2] {
		row := float64(i*counts[2] + k)
		_, alongY := math.Modf(0.5 + row*0.754877666246693)
		_, alongZ := math.Modf(0.5 + row*0.569840290998053)
		start := len(points)
		for j := range counts[1] {
			offset := kin.Vec3{X: (float64(i) + 0.5) * cell.X, Y: (float64(j) + alongY) * cell.Y, Z: (float64(k) + alongZ) * cell.Z}
			points = append(points, w.frame.Apply(w.low.Add(offset)))
		}
		if k%2 == 1 {
			slices.Reverse(points[start:])
		}
	}
	return points
}

func (w *Workspace) grow(e *Extent, cells int, cell kin.Vec3) {
	if area := float64(cells) * cell.X * cell.Y; w.planar {
		e.Area += area
	} else {
		e.Volume += area * cell.Z
	}
}

// radiiOf finds the radii of the dexterous workspace, by bisection along the rays through the
// innermost and outermost of its points. It tries more orientations than the grid did, and is nil
// if no point stands up to that.
func (w *Workspace) radiiOf(points []kin.Vec3, spacing float64) *Extent {
	slices.SortStableFunc(points, func(a, b kin.Vec3) int { return cmp.Compare(w.radius(a), w.radius(b)) })
	t := w.newTester(pointOrientations)
	for len(points) > 0 && t.region(points[0]) != Dexterous {
		points = points[1:]
	}
	for len(points) > 1 && t.region(points[len(points)-1]) != Dexterous {
		points = points[:len(points)-1]
	}
	if len(points) == 0 {
		return nil
	}
	edge := func(point kin.Vec3, inside, beyond float64) float64 {
		ray := w.outwards(point).Unit()
		origin := point.AddScaled(-w.radius(point), ray)
		for math.Abs(beyond-inside) > 1e-4*spacing {
			if middle := (inside + beyond) / 2; t.region(origin.AddScaled(middle, ray)) == Dexterous {
				inside = middle
			} else {
				beyond = middle
			}
		}
		return inside
	}
	e := &Extent{Inner: w.radius(points[0]), Outer: w.radius(points[len(points)-1])}
	for i := range min(len(points), 3) {
		// Each ray starts from the edge found so far.
		e.Inner = min(e.Inner, edge(points[i], e.Inner, max(0, e.Inner-spacing)))
		e.Outer = max(e.Outer, edge(points[len(points)-1-i], e.Outer, e.Outer+spacing))
	}
	if e.Inner <= 1e-4*spacing {
		e.Inner = 0
	}
	return e
}

// inParallel does parts of a job on every CPU. Each part gets a new tester, so that the result does
// not depend on which CPU takes it.
func (w *Workspace) inParallel(parts int, progress Progress, do func(t *tester, part int)) {
	var workers sync.WaitGroup
	var mu sync.Mutex
	done, slots := 0, make(chan struct{}, runtime.GOMAXPROCS(0))
	for part := range parts {
		slots <- struct{}{}
		workers.Go(func() {
			do(w.newTester(mapOrientations), part)
			mu.Lock()
			defer mu.Unlock()
			if done++; progress != nil {
				progress(float64(done) / float64(parts))
			}
			<-slots
		})
	}
	workers.Wait()
}
