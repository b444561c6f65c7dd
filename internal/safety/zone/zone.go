// Package zone is the geometry of the planes and boxes that confine or slow an arm.
// It runs in the core, and is shared by the planner, which brakes for zones, and the gate.
package zone

import (
	"math"

	"armd/internal/kin"
)

// Shape is the form of a zone's region.
type Shape uint8

// The shapes.
const (
	Plane Shape = iota // the half-space on the side that the frame's z axis points to
	Box                // centred on the frame's origin, along its axes
)

// Rule is what a zone asks of the arm.
type Rule uint8

// The rules.
const (
	KeepInside Rule = iota
	KeepOutside
	SlowInside
)

// Point is one of the points of the arm that zones and speed caps watch.
type Point uint8

// The watched points.
const (
	Tool Point = iota
	Flange
	Elbow
	PointCount = 3

	AnyLink Point = PointCount // in a report, for a zone that applies to the links
)

func (p Point) String() string { return [...]string{"tool point", "flange", "elbow", "arm"}[p] }

// Points are the world positions of the watched points.
type Points [PointCount]kin.Vec3

// PointsOf picks the watched points from a posture.
func PointsOf(at *kin.Posture) Points { return Points{at.Tool.P, at.Flange, at.Elbow} }

// Zone is one region and its rule.
type Zone struct {
	Name     string
	Shape    Shape
	Rule     Rule
	Frame    kin.Pose         // worldFromZone
	HalfSize kin.Vec3         // of a box, metres
	Speed    float64          // m/s for each watched point inside a SlowInside zone
	Ignores  [PointCount]bool // points to which the rule does not apply
	Links    bool             // it applies to every capsule of the arm's body
}

// Clearance is how far p is, in metres, from where the rule bites: from the forbidden side, or
// from the slow region. It is negative once p is there.
func (z *Zone) Clearance(p kin.Vec3) float64 {
	if z.Rule == KeepInside {
		return -z.outside(p)
	}
	return z.outside(p)
}

// outside is the signed distance from the region to p. It is convex in p.
func (z *Zone) outside(p kin.Vec3) float64 {
	local := z.Frame.R.Unapply(p.Sub(z.Frame.P))
	if z.Shape == Plane {
		return -local.Z
	}
	if excess := z.excess(local); excess != (kin.Vec3{}) {
		return excess.Norm()
	}
	return max(math.Abs(local.X)-z.HalfSize.X, math.Abs(local.Y)-z.HalfSize.Y, math.Abs(local.Z)-z.HalfSize.Z)
}

// ClearAlong reports whether every point from a to b has at least this clearance. However thin
// a box is, a segment cannot skip it.
func (z *Zone) ClearAlong(a, b kin.Vec3, clearance float64) bool {
	atA, atB := z.Clearance(a), z.Clearance(b)
	if !(min(atA, atB) >= clearance) {
		return false
	}
	return z.Flat() || (atA+atB-b.Sub(a).Norm())/2 >= clearance || z.segmentClearance(a, b) >= clearance
}

// MaxZones is the most zones that a cell can have.
const MaxZones = 32
