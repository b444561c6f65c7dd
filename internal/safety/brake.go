package safety

import (
	"math"
	"time"

	"armd/internal/kin"
	"armd/internal/safety/zone"
)

const (
	// hardest is the greatest multiple of the acceleration limits that is tried before a dead stop.
	hardest = 16
	// chordSweep is the most that the joints may move, in radians or metres added up, between two
	// postures at which a stop is checked. An arc of 1.5 m then leaves its chord by under zoneMargin.
	chordSweep = 0.02
)

// A stop is a way to bring the targets to rest: each joint's limits while it brakes.
// The zero stop is a dead one.
type stop struct {
	chosen bool
	limits [kin.MaxJoints]Rates
}

// Brake makes the next target itself, when the source of targets cannot be trusted.
// Call it every cycle until AtRest, then Reset the gate.
//
// The first call chooses a stop, and checks all of it before taking a step. It prefers one in which
// the joints keep their heading, then one in which each stops as soon as it can. If both would cross a
// zone's border it brakes harder than the limits allow, and at worst stops the targets dead.
func (g *Gate) Brake() {
	if !g.stop.chosen {
		g.chooseStop()
	}
	q, rates := g.target, g.rates()
	g.brakeStep(&q, &rates)
	g.advance(&q)
	for i := range g.joints {
		g.joints[i].Rates = rates[i] // free of rounding, so that the stop is the one that was checked
	}
}

func (g *Gate) rates() (rates [kin.MaxJoints]Rates) {
	for i := range g.joints {
		rates[i] = g.joints[i].Rates
	}
	return rates
}

func (g *Gate) chooseStop() {
	if g.stop = g.together(1); g.stopIsClear(true) {
		return
	}
	for i := range g.joints {
		g.stop.limits[i].Accel = g.joints[i].maxAccel
	}
	for hardness := 2.0; !g.stopIsClear(false); hardness *= 2 {
		if hardness > hardest {
			g.stop = stop{chosen: true}
			return
		}
		g.stop = g.together(hardness)
	}
}

// together is the stop in which all joints take about as long as the slowest, at a multiple of its limits.
func (g *Gate) together(hardness float64) stop {
	s, cycles := stop{chosen: true}, 1.0
	for i := range g.joints {
		cycles = max(cycles, math.Abs(g.joints[i].Step)/g.joints[i].maxAccel)
	}
	for i := range g.joints {
		j := &g.joints[i]
		// A joint gains this much speed while it undoes its acceleration.
		gain := j.Accel * j.Accel / (2 * j.maxJerk)
		accel := min(j.maxAccel, max((math.Abs(j.Step)+gain)/cycles, j.maxJerk))
		s.limits[i] = Rates{Accel: hardness * accel, Jerk: hardness * hardness * j.maxJerk}
	}
	return s
}

// brakeStep takes one cycle of the stop. A joint that meets its limit stops dead there.
// It returns how far the joints went, added up, and whether one did meet its limit.
func (g *Gate) brakeStep(q *kin.Joints, rates *[kin.MaxJoints]Rates) (sweep float64, atLimit bool) {
	for i := range g.joints {
		j, r, most := &g.joints[i], &rates[i], g.stop.limits[i]
		if most.Jerk == 0 {
			*r = Rates{}
			continue
		}
		*r = r.Toward(0, most)
		free := q[i] + r.Step
		next := min(max(free, min(j.low, q[i])), max(j.high, q[i]))
		if next != free {
			*r, atLimit = Rates{}, true
		}
		sweep += math.Abs(next - q[i])
		q[i] = next
	}
	return sweep, atLimit
}

// stopIsClear runs through the chosen stop, and reports whether it keeps out of the zones,
// and if asked off the joints' limits too.
func (g *Gate) stopIsClear(offLimits bool) bool {
	q, rates, from := g.target, g.rates(), g.target
	points, swept := g.points, 0.0
	for still := 0; still < 2; {
		sweep, atLimit := g.brakeStep(&q, &rates)
		if atLimit && offLimits {
			return false
		}
		if still++; sweep != 0 {
			still = 0
		}
		if swept += sweep; swept+sweep > chordSweep || still == 2 {
			if !g.wayIsClear(&from, &q, &points) {
				return false
			}
			from, swept = q, 0
		}
	}
	return true
}

// wayIsClear checks a short way between two postures. It moves points on from the first to the second.
func (g *Gate) wayIsClear(from, to *kin.Joints, points *zone.Points) bool {
	if *from == *to {
		return true
	}
	g.chain.Place(to, &g.posture)
	before := *points
	*points = zone.PointsOf(&g.posture)
	return !g.checkBorders(&before, points).Exists() && !g.checkLinks(from, to).Exists()
}

// BrakingTime bounds the time in which an arm stops on its path from these joint
// speeds. It counts on half of the joints' acceleration and jerk, shared among them,
// since the path's bends may take the rest. The arm may also have to undo its full
// acceleration first.
func BrakingTime(robot *kin.Robot, speeds *kin.Joints) time.Duration {
	var squares, ramp float64
	for i := range robot.Joints {
		j := &robot.Joints[i]
		alone := speeds[i] / j.Acceleration
		squares += alone * alone
		ramp = max(ramp, j.Acceleration/j.Jerk)
	}
	return time.Duration((2*math.Sqrt(squares) + 3*ramp) * float64(time.Second))
}
