package motion

import (
	"math"

	"armd/internal/kin"
)

const (
	// closeEnough is the path length within which the follower is at a point.
	closeEnough = 1e-11
	// pathSpeedSlack is how much a falling path speed may be overrun before the follower slows down ahead of it.
	pathSpeedSlack = 1.03
	// longestStride is the most cycles that the follower drives on one schedule.
	longestStride = 16
	// longestDrive bounds that in seconds. One jerk that is held for longer lets the speed overshoot.
	longestDrive = 0.016
)

// follower runs along a track, as fast as it is asked to and the joints allow.
//
// Invariant: it holds a schedule that brings it to rest on the track within every limit. It tries to
// replace that by one that drives on a little and brakes only then, and keeps the old one if the
// track does not bear the new. Pieces are only ever added beyond a schedule's end.
type follower struct {
	track
	state        // the position counts from the start of the first piece
	most  effort // along the path, whatever the joints leave
	limit Limit  // what held the last step back

	schedules [2]schedule // the one in force, and a draft
	inForce   int
	throttle  throttle // that it was made for
	stride    int      // the cycles that the next should drive for; below 1 while it is close to a limit
	period    float64
	shortest  float64 // seconds of a braking leg
}

// throttle is how fast the operator wants to go.
type throttle struct {
	gain     float64 // times the pathSpeed of the knots, before any limit
	override float64 // times what the limits leave of that; 0 brakes
}

// unlimited leaves a follower's effort to the joints.
var unlimited = effort{mostValue, mostValue * mostValue}

func (f *follower) begin(a *arm, most effort) {
	f.clear()
	f.most, f.state, f.limit, f.stride = most, state{}, Limit{}, 1
	f.period, f.shortest = a.Period, max(a.Period, a.rise/3)
	f.schedules[f.inForce].begin(f.state)
}

// horizon is how much track should lie ahead for the follower to see every limit in time, if it
// can count on about this effort.
func (f *follower) horizon(e effort) float64 {
	ahead := (longestStride + 4) * f.period
	soon := f.v + f.a*f.a/(2*e.jerk) + (max(f.a, 0)+e.jerk*f.period)*ahead
	return f.p + 2.5*e.stopDistance(soon) + ahead*soon
}

func (f *follower) atEnd() bool {
	return f.atRest() && (f.count == 0 || f.count == 1 && f.at(0).span-f.p <= closeEnough)
}

// step moves on by one period. The track has at least one piece.
func (f *follower) step(th throttle) {
	switch held := &f.schedules[f.inForce]; {
	case th.override == 0:
		f.stop()
	case held.landed && !f.atRest():
	case th != f.throttle || held.driving() < f.period*(1-roundingShare):
		f.drive(th)
	}
	f.throttle = th
	held := &f.schedules[f.inForce]
	f.state = held.advance(f.period)
	for f.count > 1 {
		span := f.at(0).span
		if f.at(1).corner && f.atRest() && span-f.p <= closeEnough {
			f.p, f.stride = 0, 1
			held.begin(f.state)
		} else if !f.at(1).corner && f.p >= span {
			f.p -= span
			held.shift(span)
		} else {
			break
		}
		f.pop()
	}
}

// draft begins a schedule at the present state.
func (f *follower) draft() *schedule {
	s := &f.schedules[1-f.inForce]
	s.begin(f.state)
	return s
}

func (f *follower) adopt() { f.inForce = 1 - f.inForce }

// stop changes to a schedule that ends sooner, if there is one.
func (f *follower) stop() {
	s, held := f.draft(), &f.schedules[f.inForce]
	if _, ok := s.brake(&f.track, f.shortest); ok && (s.end.p < held.end.p-closeEnough || held.driving() > 0) {
		f.adopt()
	}
}

// drive changes to a schedule that heads for the speed wanted, if there is one.
func (f *follower) drive(th throttle) {
	if f.stride > 1 {
		if r, braces := f.aim(th, float64(f.stride)*f.period); !braces {
			if _, ok := f.try(&r, float64(f.stride)*f.period); ok {
				f.stride = min(2*f.stride, longestStride, int(math.Round(longestDrive/f.period)))
				return
			}
		}
	}
	r, braces := f.aim(th, f.period)
	whole, ok := f.try(&r, f.period)
	if ok {
		if f.stride = min(f.stride+1, 2); braces {
			f.stride = 0
		}
		return
	}
	f.stride = -2
	refused := &f.schedules[1-f.inForce]
	f.limit = refused.refusal
	if wall := refused.wall; !math.IsInf(wall, 1) && (whole.jerk > 0 && f.land(&r, whole, wall) || f.closeGap(wall)) {
		return
	}
	// From rest there is no older schedule to go on with, but some step is always short enough.
	for seconds := f.period / 4; f.atRest() && !f.atEnd() && !ok && seconds > 1e-6*f.period; seconds /= 4 {
		_, ok = f.try(&r, seconds)
	}
}

// try adopts the schedule that follows a ramp for some seconds and then brakes, if the track bears it.
func (f *follower) try(r *ramp, seconds float64) (whole effort, ok bool) {
	s := f.draft()
	if s.drives = true; !s.add(&f.track, r, seconds) {
		return effort{}, false
	}
	if whole, ok = s.brake(&f.track, f.shortest); ok {
		f.adopt()
	}
	return whole, ok
}

// land drives for just that part of a period after which one ramp stops at a wall.
func (f *follower) land(r *ramp, e effort, wall float64) bool {
	short := func(t float64) bool {
		stop := e.settle(r.at(t), 0)
		return stop.end() <= wall
	}
	if wall-f.schedules[f.inForce].end.p <= closeEnough || !short(0) {
		return false
	}
	seconds := bisect(f.period, 44, short)
	stop, s := e.settle(r.at(seconds), 0), f.draft()
	if s.drives = true; !s.add(&f.track, r, seconds) || !s.add(&f.track, &stop, stop.duration()) {
		return false
	}
	s.landed = wall-s.end.p <= closeEnough && f.limit.Limiter != Starved
	f.adopt()
	return true
}

