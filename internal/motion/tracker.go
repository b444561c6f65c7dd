package motion

import (
	"math"

	"armd/internal/kin"
	"armd/internal/safety/zone"
)

// A tracker aims this far below the speed caps, and brakes at the second share of them.
const trackerAim, trackerCeiling = 0.9, 0.97

// tracker follows a setpoint that keeps changing, which leaves no path to lay down ahead. Each
// cycle closed-loop IK asks for joint speeds, and the joints head for them together, with limited jerk.
//
// Invariant: it holds a stop from its present state that stays inside the bounds and the speed caps.
// A step from which there is none is replaced by a step of that stop.
type tracker struct {
	bounds
	manual bool
	axes   axes
	stop   stop
	braked float64 // seconds of the stop that have been run
	limit  Limit

	setpoint       kin.Pose
	stream         Setpoint
	speed          float64       // m/s, or 0
	smoothed       [2]kin.Pose   // the setpoint after one first-order lag, and after two
	smoothedJoints [2]kin.Joints // likewise
	approaching    bool          // untimed joints have jumped, and the arm has not caught up
	age            float64       // seconds since the setpoint was renewed
	interval       float64       // its usual age when that happens
	nearest        float64       // that the tool has been to it, as a size
	futile         float64       // seconds of trying since then
}

// begin takes over from these joint states, if the invariant allows.
func (p *tracker) begin(from *axes, cartesian, manual bool) bool {
	p.axes, p.manual, p.limit = *from, manual, Limit{}
	p.stop, p.braked = p.planStop(from), 0
	p.age, p.interval = 2*leastSmoothing, 2*leastSmoothing
	p.restartSmoothing()
	start := Knot{Cartesian: cartesian}
	p.position(&start.Q)
	p.bounds.begin(&start, jogMargin, 1)
	return p.checkStop(&p.stop).Limiter == Nothing
}

func (p *tracker) position(q *kin.Joints) {
	for i := range p.n {
		q[i] = p.axes[i].p
	}
}

func (p *tracker) atRest() bool {
	for _, axis := range p.axes[:p.n] {
		if !axis.atRest() {
			return false
		}
	}
	return true
}

// settled reports whether the setpoint has stopped changing, and the arm has all but stopped too or
// gets no nearer.
func (p *tracker) settled() bool {
	const creeping, patience = 2e-3, 1.0
	if p.futile > patience {
		return true
	}
	for _, axis := range p.axes[:p.n] {
		if math.Abs(axis.v) > creeping {
			return false
		}
	}
	return p.age > 2*mostSmoothing
}

// step moves on by one period, with ik linearised at the present joints. Override 0 brakes.
func (p *tracker) step(ik *kin.CLIK, override float64) {
	p.age += p.Period
	p.limit = Limit{}
	if override > 0 {
		var q kin.Joints
		var d demand
		p.position(&q)
		here := sample{points: zone.PointsOf(&ik.Posture)}
		if p.cartesian {
			here.dexterity = ik.Dexterity()
		}
		p.ratchet(&q, &here)
		p.gauge(&ik.Posture.Tool)
		if p.steer(ik, &q, override, &d) && p.take(p.toward(&d)) {
			return
		}
	}
	p.braked += p.Period
	p.axes = p.stop.at(p.braked, p.n)
}

// take moves to the next state, if it has a safe stop.
func (p *tracker) take(next axes) bool {
	stop := p.planStop(&next)
	if blocked := p.checkStop(&stop); blocked.Limiter != Nothing {
		p.limit = blocked
		return false
	}
	p.axes, p.stop, p.braked = next, stop, 0
	return true
}

// gauge notes whether the tool still gets nearer to the setpoint.
func (p *tracker) gauge(tool *kin.Pose) {
	miss, _ := p.miss(&p.setpoint, tool)
	p.futile += p.Period
	if distance := p.size(miss); distance < p.nearest-splineError {
		p.nearest, p.futile = distance, 0
	}
}

