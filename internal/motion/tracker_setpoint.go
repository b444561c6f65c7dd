package motion

import (
	"math"

	"armd/internal/kin"
)

// Form is what the setpoints of a Stream are.
type Form uint8

// The forms.
const (
	PoseForm   Form = iota // the Request's Target
	JointForm              // Joints
	WorldTwist             // Velocity, along the world's axes
	ToolTwist              // Velocity, along the tool's axes as they turn
)

// Setpoint is what a Stream has besides its Target.
type Setpoint struct {
	Form   Form
	Joints kin.Joints
	// Velocity and Acceleration are the joints' in JointForm, and otherwise x y z rx ry rz.
	Velocity, Acceleration kin.Joints

	// A Timed setpoint is a moving one. It was at its place Age seconds ago, and is carried on by its
	// Velocity and Acceleration until Horizon seconds after that. Then it stands at its place again.
	Timed        bool
	Age, Horizon float64
	// Runway is how far it is expected to go on from its place, in seconds at its Velocity.
	Runway float64
}

// MaxHorizon is the most seconds for which a timed setpoint is carried on.
const MaxHorizon = 0.25

// cartesian reports whether the σ_min thresholds apply.
func (s *Setpoint) cartesian() bool { return s.Form != JointForm }

func (s *Setpoint) wellFormed() bool {
	const n = kin.MaxJoints
	return s.Form <= ToolTwist && norm(&s.Joints, n) <= mostValue && norm(&s.Velocity, n) <= mostValue && norm(&s.Acceleration, n) <= mostValue &&
		within(s.Age, 0, mostValue) && within(s.Horizon, 0, MaxHorizon) && within(s.Runway, 0, mostValue)
}

const (
	// Setpoints without a time are smoothed over about the time between two of them, within these seconds.
	leastSmoothing, mostSmoothing = 0.01, 0.15
	// The gains by which a gap to the setpoint is closed, per second.
	trackerGain, timedGain = 10.0, 25.0
	// arrived is the sweep within which the arm is at a setpoint.
	arrived = 1e-9
	// farOff is the step of a joint, in radians, beyond which an untimed setpoint may be a jump.
	farOff = 0.1
)

// demand is what a setpoint asks of the joints, before any limit.
type demand struct {
	rates, acceleration kin.Joints
	toGo                kin.Joints // the way within which the arm must be able to stop
	limit               Limit      // what has reduced it already
}

// aim takes a new setpoint.
func (p *tracker) aim(r *Request) {
	s := &r.Setpoint
	if s.Form != p.stream.Form || s.Timed != p.stream.Timed {
		p.restartSmoothing()
	}
	p.approaching = s.Form == JointForm && (p.approaching || p.jumps(&p.stream.Joints, &s.Joints, p.age))
	p.stream, p.setpoint.P, p.speed = *s, r.Target.P, r.Speed
	if !r.KeepOrientation {
		p.setpoint.R = r.Target.R
	}
	p.interval += (min(p.age, mostSmoothing) - p.interval) / 4
	p.age, p.nearest, p.futile = 0, math.Inf(1), 0
}

// restartSmoothing puts the setpoint and its lags where the arm is.
func (p *tracker) restartSmoothing() {
	var q kin.Joints
	p.position(&q)
	p.setpoint = p.chain.Forward(&q)
	p.smoothed, p.smoothedJoints = [2]kin.Pose{p.setpoint, p.setpoint}, [2]kin.Joints{q, q}
	p.stream, p.approaching = Setpoint{Joints: q}, false
}

// jumps reports a step that is long, and more than some joint can go in this time.
func (a *arm) jumps(from, to *kin.Joints, seconds float64) bool {
	for i := range a.joints {
		var step kin.Joints
		if step[i] = to[i] - from[i]; a.sweep(&step) > farOff && math.Abs(step[i]) > a.joints[i].Velocity*seconds {
			return true
		}
	}
	return false
}

// ask fills in the demand, and reports false once there is nowhere left to go.
func (p *tracker) ask(ik *kin.CLIK, q *kin.Joints, d *demand) bool {
	switch s := &p.stream; {
	case s.Form == WorldTwist, s.Form == ToolTwist:
		p.askTwist(ik, q, d)
	case s.Timed:
		p.askTimed(ik, q, d)
	case s.Form == JointForm:
		p.askJoints(ik, q, d)
	default:
		velocity := p.smooth()
		ik.Track(&p.smoothed[0], kin.Twist{}, 1, &d.toGo)
		ik.Track(&p.smoothed[1], velocity, trackerGain, &d.rates)
	}
	return p.sweep(&d.toGo) >= arrived
}

func (p *tracker) smoothingRate() float64 { return 1 / max(p.interval, leastSmoothing, p.Period) }

// smooth advances the two lags of a pose, and returns the velocity of the second.
func (p *tracker) smooth() kin.Twist {
	rate := p.smoothingRate()
	first, second := &p.smoothed[0], &p.smoothed[1]
	*first = first.Displaced(kin.PoseError(&p.setpoint, first).Scale(rate * p.Period))
	velocity := kin.PoseError(first, second).Scale(rate)
	*second = second.Displaced(velocity.Scale(p.Period))
	first.R, second.R = first.R.Quat().Matrix(), second.R.Quat().Matrix() // or rounding would pile up
	return velocity
}