// closeGap softens the last of a schedule that is nearly over and ends just short of a wall. The arm
// would otherwise come to rest there, and have to start again for the rest.
func (f *follower) closeGap(wall float64) bool {
	held := &f.schedules[f.inForce]
	if f.limit.Limiter == Starved || held.left(held.current) > shortStop*f.shortest {
		return false
	}
	e := effort{0, math.Inf(1)}
	for i := held.count - 1; i >= held.current; i-- {
		l, from := &held.legs[i], held.legs[i].from
		if e = (effort{max(e.acceleration, l.ease*math.Abs(l.jerk)), min(e.jerk, math.Abs(l.onset))}); i == held.current {
			from = f.state
		}
		softer := func(by float64) ramp { return effort{e.acceleration - by, e.jerk}.settle(from, 0) }
		stop := softer(bisect(e.acceleration, 48, func(by float64) bool {
			stop := softer(by)
			return stop.end() <= wall
		}))
		s := f.draft()
		s.end, s.near = from, f.find(place{}, from.p)
		if wall-stop.end() <= closeEnough && stop.duration() <= held.left(i)+2*f.period && s.add(&f.track, &stop, stop.duration()) {
			if i == held.current {
				held.elapsed = 0
			}
			held.legs[i], held.count, held.end, held.landed = s.legs[0], i+1, s.end, true
			return true
		}
	}
	return false
}

// aim gives the ramp to drive by for some seconds, and whether it slows down for a piece ahead.
func (f *follower) aim(th throttle, seconds float64) (r ramp, braces bool) {
	here := f.at(0)
	// Aim as far ahead as the speed lags a falling path speed.
	asked := th.gain * f.pathSpeedAt(f.p-min(f.a, 0)*f.v/here.crawl.jerk)
	speed, why := here.allow(asked)
	free := speed == asked
	speed *= th.override
	e := f.effort(place{}, f.state, speed, seconds)
	r = e.settle(f.state, speed)
	if free && r.duration() < seconds && math.Abs(speed-f.v) < 0.01*speed {
		f.glide(&r, e, th, seconds)
	}
	if lower, ahead := f.brace(r.at(seconds), speed, th); lower < speed {
		f.limit = ahead
		return f.effort(place{}, f.state, lower, seconds).settle(f.state, lower), true
	}
	f.limit = why
	return r, false
}

// glide replaces a short ramp by the gentlest jerk that follows a changing path speed: held for
// these seconds, it leaves speed and acceleration to be put right in as many again.
func (f *follower) glide(r *ramp, e effort, th throttle, seconds float64) {
	wanted := func(t float64) float64 { return th.gain * th.override * f.pathSpeedAt(f.p+t*(f.v+t*f.a/2)) }
	before, speed, after := wanted(seconds), wanted(2*seconds), wanted(3*seconds)
	if before == after || max(before, after) > f.at(0).speed*th.override {
		return
	}
	jerk := (speed - f.v - 1.5*seconds*f.a - (after-before)/4) / (seconds * seconds)
	if math.Abs(jerk) < e.jerk && math.Abs(f.a+jerk*seconds) < e.acceleration {
		*r = ramp{from: f.state, onset: jerk, build: 2 * seconds}
	}
}

// allow reduces a speed to what this piece allows, and says why.
func (p *piece) allow(speed float64) (float64, Limit) {
	switch {
	case p.caution < 1:
		return p.caution * min(speed, p.speed), Limit{Limiter: Singularity}
	case p.speed < speed*(1-roundingShare):
		return p.speed, p.limit
	}
	return min(speed, p.speed), Limit{Limiter: p.limiter}
}

// brace lowers the speed for slower pieces ahead, at the last moment that lets the follower
// settle at their speed without dipping below it.
func (f *follower) brace(next state, speed float64, th throttle) (float64, Limit) {
	here := f.at(0)
	now := effort{here.accelerationAt(next.v, true), here.jerkAt(next.v, math.Abs(next.a))}
	reach := next.p + 3*here.crawl.stopDistance(next.v+next.a*next.a/here.crawl.jerk)
	var why Limit
	start := here.span
	for i := 1; f.runsInto(i) && start < reach; i++ {
		p := f.at(i)
		allowed, cause := p.allow(th.gain * pathSpeedSlack * max(p.pathSpeed[0], p.pathSpeed[1]))
		if allowed *= th.override; allowed < speed && allowed < next.v+next.a*next.a/here.crawl.jerk {
			before := f.at(i - 1)
			// If this hopes for too much, the schedule brakes sooner.
			hoped := effort{max(now.acceleration, before.accelerationAt(allowed, true)), max(now.jerk, before.jerkAt(allowed, 0))}
			if slow := hoped.settle(next, allowed); slow.end() >= start {
				speed, why = allowed, cause
			}
		}
		start += p.span
	}
	return speed, why
}

// position gives the joints where the follower is.
func (f *follower) position(q *kin.Joints) {
	here := f.at(0)
	here.position(min(f.p/here.span, 1), q)
}

// jointStates gives each joint's position, speed and acceleration.
func (f *follower) jointStates(out *axes) {
	here := f.at(0)
	for i := range here.n {
		at := here.joints[i].at(min(f.p/here.span, 1), here.span)
		out[i] = state{at.p, at.v * f.v, at.v*f.a + at.a*f.v*f.v}
	}
}
