package motion

import "math"

// state is a position, speed and acceleration along one axis.
type state struct{ p, v, a float64 }

// after is the state t seconds on, at constant jerk.
func (s state) after(t, jerk float64) state {
	return state{s.p + t*(s.v+t*(s.a/2+t*jerk/6)), s.v + t*(s.a+t*jerk/2), s.a + t*jerk}
}

func (s state) atRest() bool { return s.v == 0 && s.a == 0 }

// effort is the acceleration and jerk that an axis may use.
type effort struct{ acceleration, jerk float64 }

// ramp is the quickest change to a steady speed: acceleration builds, is held, and eases to zero.
type ramp struct {
	from              state
	speed             float64
	onset, jerk       float64 // the jerk of the first phase, and minus that of the last
	build, hold, ease float64 // seconds
}

// ramp plans the change from s to a steady speed.
func (e effort) ramp(s state, speed float64) ramp {
	sign := 1.0
	if speed < s.v+s.a*math.Abs(s.a)/(2*e.jerk) {
		sign = -1
	}
	start, gain := sign*s.a, sign*(speed-s.v)
	r := ramp{from: s, speed: speed, onset: sign * e.jerk, jerk: sign * e.jerk}
	peak := 0.0
	if square := e.jerk*gain + start*start/2; square > 0 {
		peak = math.Sqrt(square)
	}
	if most := max(e.acceleration, start); peak > most {
		r.hold = (peak*peak - most*most) / (e.jerk * most)
		peak = most
	}
	r.build, r.ease = max(peak-start, 0)/e.jerk, peak/e.jerk
	return r
}

// settle is ramp, but an acceleration that is over the effort falls to it first.
func (e effort) settle(s state, speed float64) ramp {
	r := e.ramp(s, speed)
	if start := math.Abs(s.a); s.a*r.jerk > 0 && start > e.acceleration {
		r.onset, r.build, r.ease = -r.jerk, (start-e.acceleration)/e.jerk, e.acceleration/e.jerk
		r.hold *= start / e.acceleration
	}
	return r
}

func (r *ramp) duration() float64 { return r.build + r.hold + r.ease }

// at is the state t seconds into the ramp, or beyond its end.
func (r *ramp) at(t float64) state {
	switch {
	case t >= r.duration():
		return state{p: r.end() + r.speed*(t-r.duration()), v: r.speed}
	case t <= r.build:
		return r.from.after(t, r.onset)
	case t <= r.build+r.hold:
		return r.from.after(r.build, r.onset).after(t-r.build, 0)
	}
	return r.from.after(r.build, r.onset).after(r.hold, 0).after(t-r.build-r.hold, -r.jerk)
}

// end is the position at which the speed becomes steady.
func (r *ramp) end() float64 {
	return r.from.after(r.build, r.onset).after(r.hold, 0).after(r.ease, -r.jerk).p
}

// stopDistance is the length of the quickest stop from a steady speed.
func (e effort) stopDistance(speed float64) float64 {
	if speed*e.jerk <= e.acceleration*e.acceleration {
		return speed * math.Sqrt(speed/e.jerk)
	}
	return speed / 2 * (speed/e.acceleration + e.acceleration/e.jerk)
}

// stoppableSpeed is the inverse of stopDistance.
func (e effort) stoppableSpeed(distance float64) float64 {
	knee := e.acceleration * e.acceleration / e.jerk
	if distance <= e.stopDistance(knee) {
		return math.Cbrt(distance * distance * e.jerk)
	}
	return math.Sqrt(knee*knee/4+2*distance*e.acceleration) - knee/2
}

// bisect returns the largest x in [0, high] that it finds to be good, given that 0 is.
func bisect(high float64, steps int, good func(x float64) bool) float64 {
	low := 0.0
	for range steps {
		if middle := (low + high) / 2; good(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