// askJoints follows untimed joints through the same two lags. After a jump it keeps to the
// approach speed, until the arm is near and no longer wants more.
func (p *tracker) askJoints(ik *kin.CLIK, q *kin.Joints, d *demand) {
	rate, goal := p.smoothingRate(), p.stream.Joints
	first, second := &p.smoothedJoints[0], &p.smoothedJoints[1]
	for i := range p.n {
		goal[i] = p.withinLimits(i, goal[i], d)
		first[i] += (goal[i] - first[i]) * rate * p.Period
		velocity := (first[i] - second[i]) * rate
		second[i] += velocity * p.Period
		d.toGo[i], d.rates[i] = first[i]-q[i], velocity+trackerGain*(second[i]-q[i])
	}
	if !p.approaching {
		return
	}
	if share := p.approachShare(ik, &d.rates); share < 1 {
		d.rates.Scale(share, p.n)
		d.limit = Limit{Limiter: Approach}
	} else {
		p.approaching = p.jumps(q, &goal, 0)
	}
}

// askTwist needs no place to go to, so nothing winds up while a limit holds the arm back.
func (p *tracker) askTwist(ik *kin.CLIK, q *kin.Joints, d *demand) {
	const endless = 100 // seconds
	twist := twistOf(&p.stream.Velocity)
	if turn := ik.Posture.Tool.R; p.stream.Form == ToolTwist {
		twist = kin.Twist{Linear: turn.Apply(twist.Linear), Angular: turn.Apply(twist.Angular)}
	}
	p.jointMotion(ik, q, twist, kin.Twist{}, d)
	d.toGo.AddScaled(endless, &d.rates, p.n)
}

// askTimed is the setpoint's own motion, plus what closes the gap to it. That part never passes the
// approach speed, so however far off a setpoint is, the arm is only that much faster than the stream.
func (p *tracker) askTimed(ik *kin.CLIK, q *kin.Joints, d *demand) {
	s := &p.stream
	// The joints are those of the cycle before.
	t := s.Age + p.age - 2*p.Period
	var travel, velocity, acceleration, gap kin.Joints
	if t <= s.Horizon {
		for i := range kin.MaxJoints {
			now := state{0, s.Velocity[i], s.Acceleration[i]}.after(t, 0)
			travel[i], velocity[i], acceleration[i] = now.p, now.v, now.a
		}
	}
	if s.Form == JointForm {
		for i := range p.n {
			place := s.Joints[i] + travel[i]
			if gap[i] = p.withinLimits(i, place, d) - q[i]; place >= p.low[i] && place <= p.high[i] {
				d.rates[i], d.acceleration[i] = velocity[i], acceleration[i]
			}
		}
	} else {
		place := p.setpoint.Displaced(twistOf(&travel))
		ik.Track(&place, kin.Twist{}, 1, &gap)
		p.jointMotion(ik, q, twistOf(&velocity), twistOf(&acceleration), d)
	}
	d.toGo = gap
	d.toGo.AddScaled(max(s.Runway-t, 0), &d.rates, p.n)

	length := max(p.length(&gap), leastRate)
	gain := min(timedGain, 0.2/p.Period, p.gentle().stoppableSpeed(length)/length)
	if share := p.approachShare(ik, &gap); share < gain {
		gain, d.limit = share, Limit{Limiter: Approach}
	}
	d.rates.AddScaled(gain, &gap, p.n)
}

// jointMotion gives the joints' speeds and accelerations for those of the tool: q̈ = J⁺(ẍ − J̇q̇).
func (p *tracker) jointMotion(ik *kin.CLIK, q *kin.Joints, velocity, acceleration kin.Twist, d *demand) {
	const moment = 1e-5 // seconds
	ik.Rates(velocity, &d.rates)
	_, speeds, _ := p.axes.split()
	soon, ahead := *q, &p.ik.Posture
	soon.AddScaled(moment, &speeds, p.n)
	p.chain.Evaluate(&soon, ahead)
	drift := p.chain.ToolVelocity(ahead, &speeds).AddScaled(-1, p.chain.ToolVelocity(&ik.Posture, &speeds))
	ik.Rates(acceleration.AddScaled(-1/moment, drift), &d.acceleration)
}

// withinLimits keeps one joint's setpoint in its range, so that the others can go on following theirs.
func (p *tracker) withinLimits(joint int, place float64, d *demand) float64 {
	allowed := min(max(place, p.low[joint]), p.high[joint])
	if math.Abs(allowed-place) > 2*jogMargin {
		d.limit = Limit{Limiter: JointLimit, Index: uint8(joint), Upper: place > allowed}
	}
	return allowed
}

// spareLimits slows each joint by itself that would otherwise have to brake hard for the end of its range.
func (p *tracker) spareLimits(q *kin.Joints, d *demand) {
	for i, joint := range p.joints {
		room := p.high[i] - q[i]
		if d.rates[i] < 0 {
			room = q[i] - p.low[i]
		}
		room = max(room, 0)
		gentle := effort{accelerationShare * joint.Acceleration, joint.Jerk / 4}
		if top := min(gentle.stoppableSpeed(room), timedGain*room); top < math.Abs(d.rates[i]) {
			d.limit = Limit{Limiter: JointLimit, Index: uint8(i), Upper: d.rates[i] > 0}
			d.rates[i], d.acceleration[i] = math.Copysign(top, d.rates[i]), 0
		}
	}
}

// approachShare is the factor by which these rates would just meet manual mode's caps, which in
// any mode are the speed for closing a gap.
func (p *tracker) approachShare(ik *kin.CLIK, rates *kin.Joints) float64 {
	speeds := p.pointSpeeds(&ik.Posture, rates)
	share := p.ManualPointSpeed / max(speeds[0], speeds[1], speeds[2], leastRate)
	for i := range p.joints {
		top, _ := p.topSpeed(i, true)
		share = min(share, top/max(math.Abs(rates[i]), leastRate))
	}
	return share
}

func twistOf(values *kin.Joints) kin.Twist {
	return kin.Twist{Linear: kin.Vec([3]float64(values[0:3])), Angular: kin.Vec([3]float64(values[3:6]))}
}