// toward is one period of heading for the speeds demanded. Whatever limit binds scales all joints alike.
func (p *tracker) toward(d *demand) (next axes) {
	_, speed, acceleration := p.axes.split()
	change := d.rates
	change.AddScaled(-1, &speed, p.n)
	// The acceleration to have is one that half the jerk could take back before the speeds are met.
	_, e := p.straight(&change)
	change.Scale(min(e.acceleration, math.Sqrt(e.jerk), 0.4/p.Period), p.n)
	change.AddScaled(1, &d.acceleration, p.n)
	_, e = p.straight(&change)
	change.Scale(min(e.acceleration, 1), p.n)
	change.AddScaled(-1, &acceleration, p.n)
	_, e = p.straight(&change)
	for i, axis := range p.axes[:p.n] {
		next[i] = axis.after(p.Period, change[i]*min(e.jerk, 1/p.Period))
	}
	return next
}

// gentle is the effort with which the arm plans to come to rest at a setpoint.
func (p *tracker) gentle() effort { return effort{p.curved.acceleration, p.curved.jerk / 2} }

// steer finds the joint speeds to head for: those that the setpoint asks, all slowed alike by what
// binds. It reports false once there is nowhere left to go.
func (p *tracker) steer(ik *kin.CLIK, q *kin.Joints, override float64, d *demand) bool {
	if !p.ask(ik, q, d) {
		p.limit = d.limit
		return false
	}
	rates := &d.rates
	twist := p.chain.ToolVelocity(&ik.Posture, rates)
	if p.cartesian {
		p.avoidLimits(ik, q, p.size(twist), rates)
	} else {
		p.spareLimits(q, d)
	}

	now := sample{points: zone.PointsOf(&ik.Posture), speeds: p.pointSpeeds(&ik.Posture, rates)}
	// Slow zones are heeded from as far off as the arm may need to slow down.
	ahead := p.chain.Length * p.curved.stopDistance(p.length(rates))
	share, why := p.capShare(&now, ahead)
	share, why = p.linkShare(q, rates, ahead, 0, share, why)
	share *= trackerAim
	for i := range p.joints {
		if top, cause := p.topSpeed(i, p.manual); top < share*math.Abs(rates[i]) {
			share, why = top/math.Abs(rates[i]), Limit{Limiter: cause, Index: uint8(i)}
		}
	}
	if caution := p.caution(ik.Dexterity()); caution < 1 && p.cartesian {
		share, why = share*caution, Limit{Limiter: Singularity}
	}
	share = override * min(share, pathSpeedOf(twist, p.speed))
	// Never so fast that the arm would overshoot a setpoint that stays where it is.
	stoppable := min(1, p.gentle().stoppableSpeed(p.length(&d.toGo))/max(p.length(rates), leastRate))
	if p.limit = d.limit; share < stoppable {
		p.limit = why
	}
	if share = min(share, stoppable); share < 1 {
		rates.Scale(share, p.n)
		d.acceleration = kin.Joints{} // it could carry the speeds past what binds them
	}
	return true
}

// capShare is the factor by which a sample's speeds would just meet the tightest cap, counting
// slow zones within a distance.
func (p *tracker) capShare(at *sample, distance float64) (share float64, why Limit) {
	share = mostValue
	for point := range zone.Point(zone.PointCount) {
		speed := at.speeds[point]
		if p.manual && p.ManualPointSpeed < share*speed {
			share, why = p.ManualPointSpeed/speed, Limit{Limiter: ManualCap, Point: point}
		}
		for i := range p.Zones {
			z := &p.Zones[i]
			if z.Rule == zone.SlowInside && !z.Ignores[point] && z.Speed < share*speed && z.Clearance(at.points[point]) < distance+p.zoneMargin() {
				share, why = z.Speed/speed, Limit{Limiter: SlowZone, Index: uint8(i), Point: point}
			}
		}
	}
	return share, why
}
