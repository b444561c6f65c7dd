package motion

// A timed trajectory's path length is its own time, so it must be at its path speed from its very
// start to its very end. It therefore begins and ends with a piece on which no joint moves. There
// the path speed means nothing to the arm, and may change at a stroke.

// still reports whether no joint moves on a piece.
func (p *piece) still() bool {
	for i := range p.n {
		if p.joints[i] != (quintic{p.joints[i][0]}) {
			return false
		}
	}
	return true
}

// leap takes a follower that rests on a still piece to the speed asked for, if it could stop from
// that, and one that has come onto a still last piece to its end. It reports whether the follower
// is to stay where it is in this cycle.
func (f *follower) leap(th throttle) bool {
	here := f.at(0)
	switch {
	case !here.still():
	case f.sealed && f.count == 1:
		f.state = state{p: here.span}
		f.schedules[f.inForce].begin(f.state)
		return true
	case f.atRest() && th.override > 0:
		f.v = th.gain * th.override * here.pathSpeed[0]
		if _, ok := f.try(&ramp{from: f.state, speed: f.v}, f.period); !ok {
			f.v = 0
			return f.schedules[1-f.inForce].refusal.Limiter == Starved && f.room() > 0
		}
		f.throttle = th
	}
	return false
}
