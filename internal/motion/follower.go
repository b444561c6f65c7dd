package motion

import "armd/internal/kin"

const (
	// closeEnough is the path length within which the follower is at a point.
	closeEnough = 1e-11
	// pathSpeedSlack is how much a falling path speed may be overrun before the follower slows down ahead of it.
	pathSpeedSlack = 1.03
)

// follower runs along a track, with limited acceleration and jerk.
//
// Invariant: the quickest stop from its state ends on the track, and passes each piece within that
// piece's speed limit. Pieces are only ever added beyond that stop, so braking is always safe.
type follower struct {
	track
	effort
	state       // the position counts from the start of the first piece
	limit Limit // what held the last step back
}

// throttle is how fast the operator wants to go.
type throttle struct {
	gain     float64 // times the pathSpeed of the knots, before any limit
	override float64 // times what the limits leave of that; 0 brakes
}

func (f *follower) begin(e effort) {
	f.clear()
	f.effort, f.state, f.limit = e, state{}, Limit{}
}

// horizon is how much track should lie ahead for the follower to see every limit in time.
func (f *follower) horizon(period float64) float64 {
	soon := f.vigour(f.state) + (max(f.a, 0)+f.jerk*period)*4*period
	return f.p + 2.5*f.stopDistance(soon) + 4*period*soon
}

func (f *follower) atEnd() bool { return f.atRest() && f.length-f.p <= closeEnough }

// step moves on by one period. The track has at least one piece.
func (f *follower) step(period float64, th throttle) {
	speed := f.cruise(th)
	drive := f.ramp(f.state, speed)
	next := drive.at(period)
	if lower := f.brace(next, speed, th); lower < speed {
		drive = f.ramp(f.state, lower)
		next = drive.at(period)
	}
	if slack, why := f.slack(next); slack < 0 {
		// Drive for as much of the period as is safe, and brake for the rest.
		driving := 0.0
		if now, _ := f.slack(f.state); now > closeEnough/2 {
			driving = bisect(period, 40, func(t float64) bool {
				slack, _ := f.slack(drive.at(t))
				return slack >= 0
			})
		}
		stop := f.ramp(drive.at(driving), 0)
		next, f.limit = stop.at(period-driving), why
	}
	f.state = next
	for f.count > 1 && f.p >= f.at(0).span {
		f.p -= f.at(0).span
		f.pop()
	}
}

// cruise is the speed that suits the present piece.
func (f *follower) cruise(th throttle) float64 {
	here := f.at(0)
	// Aim as far ahead as the speed lags a falling path speed.
	ahead := f.p - min(f.a, 0)*f.v/f.jerk
	speed := th.gain * here.pathSpeedAt(min(ahead/here.span, 1))
	speed, f.limit = here.allow(speed)
	return speed * th.override
}

// allow reduces a speed to what this piece allows, and says why.
func (p *piece) allow(speed float64) (float64, Limit) {
	switch {
	case p.caution < 1:
		return p.caution * min(speed, p.speed), Limit{Limiter: Singularity}
	case p.speed < speed*(1-roundingShare):
		return p.speed, p.limit
	}
	return min(speed, p.speed), Limit{}
}

// brace lowers the speed for slower pieces ahead, at the last moment that lets the follower
// settle at their speed without dipping below it.
func (f *follower) brace(next state, speed float64, th throttle) float64 {
	reach := next.p + 2.5*f.stopDistance(f.vigour(next))
	start := f.at(0).span
	for i := 1; i < f.count && start < reach; i++ {
		p := f.at(i)
		allowed, why := p.allow(th.gain * pathSpeedSlack * max(p.pathSpeed[0], p.pathSpeed[1]))
		if allowed *= th.override; allowed < speed {
			if !p.braced {
				slow := f.ramp(next, allowed)
				p.braced = slow.end()+f.stopDistance(allowed)-f.runOut(allowed) >= start
			}
			if p.braced {
				speed, f.limit = allowed, why
			}
		}
		start += p.span
	}
	return speed
}

// slack is how much further the quickest stop from s could run and keep the invariant, and what
// sets that.
func (f *follower) slack(s state) (float64, Limit) {
	stop, vigour := f.stopPoint(s), f.vigour(s)
	wall, why := f.length, f.end
	if !f.sealed {
		why.Limiter = Starved
	}
	start := 0.0
	for i := 0; i < f.count && start <= stop; i++ {
		p := f.at(i)
		if vigour > p.speed*(1+1e-9) {
			if at := start + f.runOut(p.speed); at < wall {
				wall, why = at, p.limit
			}
		}
		start += p.span
	}
	return wall - stop, why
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
