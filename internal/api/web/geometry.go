package web

import (
	"math"

	"armd/internal/api"
	"armd/internal/kin"
	"armd/internal/safety/zone"
	"armd/internal/supervisor/plan"
)

func placementOf(pose kin.Pose) api.Placement {
	return api.Placement{Position: pose.P.Array(), Rotation: pose.R.Rows()}
}

func skeletonOf(chain *kin.Chain, q *kin.Joints) api.Skeleton {
	var at kin.Posture
	chain.Place(q, &at)
	skeleton := api.Skeleton{
		Base:   placementOf(chain.Robot.Mount),
		Flange: placementOf(at.Tool.Mul(chain.Tool().Inverse())),
		Tool:   placementOf(at.Tool),
	}
	for i, axis := range chain.Robot.Axes {
		skeleton.Axes = append(skeleton.Axes, api.Axis{Joint: axis.Joint, Point: at.Axes[i].Point.Array(), Direction: at.Axes[i].Direction.Array()})
	}
	return skeleton
}

func linksOf(shape *kin.Shape) []api.Link {
	links := make([]api.Link, len(shape.Links))
	for i, link := range shape.Links {
		if links[i].Name = link.Name; link.Tool != 0 {
			links[i].Tool = shape.Tools[link.Tool-1]
		}
		for _, c := range link.Capsules {
			links[i].Capsules = append(links[i].Capsules, api.Capsule{From: c.From.Array(), To: c.To.Array(), Radius: c.Radius})
		}
	}
	return links
}

// skeletonWithLinks also places each of the robot's links.
func skeletonWithLinks(tool *plan.Tool, q *kin.Joints) api.Skeleton {
	skeleton := skeletonOf(tool.Chain, q)
	for i := range tool.Chain.Robot.Shape.Links {
		skeleton.Links = append(skeleton.Links, placementOf(tool.Shape().Frame(i, q)))
	}
	return skeleton
}

func jointOf(j kin.Joint) api.Joint {
	joint := api.Joint{
		Name: j.Name, Type: j.Type.String(), Min: &j.Min, Max: &j.Max,
		Velocity: j.Velocity, Acceleration: j.Acceleration, Jerk: j.Jerk,
	}
	if math.IsInf(j.Max, 0) {
		joint.Min, joint.Max = nil, nil
	}
	return joint
}

var zoneRules = map[zone.Rule]string{zone.KeepInside: "keep_inside", zone.KeepOutside: "keep_outside", zone.SlowInside: "slow"}

func zoneOf(z zone.Zone) api.Zone {
	drawn := api.Zone{Name: z.Name, Rule: zoneRules[z.Rule], Placement: placementOf(z.Frame)}
	if z.Shape == zone.Box {
		size := z.HalfSize.Scale(2).Array()
		drawn.Size = size[:]
	}
	return drawn
}
