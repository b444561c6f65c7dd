package motion

import (
	"armd/internal/kin"
	"armd/internal/safety"
)

// OnTime is the least path speed that counts as one.
const OnTime = 0.9999

// A Surveyor tells beforehand what the core will make of knots that no Planner has laid. It never runs in the cycle.
type Surveyor struct {
	bounds
	piece piece
	most  effort // along the path
}

// NewSurveyor makes a surveyor with its own copy of the chain.
func NewSurveyor(chain *kin.Chain, settings Settings) *Surveyor {
	a := newArm(chain, settings)
	return &Surveyor{bounds: newBounds(a, new(kin.NewCLIK(a.chain))), most: unlimited}
}

// Time prepares for knots whose path length is time. Where their joints hardly move, those would allow any
// effort along the path, and room would be kept for all of it. So a stop is to take this many times the
// rise of the joints' acceleration, and a third more. From a crawl, safety.BrakingTime allows three.
func (s *Surveyor) Time(rises float64) {
	s.most.acceleration = 1 / (rises * s.rise)
	s.most.jerk = 3 * s.most.acceleration / s.rise
}

// Request starts a path of such knots in a Generator.
func (s *Surveyor) Request() Request {
	return Request{Kind: FollowPath, Acceleration: s.most.acceleration, Jerk: s.most.jerk}
}

// Length is the path length of a step in joint space, as a Planner counts it.
func (s *Surveyor) Length(step *kin.Joints) float64 { return s.length(step) }

// Cut appends the piece between two knots as at least so many pieces, and as enough for the bounds.
func (s *Surveyor) Cut(knots []Knot, from, to *Knot, least int) []Knot {
	s.piece.join(from, to, s.n)
	var travel kin.Joints
	for i := range s.n {
		slope := s.piece.joints[i].derivative()
		travel[i] = slope.magnitude()
	}
	const most = 1e5 // parts, which only a piece that leaves the joints' range could need
	parts := max(least, 1+int(min(s.sweep(&travel)/sweepPerPiece, most)))
	for part := 1; part < parts; part++ {
		knots = append(knots, s.piece.knot(float64(part)/float64(parts)))
	}
	knots = append(knots, *to)
	for i := len(knots) - parts; i < len(knots); i++ {
		knots[i].Span = to.Span / float64(parts)
	}
	return knots
}

// Pace is the highest path speed that the joints' own limits allow between two knots, and what sets it.
func (s *Surveyor) Pace(from, to *Knot) (float64, Limit) {
	own := *s.Settings
	own.Zones = nil
	bare := *s.arm
	bare.Settings = &own
	s.piece.join(from, to, s.n)
	bare.limitSpeed(&s.piece, s.most, &survey{}, false)
	return s.piece.speed, s.piece.limit
}

// Admit takes a path through the bounds. If they end it, it gives the knot that is not reached, and
// where the arm would stand. Otherwise it gives the first knot before which a cap holds the path
// below its PathSpeed, or zero.
func (s *Surveyor) Admit(knots []Knot, manual bool) (index int, limit Limit, end *kin.Joints) {
	s.begin(&knots[0], 0, 1)
	s.headFor(&knots[0].Q, &knots[len(knots)-1].Q)
	for i := 1; i < len(knots); i++ {
		from, to := &knots[i-1], knots[i]
		if to.Span == 0 {
			s.look(&to.Q, &to.DQ, false, &s.last)
			continue
		}
		var seen survey
		s.piece.join(from, &to, s.n)
		if blocked := s.admit(from, &to, &s.piece, &seen); blocked.Limiter != Nothing {
			return i, blocked, new(to.Q)
		}
		if index > 0 {
			continue
		}
		if s.limitSpeed(&s.piece, s.most, &seen, manual); s.piece.speed < to.PathSpeed && (s.piece.limit.Limiter == ManualCap || s.piece.limit.Limiter == SlowZone) {
			index, limit = i, s.piece.limit
		}
	}
	return index, limit, nil
}

// Late runs timed knots through a follower, with no cap in force. It gives the first knot that
// is reached late, or before which a stop would take longer than promised. It gives zero if there is
// none, and once givenUp reports true.
func (s *Surveyor) Late(knots []Knot, givenUp func() bool) int {
	own := *s.Settings
	own.Zones = nil
	g, request := NewGenerator(s.chain, own), s.Request()
	g.SetManual(false)
	g.Reset(&knots[0].Q)
	g.Start(&request)
	f, fed, lag := &g.follower, 0, 0.0
	for cycle := 0; !f.sealed || !f.atEnd(); cycle++ {
		for ; fed < len(knots) && g.Report().Room > 0; fed++ {
			g.Feed(&knots[fed])
		}
		if g.follow(); cycle%1000 == 0 && givenUp() {
			break
		}
		if lag = max(lag+(OnTime-f.v)*s.Period, 0); !f.atEnd() && (lag > s.Period/4 || s.stopsLate(f)) {
			return max(fed-f.count, 1)
		}
	}
	return 0
}

// stopsLate reports whether the stop that a follower holds is about to begin, and outlasts
// safety.BrakingTime. What it spends on a still piece at the end does not count.
func (s *Surveyor) stopsLate(f *follower) bool {
	held, end := &f.schedules[f.inForce], f.length
	if held.driving() > s.Period/2 {
		return false
	}
	if last := f.at(f.count - 1); last.still() {
		end -= last.span
	}
	var seconds float64
	for _, l := range held.legs[min(1, held.count):held.count] { // the first drives on
		if l.from.p < end {
			seconds += l.seconds
		}
	}
	var joints axes
	f.jointStates(&joints)
	_, speeds, _ := joints.split()
	return seconds > safety.BrakingTime(s.chain.Robot, &speeds).Seconds()+2*s.Period
}
