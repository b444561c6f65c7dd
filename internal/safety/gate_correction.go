package safety

import (
	"math"

	"armd/internal/kin"
	"armd/internal/safety/zone"
)

// The shares of each limit and cap that the correction may use. Beside a motion, which may use
// all of them, it gets a sliver.
const (
	shareAtRest   = 0.5
	shareInMotion = 0.009

	sumMargin = rateMargin + 0.01 // on the rates of a target and its correction together
	nearZone  = 0.02              // m: at rest, a slow zone binds the correction from this far away
)

// Rates are a joint's first, second and third differences, or limits on them: speed,
// acceleration and jerk with the cycle as the unit of time.
type Rates struct{ Step, Accel, Jerk float64 }

// Toward returns the rates of the next cycle, on the quickest way to a steady step
// within the limits on acceleration and jerk.
func (r Rates) Toward(step float64, most Rates) Rates {
	change := step - r.Step
	wanted := math.Copysign(min(most.Accel, brakingAccel(math.Abs(change), most.Jerk)), change)
	accel := min(max(wanted, r.Accel-most.Jerk), r.Accel+most.Jerk)
	return Rates{r.Step + accel, accel, accel - r.Accel}
}

// brakingAccel is the deceleration from which easing off by jerk a cycle uses up
// exactly the speed step: accel + (accel − jerk) + (accel − 2·jerk) + … = step.
func brakingAccel(step, jerk float64) float64 {
	if step <= jerk {
		return step
	}
	easings := math.Floor((math.Sqrt(1+8*step/jerk) - 1) / 2)
	return step/(easings+1) + jerk*easings/2
}

// after returns the rates once a step has been taken.
func (r Rates) after(step float64) Rates {
	accel := step - r.Step
	return Rates{step, accel, accel - r.Accel}
}

// Correction is the last correction that passed.
func (g *Gate) Correction() *kin.Joints { return &g.correction }

// Output is what a joint's drive is to be sent: its target and its correction together.
func (g *Gate) Output(joint int) float64 { return g.target[joint] + g.correction[joint] }

// HoldCorrection puts the correction at rest at these values.
func (g *Gate) HoldCorrection(correction *kin.Joints) {
	g.correction = *correction
	for i := range g.joints {
		g.joints[i].corrected = Rates{}
	}
}

// CorrectionLimits returns the most that a joint's correction may do in one cycle, while the
// targets rest or beside a motion. If no joint exceeds them, no point of the arm exceeds its share of a cap.
func (g *Gate) CorrectionLimits(joint int, atRest bool) Rates {
	j, share, pointSpeed := &g.joints[joint], shareInMotion, math.Inf(1)
	if atRest {
		share = shareAtRest
	}
	if g.manual {
		pointSpeed = g.cfg.ManualSpeed
	}
	for i := range g.cfg.Zones {
		if z := &g.cfg.Zones[i]; z.Rule == zone.SlowInside && z.Speed < pointSpeed && (!atRest || g.near(z)) {
			pointSpeed = z.Speed
		}
	}
	step := min(share*min(j.maxStep, pointSpeed*g.dt/g.reach), shareAtRest*g.cfg.ManualSpeed*g.dt/g.reach)
	if g.manual {
		step = min(step, share*j.maxManualStep)
	}
	return Rates{step, share * j.maxAccel, share * j.maxJerk}
}

// near takes a zone that applies to the links to be always so.
func (g *Gate) near(z *zone.Zone) bool {
	for p, point := range g.points {
		if !z.Ignores[p] && z.Clearance(point) < nearZone {
			return true
		}
	}
	return z.Links
}

// AdmitCorrection makes this the correction, or returns why not and holds the last. Call it after
// Admit. The correction must keep its bound, and its sum with the target the joint's rates.
//
// Zones and joint limits are for the target and for the encoders. The sum is where a drive must
// be aimed to put its joint on the target, so it may lie beyond them by the correction.
func (g *Gate) AdmitCorrection(correction *kin.Joints) Cause {
	var next [kin.MaxJoints]Rates
	for i := range g.joints {
		j := &g.joints[i]
		if next[i] = j.corrected.after(correction[i] - g.correction[i]); next[i] == (Rates{}) {
			continue
		}
		if !(math.Abs(correction[i]) <= rateMargin*j.maxCorrection+positionMargin) || g.tooQuick(i, next[i]) {
			g.HoldCorrection(&g.correction)
			return JointCause(GateCorrection, i, correction[i], j.maxCorrection)
		}
	}
	g.correction = *correction
	for i := range g.joints {
		g.joints[i].corrected = next[i]
	}
	return Cause{}
}

func (g *Gate) tooQuick(joint int, r Rates) bool {
	j := &g.joints[joint]
	// Its limit falls when the mode or the tool changes, and then it need only be slowing down.
	speeding := r.Accel*r.Step > 0 && r.Jerk*r.Step >= 0
	return speeding && math.Abs(r.Step) > rateMargin*g.CorrectionLimits(joint, g.AtRest()).Step ||
		math.Abs(j.Step+r.Step) > sumMargin*j.maxStep ||
		math.Abs(j.Accel+r.Accel) > sumMargin*j.maxAccel ||
		math.Abs(j.Rates.Jerk+r.Jerk) > sumMargin*j.maxJerk+roundingNoise(g.target[joint])
}

// Reach bounds how far any point of an arm moves for each radian or metre of one joint.
func Reach(chain *kin.Chain, joint int) float64 {
	beyond := *chain.Robot
	if beyond.Joints[joint].Type == kin.Prismatic {
		return 1
	}
	for beyond.Axes[0].Joint != joint {
		beyond.Axes = beyond.Axes[1:]
	}
	beyond.Tool = chain.Tool()
	return beyond.Size()
}
