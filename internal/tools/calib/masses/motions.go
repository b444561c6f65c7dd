// Package masses fits an arm's gravity and friction, or weighs its payload, from the torques of slow motions.
package masses

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/safety/zone"
)

// A Survey says how far the arm is to range from where it starts, and how often.
type Survey struct {
	Trips  int
	Spread float64 // rad; a slide moves by as many quarters of a metre
	Speed  float64 // rad/s of the fastest joint
}

// The surveys for the two fits.
var (
	ForGravity = Survey{Trips: 12, Spread: units.Radians(50), Speed: units.Radians(20)}
	ForPayload = Survey{Trips: 4, Spread: units.Radians(15), Speed: units.Radians(10)}
)

const (
	limitMargin = 0.05 // rad, scaled as Spread is
	deepestDip  = 0.03 // m below where it starts that the TCP, the flange or the elbow may come
)

// Script gives lines that take the arm out from start and back, once for each trip. Every joint moves on
// each, and both ways, which tells friction from weight. None dips much, since a table is the likeliest obstacle.
// A move that the planner refuses, for a zone or a collision, is left out.
func (s Survey) Script(robot *kin.Robot, start kin.Joints) (string, error) {
	chain, random := kin.NewChain(robot), rand.New(rand.NewPCG(1, 2))
	for j, joint := range robot.Joints {
		start[j] = min(max(start[j], joint.Min), joint.Max)
	}
	var lines []string
	for tries := 0; len(lines) < 2*s.Trips; tries++ {
		if tries == 100_000 {
			return "", errors.New("the arm has no room to move from here without coming down: take it to a pose in the middle of its range, with the TCP low")
		}
		if end, ok := s.pick(robot, &start, random); ok && staysUp(chain, &start, &end) {
			lines = append(lines, "try "+s.moveTo(robot, &end), s.moveTo(robot, &start))
		}
	}
	return strings.Join(lines, "\n") + "\n", nil
}

func (s Survey) pick(robot *kin.Robot, start *kin.Joints, random *rand.Rand) (end kin.Joints, ok bool) {
	for j, joint := range robot.Joints {
		scale := 1.0
		if joint.Type == kin.Prismatic {
			scale = 0.25
		}
		reach := min(scale*s.Spread, (joint.Max-joint.Min)/2)
		end[j] = start[j] + math.Copysign(reach*(0.3+0.7*random.Float64()), random.Float64()-0.5)
		if joint.Margin(end[j]) < min(scale*limitMargin, reach/10) {
			return end, false
		}
	}
	return end, true
}

func staysUp(chain *kin.Chain, start, end *kin.Joints) bool {
	const steps = 20
	var at kin.Posture
	chain.Place(start, &at)
	first := zone.PointsOf(&at)
	for step := 1.0; step <= steps; step++ {
		q := *start
		q.Scale(1-step/steps, chain.N)
		q.AddScaled(step/steps, end, chain.N)
		chain.Place(&q, &at)
		for _, point := range zone.PointsOf(&at) {
			if point.Z < min(first[zone.Tool].Z, first[zone.Flange].Z, first[zone.Elbow].Z)-deepestDip {
				return false
			}
		}
	}
	return true
}

func (s Survey) moveTo(robot *kin.Robot, q *kin.Joints) string {
	var line strings.Builder
	line.WriteString("movej")
	for j := range robot.Joints {
		fmt.Fprintf(&line, " %s", units.Spell(math.Trunc(q[j]*1e9)/1e9, spatial.KindOf(&robot.Joints[j])))
	}
	return line.String() + " speed=" + units.Spell(s.Speed, units.AngularSpeed)
}
