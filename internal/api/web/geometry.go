package web

import (
	"math"

	"armd/internal/kin"
	"armd/internal/safety/zone"
)

// A Placement is a frame within another.
type Placement struct {
	Position [3]float64    `json:"position"`
	Rotation [3][3]float64 `json:"rotation" doc:"As rows"`
}

func placementOf(pose kin.Pose) Placement { return Placement{pose.P.Array(), pose.R.Rows()} }

// A Skeleton is what it takes to draw an arm, in the world frame. With it a client needs no kinematics of its own.
type Skeleton struct {
	Base   Placement `json:"base"`
	Axes   []Axis    `json:"axes" doc:"From base to flange, those that mimic a joint included"`
	Flange Placement `json:"flange"`
	Tool   Placement `json:"tool"`
}

// An Axis is the line about or along which a joint moves.
type Axis struct {
	Joint     int        `json:"joint" doc:"The index in q of the joint that moves it"`
	Point     [3]float64 `json:"point"`
	Direction [3]float64 `json:"direction"`
}

func skeletonOf(chain *kin.Chain, q *kin.Joints) Skeleton {
	var at kin.Posture
	chain.Place(q, &at)
	skeleton := Skeleton{
		Base:   placementOf(chain.Robot.Mount),
		Flange: placementOf(at.Tool.Mul(chain.Tool().Inverse())),
		Tool:   placementOf(at.Tool),
	}
	for i, axis := range chain.Robot.Axes {
		skeleton.Axes = append(skeleton.Axes, Axis{axis.Joint, at.Axes[i].Point.Array(), at.Axes[i].Direction.Array()})
	}
	return skeleton
}

// A Joint is one joint and the limits in force for it.
type Joint struct {
	Name         string   `json:"name"`
	Type         string   `json:"type" enum:"revolute,continuous,prismatic"`
	Min          *float64 `json:"min" doc:"Null when continuous"`
	Max          *float64 `json:"max" doc:"Null when continuous"`
	Velocity     float64  `json:"velocity"`
	Acceleration float64  `json:"acceleration"`
	Jerk         float64  `json:"jerk"`
}

func jointOf(j kin.Joint) Joint {
	joint := Joint{j.Name, j.Type.String(), &j.Min, &j.Max, j.Velocity, j.Acceleration, j.Jerk}
	if math.IsInf(j.Max, 0) {
		joint.Min, joint.Max = nil, nil
	}
	return joint
}

// A Zone is a region with a rule.
type Zone struct {
	Name string `json:"name"`
	Rule string `json:"rule" enum:"keep_inside,keep_outside,slow"`
	Placement
	Size []float64 `json:"size,omitempty" doc:"Of a box. Without it, the zone is the side of a plane that its z axis points to."`
}

var zoneRules = map[zone.Rule]string{zone.KeepInside: "keep_inside", zone.KeepOutside: "keep_outside", zone.SlowInside: "slow"}

func zoneOf(z zone.Zone) Zone {
	drawn := Zone{Name: z.Name, Rule: zoneRules[z.Rule], Placement: placementOf(z.Frame)}
	if z.Shape == zone.Box {
		size := z.HalfSize.Scale(2).Array()
		drawn.Size = size[:]
	}
	return drawn
}
