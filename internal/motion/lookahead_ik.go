package motion

import (
	"math"

	"armd/internal/kin"
)

// How a lookahead follows a path of the tool: feed-forward predicts the next knot, closed-loop IK
// takes out the error there, and the piece between is checked against the path.

const (
	// Errors of the tool, in metres and radians alike.
	settledError = 1e-11 // closed-loop IK stops correcting
	splineError  = 2e-7  // between knots, beyond what they have themselves
	dampedError  = 4e-6  // at a knot in a singularity, where damping leaves some

	leastStride = 2e-4 // radians swept: a path that needs shorter pieces has no way on
	// leastResponse is the share of the asked-for twist below which the arm is not following it.
	leastResponse = 0.1
	// An arm of few joints may turn the tool otherwise than a jog asks by this share. A jog that only
	// turns the tool is held beyond the first, and any other says so beyond the second.
	mostAstray, noticeablyAstray = 0.1, 0.01
)

// stepCurved proposes the next piece, with left the path length that seems to remain.
func (s *lookahead) stepCurved(left float64, next *station, p *piece) (arrives, ok bool) {
	perSpan := max(s.sweep(&s.here.DQ), 1e-3)
	// Near a singularity the path can turn within a joint distance of about σ_min.
	sweep := min(sweepPerPiece, max(1.5*s.last.dexterity, 3*singular))
	span := min(s.stride, sweep/perSpan, 1.05*left+leastStride/perSpan)

	s.predict(span, next)
	s.correct(next)
	responds := s.orient(next)
	p.join(&s.here.Knot, &next.Knot, s.n)
	progress := hermite(s.here.s, next.s, span)
	if !responds || !s.accurate(p, next, progress.value(0.5)) || !s.carries(p, s.curved) || !s.short(p) {
		s.stride = span / 2
		if !responds || !(s.stride*perSpan >= leastStride) {
			s.done, s.limit = true, Limit{Limiter: Unreachable}
			if s.last.dexterity < s.SigmaSlow {
				s.limit.Limiter = Singularity
			}
		}
		return false, false
	}
	s.stride = 1.5 * span
	if next.s.p < s.goal {
		return false, true
	}
	t := bisect(1, 50, func(t float64) bool { return progress.value(t) <= s.goal })
	t = max(t, leastSpan/span)
	next.Knot, next.s = p.knot(t), progress.at(t, span)
	p.join(&s.here.Knot, &next.Knot, s.n)
	return true, true
}

// predict integrates the path's direction over span, by the classic Runge–Kutta rule.
func (s *lookahead) predict(span float64, next *station) {
	here := &s.here
	*next = station{Knot: Knot{Span: span, Q: here.Q, Tag: here.Tag, Cartesian: true}, s: here.s}
	slope, rate := here.DQ, here.s.v
	for stage, weight := range [4]float64{1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6} {
		if stage > 0 {
			ahead := span * [4]float64{0, 0.5, 0.5, 1}[stage]
			q := here.Q
			q.AddScaled(ahead, &slope, s.n)
			s.ik.Linearise(&q)
			rate = s.direction(&q, here.s.p+ahead*rate, &slope)
		}
		next.Q.AddScaled(weight*span, &slope, s.n)
		next.s.p += weight * span * rate
	}
}

// correct closes the loop: it moves a station onto the course, and leaves the IK linearised there.
func (s *lookahead) correct(at *station) {
	const mostSteps = 3
	wanted, _ := s.course.At(at.s.p)
	for step := 0; ; step++ {
		s.ik.Linearise(&at.Q)
		var miss kin.Twist
		miss, at.error = s.miss(&wanted, &s.ik.Posture.Tool)
		if at.error < settledError || step == mostSteps {
			return
		}
		var correction kin.Joints
		s.ik.Rates(miss, &correction)
		at.Q.AddScaled(1, &correction, s.n)
	}
}

func (s *lookahead) accurate(p *piece, next *station, halfway float64) bool {
	var q kin.Joints
	p.position(0.5, &q)
	wanted, _ := s.course.At(halfway)
	actual := s.chain.Forward(&q)
	_, miss := s.miss(&wanted, &actual)
	return next.error <= dampedError && miss <= splineError+max(s.here.error, next.error)
}

// orient gives a station its derivatives, with the IK linearised there. It reports whether the
// arm responds to the path at all.
func (s *lookahead) orient(at *station) bool {
	const nudge = 1e-6
	at.s.v = s.direction(&at.Q, at.s.p, &at.DQ)
	at.PathSpeed = min(s.pathSpeed/at.s.v, mostValue)
	responds := s.responds(at)

	q := at.Q
	q.AddScaled(nudge, &at.DQ, s.n)
	s.ik.Linearise(&q)
	at.s.a = (s.direction(&q, at.s.p+nudge*at.s.v, &at.DDQ) - at.s.v) / nudge
	at.DDQ.AddScaled(-1, &at.DQ, s.n)
	at.DDQ.Scale(1/nudge, s.n)
	return responds
}

// responds reports whether the joints' direction at a station does what the path asks.
func (s *lookahead) responds(at *station) bool {
	if s.way == wayElbow {
		// The elbow has swung as far as it goes when it hardly moves any more.
		return at.s.v >= s.sweep(&at.DQ)*s.SigmaSlow
	}
	made := s.chain.ToolVelocity(&s.ik.Posture, &at.DQ).Scale(1 / at.s.v)
	_, asked := s.course.At(at.s.p)
	if s.jog && s.n < 6 {
		switch astray := made.Angular.Sub(asked.Angular).Norm(); {
		case asked.Linear == kin.Vec3{}:
			return astray <= mostAstray
		case astray > noticeablyAstray:
			at.Limiter = Orientation
		}
	}
	return s.size(made) >= leastResponse*s.size(asked)-splineError
}

// direction gives the derivatives of the joints and of s by path length, with the IK linearised at q.
func (s *lookahead) direction(q *kin.Joints, at float64, slope *kin.Joints) (rate float64) {
	if s.way == wayElbow {
		s.swingElbow(s.ik, s.swing, slope)
	} else {
		_, twist := s.course.At(at)
		s.ik.Rates(twist, slope)
		if !s.plain {
			s.avoidLimits(s.ik, q, s.toolShare, slope)
		}
		if s.n > 6 && s.course.SelfMotion != (kin.Joints{}) {
			self := s.course.SelfMotion
			s.ik.KeepNull(&self)
			slope.AddScaled(1, &self, s.n)
		}
	}
	// A trace of s in the length keeps the direction defined where no joint moves.
	rate = 1 / math.Hypot(s.length(slope), 1e-4)
	slope.Scale(rate, s.n)
	return rate
}
