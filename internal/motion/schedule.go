package motion

import "math"

const (
	// mostLegs bounds a schedule, and with it the work of a cycle. A stop from top speed takes some 40.
	mostLegs = 96
	// shortStop is how many of the shortest legs make a stop that one ramp may stand for.
	shortStop = 6
)

// A leg is the first seconds of a ramp.
type leg struct {
	ramp
	seconds float64
}

// A schedule is the follower's motion from now until it is at rest: perhaps one leg that drives on,
// and then legs that brake. Each has been checked against every piece that it touches.
type schedule struct {
	legs    [mostLegs]leg
	count   int
	current int
	elapsed float64 // seconds into the current leg
	drives  bool    // its first leg does not brake
	end     state   // of the last leg
	near    place   // the piece in which that is
	landed  bool    // it ends just where the arm has to stop
	refusal Limit   // why the latest leg could not be added
	wall    float64 // if that leg ran past where the arm has to stop: that place; else +Inf
}

// place is a piece of a track, and the path length at which it starts.
type place struct {
	index int
	start float64
}

func (s *schedule) begin(at state) {
	s.count, s.current, s.elapsed, s.drives, s.end, s.near, s.landed = 0, 0, 0, false, at, place{}, false
	s.refusal, s.wall = Limit{Limiter: JointAcceleration}, math.Inf(1)
}

// advance gives the state some seconds further on.
func (s *schedule) advance(seconds float64) state {
	for s.elapsed += seconds; s.current < s.count; s.current++ {
		l := &s.legs[s.current]
		if s.elapsed < l.seconds {
			return l.at(s.elapsed)
		}
		s.elapsed -= l.seconds
	}
	return s.end
}

// driving is the seconds that are left before it brakes.
func (s *schedule) driving() float64 {
	if !s.drives || s.current > 0 {
		return 0
	}
	return s.legs[0].seconds - s.elapsed
}

// left is the seconds that are still to run of the legs from one on.
func (s *schedule) left(first int) (seconds float64) {
	for i := first; i < s.count; i++ {
		seconds += s.legs[i].seconds
	}
	if first == s.current {
		seconds -= s.elapsed
	}
	return seconds
}

// shift counts positions from further along the track.
func (s *schedule) shift(by float64) {
	for i := s.current; i < s.count; i++ {
		s.legs[i].from.p -= by
	}
	s.end.p -= by
}

// add appends a leg, if the track bears it. Nothing else makes one, so all that the follower
// guarantees rests on this check, and none of it on how well a leg was chosen.
func (s *schedule) add(t *track, r *ramp, seconds float64) bool {
	const halvings = 3
	end := r.at(seconds)
	if s.count == mostLegs || !s.check(t, r, 0, seconds, r.from, end, halvings) {
		return false
	}
	s.legs[s.count], s.end = leg{*r, seconds}, end
	s.count++
	s.near = t.find(s.near, end.p)
	return true
}

// check takes the worst of a ramp between two times to hold on every piece that it touches then.
// Where that is too much, it looks at each half more closely.
func (s *schedule) check(t *track, r *ramp, from, to float64, first, last state, halvings int) bool {
	const rounding = closeEnough / 4
	worst, forward := r.strain(from, to, first, last)
	if !forward {
		return false
	}
	for at := t.find(s.near, first.p); ; {
		p := t.at(at.index)
		if why, ok := p.bears(&worst); !ok {
			if s.refusal = why; halvings == 0 {
				return false
			}
			half := (from + to) / 2
			middle := r.at(half)
			return s.check(t, r, from, half, first, middle, halvings-1) && s.check(t, r, half, to, middle, last, halvings-1)
		}
		if at.start += p.span; last.p <= at.start+rounding {
			return true
		}
		if at.index++; !t.runsInto(at.index) {
			s.refusal, s.wall = t.whyStop(at.index), at.start
			return false
		}
	}
}

// strain bounds a ramp between two times, at which it has these states. It reports whether the
// motion is forward throughout.
func (r *ramp) strain(from, to float64, first, last state) (worst strain, forward bool) {
	slowest, fastest, least, most := min(first.v, last.v), max(first.v, last.v), min(first.a, last.a), max(first.a, last.a)
	if from < r.build && r.build < to {
		held := r.from.a + r.build*r.onset
		least, most = min(least, held), max(most, held)
	}
	if turn := -r.from.a / r.onset; from < turn && turn < min(to, r.build) {
		v := r.from.v + r.from.a*turn/2
		slowest, fastest = min(slowest, v), max(fastest, v)
	}
	return strain{fastest, max(most, 0), max(-least, 0), math.Abs(r.onset)}, slowest >= -1e-9*fastest
}

