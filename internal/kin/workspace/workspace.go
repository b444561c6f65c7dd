// Package workspace maps where an arm can put its tool within its joint limits.
//
// The reachable workspace holds the points that the tool point can get to. The dexterous workspace
// holds those at which the tool can take every orientation: every heading, if the arm turns only
// about parallel axes, as planar arms and SCARAs do. Orientations are sampled, so the dexterous
// workspace errs a little on the large side.
package workspace

import (
	"math"
	"slices"

	"armd/internal/kin"
	"armd/internal/kin/ik"
)

// Region says which workspace holds a point.
type Region uint8

// The regions. A dexterous point is reachable too.
const (
	Outside Region = iota
	Reachable
	Dexterous
)

// Workspace is one arm's. It is safe for concurrent use.
type Workspace struct {
	chain  *kin.Chain // with nearly parallel axes made parallel
	solver *ik.Solver
	exact  *ik.Solver // for the arm as it was given

	turnsAbout kin.Vec3 // the direction of every revolute axis, or zero if they differ
	dimensions int      // of the reachable workspace
	planar     bool     // it is an area, at right angles to turnsAbout
	canOrient  bool     // the arm has joints enough to be dexterous somewhere

	frame     kin.Pose // worldFromMap: at the centre, with the world's axes unless the arm's plane is tilted
	low, high kin.Vec3 // the box that holds the workspace, in that frame
	reach     Extent   // the radii of the reachable workspace
	samples   []kin.Joints
}

// New studies the arm and finds the box that holds its workspace.
func New(robot *kin.Robot) *Workspace {
	w := &Workspace{chain: kin.NewChain(robot)}
	w.exact = ik.New(w.chain)
	w.solver = w.exact
	if ideal, axis, ok := straightened(w.chain); ok {
		w.chain, w.turnsAbout = kin.NewChain(ideal), axis
		w.solver = ik.New(w.chain)
	}
	position, pose := w.solver.Ranks()
	w.dimensions, w.canOrient = position, pose == 6
	w.samples = w.spread(4096)
	if w.turnsAbout != (kin.Vec3{}) {
		w.canOrient = pose > position
		low, high := w.extent(w.turnsAbout)
		w.planar = position == 2 && high-low < 1e-9
	}
	w.placeFrame()
	inner, outer := w.bounds(func(p kin.Vec3) float64 { return w.outwards(p).Dot(w.outwards(p)) })
	w.reach = Extent{Inner: math.Round(1e6*math.Sqrt(inner)) / 1e6, Outer: math.Sqrt(outer)}
	return w
}

// parallelWithin is the angle by which a file's rounding or a calibration may tilt parallel axes.
const parallelWithin = 5e-3

// straightened is the arm with its revolute axes exactly parallel, if they are nearly so.
func straightened(chain *kin.Chain) (ideal *kin.Robot, common kin.Vec3, ok bool) {
	var at kin.Posture
	chain.Place(new(kin.Joints), &at)
	robot := *chain.Robot
	robot.Axes = slices.Clone(robot.Axes)
	var previous kin.Vec3
	for i := range robot.Axes {
		axis, line := &robot.Axes[i], at.Axes[i]
		if !axis.Prismatic {
			if !ok {
				common, ok = line.Direction, true
			}
			if line.Direction.Cross(common).Norm() > parallelWithin {
				return nil, kin.Vec3{}, false
			}
			line.Direction = common.Scale(line.Direction.Dot(common)).Unit()
		}
		axis.Origin, axis.Direction, axis.Offset = kin.Pose{R: kin.NoRotation, P: line.Point.Sub(previous)}, line.Direction, 0
		previous = line.Point
	}
	robot.Mount, robot.Tool, robot.Flange = kin.Identity, kin.Identity, kin.Pose{R: at.Tool.R, P: at.Tool.P.Sub(previous)}
	return &robot, common, ok
}

// placeFrame puts the centre on the first axis: at the shoulder, or halfway up the workspace of an
// arm that turns about one direction. An arm that starts with a slide has it there in mid-travel.
func (w *Workspace) placeFrame() {
	var at kin.Posture
	middle := w.solver.Middle()
	w.chain.Place(&middle, &at)
	axes := w.chain.Robot.Axes
	index := slices.IndexFunc(axes, func(a kin.Axis) bool { return !a.Prismatic })
	first := at.Axes[max(index, 0)]
	w.frame = kin.Pose{R: kin.NoRotation, P: first.Point}
	switch {
	case index < 0:
		w.frame.P = at.Tool.P
	case w.turnsAbout != kin.Vec3{}:
		low, high := w.extent(w.turnsAbout)
		w.frame.P = first.Point.AddScaled((low+high)/2-first.Point.Dot(w.turnsAbout), w.turnsAbout)
	default:
		second := at.Axes[index+1]
		if slant := first.Direction.AddScaled(-first.Direction.Dot(second.Direction), second.Direction); slant.Norm() > 0.05 {
			w.frame.P = first.Point.AddScaled(second.Point.Sub(first.Point).Dot(slant)/slant.Dot(slant), first.Direction)
		}
	}
	if up := w.turnsAbout; w.planar {
		up = up.Scale(math.Copysign(1, up.Z))
		right := kin.UnitX
		if math.Abs(up.X) > 0.9 {
			right = kin.UnitY
		}
		right = right.AddScaled(-right.Dot(up), up).Unit()
		w.frame.R = kin.Mat3{X: right, Y: up.Cross(right), Z: up}
	}
	var low, high [3]float64
	for i, direction := range []kin.Vec3{w.frame.R.X, w.frame.R.Y, w.frame.R.Z} {
		low[i], high[i] = w.extent(direction)
	}
	centre := w.frame.R.Unapply(w.frame.P)
	w.low, w.high = kin.Vec(low).Sub(centre), kin.Vec(high).Sub(centre)
}

// radius is a point's distance from the centre, or from the first axis if all are parallel.
func (w *Workspace) radius(point kin.Vec3) float64 { return w.outwards(point).Norm() }

func (w *Workspace) outwards(point kin.Vec3) kin.Vec3 {
	offset := point.Sub(w.frame.P)
	return offset.AddScaled(-offset.Dot(w.turnsAbout), w.turnsAbout)
}

// Holds says which workspace holds a point in the world frame.
func (w *Workspace) Holds(point kin.Vec3) Region {
	target := ik.Target{Pose: kin.Pose{R: kin.NoRotation, P: point}, PositionOnly: true}
	if !solves(w.exact, target) && (w.solver == w.exact || !solves(w.solver, target)) {
		return Outside
	}
	t := w.newTester(pointOrientations)
	t.thorough = true
	// With too few joints a point can still be dexterous at every heading, such as a planar 2R's centre.
	if (w.canOrient || w.turnsAbout != kin.Vec3{}) && t.orients(point) {
		return Dexterous
	}
	return Reachable
}
