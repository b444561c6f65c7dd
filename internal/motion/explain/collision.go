package explain

import (
	"fmt"
	"math"

	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/motion"
	"armd/internal/safety/zone"
)

// contact words a pair that holds the arm at q.
func contact(chain *kin.Chain, settings *motion.Settings, pair collide.Pair, q *kin.Joints) string {
	model := collide.NewModel(chain, zone.Barriers(settings.Zones))
	how := "are about to touch"
	if clearance := model.Clearance(pair, q); clearance < 0 {
		how = "are in contact, and may come no closer"
	}
	if model.NewGuard().Tangled(q) {
		return model.Describe(pair) + " lie deep in one another: give a movej to a pose that is free, or move the disabled arm by hand"
	}
	return fmt.Sprintf("%s %s: %s", model.Describe(pair), how, partingJog(model, chain, pair, q))
}

// collision words a pair that a planned path from start brings together at q.
func collision(chain *kin.Chain, settings *motion.Settings, pair collide.Pair, start, q *kin.Joints) string {
	model := collide.NewModel(chain, zone.Barriers(settings.Zones))
	if model.Clearance(pair, start) < model.Margin()/2 {
		return fmt.Sprintf("%s start in contact, and the path does not part them: first %s", model.Describe(pair), partingJog(model, chain, pair, start))
	}
	joints := ""
	for i := range chain.N {
		joints += " " + units.Format(q[i], unitOf(&chain.Robot.Joints[i]))
	}
	return fmt.Sprintf("%s would collide, with the joints at%s: choose another target, or go round by a waypoint", model.Describe(pair), joints)
}

// partingJog names the joint jog that parts a pair fastest.
func partingJog(model *collide.Model, chain *kin.Chain, pair collide.Pair, from *kin.Joints) string {
	const step = 0.01 // rad or m
	advice, best := "jog the arm back the way it came", model.Clearance(pair, from)+1e-6
	for i := range chain.N {
		for k, way := range [2]string{"negative", "positive"} {
			q, joint := *from, &chain.Robot.Joints[i]
			q[i] += float64(2*k-1) * step
			if clearance := model.Clearance(pair, &q); clearance > best && joint.Margin(q[i]) >= math.Min(0, joint.Margin(from[i])) {
				advice, best = fmt.Sprintf("jog %s %s", jointName(chain, uint8(i)), way), clearance
			}
		}
	}
	return advice
}