// brake appends the quickest stop that it finds, and reports whether the track bears it. If that
// is one ramp, its effort is returned even so.
func (s *schedule) brake(t *track, shortest float64) (whole effort, ok bool) {
	const legsInStop, nearly = 12, 0.98
	for first := true; !s.end.atRest(); first = false {
		from := s.end
		crawl := t.at(s.near.index).crawl
		seconds := max(shortest, from.v/crawl.acceleration/legsInStop)
		e := t.effort(s.near, from, 0, seconds)
		stop := e.settle(from, 0)
		switch {
		case !first:
		case stop.duration() <= seconds:
			whole = e
		case stop.duration() <= shortStop*shortest || e.acceleration >= nearly*crawl.acceleration:
			// On a straight track, and at low speed, one effort suits the whole stop.
			even := t.effort(s.near, from, 0, stop.duration())
			if even.acceleration < nearly*e.acceleration || even.jerk < nearly*e.jerk {
				break
			}
			if all := even.settle(from, 0); s.add(t, &all, all.duration()) || !math.IsInf(s.wall, 1) {
				return even, s.end.atRest()
			}
		}
		if !s.add(t, &stop, min(seconds, stop.duration())) {
			return whole, false
		}
	}
	return whole, true
}

// effort chooses the acceleration and jerk for the next seconds of a ramp from s to a speed. It
// eases off in time for pieces beyond those seconds that leave less.
func (t *track) effort(near place, s state, speed, seconds float64) effort {
	const easing = 0.85 // the share of the jerk that is counted on for that
	crawl := t.at(near.index).crawl
	coasting := s.v + s.a*math.Abs(s.a)/(2*crawl.jerk)
	braking := speed < coasting || speed == 0
	peak := math.Sqrt(crawl.jerk*math.Abs(speed-s.v) + s.a*s.a/2)
	peak = max(math.Abs(s.a), min(peak, math.Abs(s.a)+crawl.jerk*seconds, crawl.acceleration))
	fastest := s.v + max(s.a, 0)*min(seconds, 2*s.a/crawl.jerk)
	if !braking {
		// What is left shrinks as the speed grows, and undoing the acceleration takes time as well.
		fastest = max(fastest, min(speed, s.v+peak*(2*seconds+peak/crawl.jerk/2)))
	}
	reach := s.p + fastest*seconds
	if speed == 0 {
		reach = min(reach, s.p+fastest*(fastest+2*max(s.a, 0)*seconds)/max(-s.a, leastRate))
	}

	acceleration := math.Inf(1)
	sight := reach + fastest*(seconds+peak/(easing*crawl.jerk))
	for at := near; at.start <= sight; {
		p, v, gap := t.at(at.index), fastest, at.start-reach
		if braking && gap > 0 {
			v = math.Sqrt(max(v*v+min(s.a, 0)*gap, 0))
		}
		spare := 0.0
		if gap > 0 {
			arrival := 2 * gap / (s.v + min(v, p.speed))
			spare = easing * crawl.jerk * max(arrival-seconds/4, 0)
		}
		acceleration = min(acceleration, p.accelerationAt(v, braking)+spare)
		if at = (place{at.index + 1, at.start + p.span}); !t.runsInto(at.index) {
			break
		}
	}

	if speed == 0 && s.a < 0 && s.v < s.a*s.a/crawl.jerk-s.a*seconds {
		// The deceleration is about to ease to nothing, which it cannot do if the jerk falls on the way.
		reach = max(reach, s.p-s.v*s.v/s.a)
	}
	jerk := math.Inf(1)
	peak = max(math.Abs(s.a), min(peak, acceleration))
	for at := near; at.start <= reach; {
		p := t.at(at.index)
		jerk = min(jerk, p.jerkAt(fastest, peak))
		if at = (place{at.index + 1, at.start + p.span}); !t.runsInto(at.index) {
			break
		}
	}
	return effort{acceleration, jerk}
}
