// Package motion turns jogs, setpoints and moves into joint targets that keep every limit.
//
// It keeps where the arm goes apart from how fast. The way is a track: a spline in joint space,
// grown by closed-loop IK a braking distance ahead of the arm, or planned whole by package planner. Each
// piece is admitted by the bounds and given a speed limit before the arm can enter it. A follower runs
// along the track with limited jerk, always able to stop before its end. So a limit slows the
// motion, and never bends it.
//
// A Generator runs in the core and does not allocate. The packages beneath this one never run there, nor
// do a Tracer and a Surveyor, which lend them the cycle's own code.
package motion

import (
	"math"

	"armd/internal/kin"
	"armd/internal/safety/zone"
)

// Settings are the bounds that a cell adds to its robot's own.
type Settings struct {
	Period               float64 // seconds a cycle
	SigmaSlow, SigmaStop float64 // Cartesian motion slows below the first, and ends above the second
	ManualPointSpeed     float64 // m/s: manual mode's cap on tool point, flange, elbow and each slide
	ManualJointSpeed     float64 // rad/s: its cap on each revolute joint
	Zones                []zone.Zone
}

// Kind is the kind of a Request.
type Kind uint8

// The kinds of request, and what their Rates are.
const (
	JogJoints   Kind = iota + 1 // one for each joint
	JogFrame                    // x y z rx ry rz, along Frame
	JogTool                     // x y z rx ry rz, along the tool's axes as the jog starts
	JogCylinder                 // r θ z, about the base's z axis; the tool turns with θ
	JogElbow                    // the elbow's swing about the line from shoulder to wrist
	Servo                       // go to Target, and finish there
	Stream                      // follow Target as it is renewed, until stopped
	FollowPath                  // run along knots that are fed
)

// IsJog reports whether k is one of the jogs.
func (k Kind) IsJog() bool { return k >= JogJoints && k <= JogElbow }

// Request asks for one motion. It is plain data, and is checked as a stranger's.
type Request struct {
	Kind Kind

	Rates  kin.Joints // of a jog: m/s and rad/s
	Frame  kin.Mat3   // of JogFrame: worldFromFrame
	Travel float64    // a step goes as far as Rates would in this many seconds; 0 goes on until stopped

	Target          kin.Pose // of Servo and Stream: worldFromTool
	KeepOrientation bool     // ignore Target.R
	Speed           float64  // of the tool point toward Target, m/s; 0 leaves it to the limits
	Setpoint        Setpoint // of Stream

	Acceleration, Jerk float64 // of FollowPath: the most along the path, even where the joints allow more
}

// Knot is a point of a track. Between two knots each joint is the quintic that matches both, so
// position, speed and acceleration are continuous whatever a sender puts in them.
type Knot struct {
	Span       float64    // path length from the knot before; 0 in the first, and in one that gives a corner its new direction
	Q, DQ, DDQ kin.Joints // the joints, and their first two derivatives by path length
	PathSpeed  float64    // the path speed asked for here, per second
	Tag        uint32     // the Move that the piece ending here belongs to
	Cartesian  bool       // the σ_min thresholds apply to that piece
	Limiter    Limiter    // why PathSpeed is less on it than was asked, if it is
	Last       bool       // the path ends here
}

// Refusal is why a Request or a Knot was not taken. It changes nothing.
type Refusal uint8

// The refusals.
const (
	Accepted Refusal = iota
	Malformed
	Busy
	NoElbow
	OnCylinderAxis
	NoPath
	WrongStart
	NoRoom
)

// String says what was wrong, and the way out.
func (r Refusal) String() string {
	switch r {
	case Accepted:
		return "accepted"
	case Busy:
		return "the arm is still moving: wait until it is at rest"
	case NoElbow:
		return "only an arm with more than six joints can move its elbow with the tool still: jog a joint"
	case OnCylinderAxis:
		return "the tool point is on the base's axis, where r has no direction: jog world x or y first"
	case NoPath:
		return "the path has ended or was stopped: start the move again"
	case WrongStart:
		return "the path does not start where the arm is: start the move again"
	case NoRoom:
		return "the path came faster than the arm can take it: start the move again"
	}
	return "the motion has a value that is zero, too large or not a number: check its speeds and target"
}

// Bounds on a request's numbers, far beyond any arm, which keep the arithmetic in range.
const (
	leastRate = 1e-12
	mostValue = 1e9
)

func (r *Request) wellFormed(joints int) bool {
	switch r.Kind {
	case JogJoints:
		return r.wellFormedJog(joints)
	case JogFrame:
		return r.wellFormedJog(6) && r.Frame.IsRotation(1e-9)
	case JogTool:
		return r.wellFormedJog(6)
	case JogCylinder:
		return r.wellFormedJog(3)
	case JogElbow:
		return r.wellFormedJog(1)
	case Servo, Stream:
		return r.Target.P.Norm() <= mostValue && (r.KeepOrientation || r.Target.Valid()) &&
			(r.Speed == 0 || within(r.Speed, leastRate, mostValue)) &&
			r.Setpoint.wellFormed() && (r.Kind == Stream || r.Setpoint == Setpoint{})
	case FollowPath:
		return within(r.Acceleration, leastRate, mostValue) && within(r.Jerk, leastRate, math.MaxFloat32)
	}
	return false
}

func (r *Request) wellFormedJog(axes int) bool {
	for _, unused := range r.Rates[axes:] {
		if unused != 0 {
			return false
		}
	}
	return within(norm(&r.Rates, axes), leastRate, mostValue) && within(r.Travel, 0, mostValue)
}

// within is false for NaN.
func within(x, low, high float64) bool { return x >= low && x <= high }

func norm(q *kin.Joints, n int) float64 { return math.Sqrt(q.Dot(q, n)) }
