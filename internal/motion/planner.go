package motion

import (
	"errors"
	"fmt"
	"math"

	"armd/internal/format/units"
	"armd/internal/kin"
)

// MoveKind is the shape of a Move.
type MoveKind uint8

// The shapes.
const (
	MoveJoints MoveKind = iota // a line in joint space: all joints arrive together
	MoveLine
	MoveArc
)

// Move is one planned motion, from wherever the one before ends.
type Move struct {
	Kind            MoveKind
	Joints          kin.Joints // the end of MoveJoints
	Target          kin.Pose   // the end of the others: worldFromTool
	KeepOrientation bool       // ignore Target.R
	Via             kin.Vec3   // a point on the arc
	Speed           float64    // 0 leaves it to the limits
	Measure         Measure    // of Speed
	Blend           float64    // metres from the end within which it may round off into the next
	Tag             uint32     // comes back in the Report while the arm is in this move
}

// PathError says where and why a move cannot be made.
type PathError struct {
	Limit    Limit
	Fraction float64    // of the way
	Q        kin.Joints // the last place that can be reached
	At       kin.Pose
	Start    kin.Joints // of the move
}

func (e *PathError) Error() string { return e.Where() + ": " + e.Limit.Limiter.String() }

// Where words the last place that can be reached.
func (e *PathError) Where() string {
	p := e.At.P
	return fmt.Sprintf("%.0f%% of the way, at x %s, y %s, z %s", 100*e.Fraction,
		units.Format(p.X, units.Length), units.Format(p.Y, units.Length), units.Format(p.Z, units.Length))
}

// mostKnots bounds one move: some thousand turns of a joint.
const mostKnots = 1 << 16

var (
	errNoArc     = errors.New("the start, the via point and the end lie on one line, which makes no arc: move the via point, or use movel")
	errMalformed = errors.New("the move has a value that is negative, too large or not a number: check its target, speed and blend")
	errTooLong   = errors.New("the move is too long, at hundreds of turns of a joint: check its units, or split it")
)

// Planner checks moves whole, and turns them into knots for a Generator. It runs in the
// supervisor, on one goroutine at a time.
type Planner struct {
	*arm
	lookahead lookahead
}

// NewPlanner makes a planner with its own copy of the chain.
func NewPlanner(chain *kin.Chain, settings Settings) *Planner {
	a := newArm(chain, settings)
	ik := kin.NewCLIK(a.chain)
	return &Planner{arm: a, lookahead: lookahead{bounds: newBounds(a, &ik)}}
}

// SetTool moves the tool point for the routes that follow.
func (p *Planner) SetTool(flangeFromTool kin.Pose) { p.chain.SetTool(flangeFromTool) }

// lay is trace for a move whose Speed is in its natural measure.
func (p *Planner) lay(from *kin.Joints, m *Move) ([]Knot, error) {
	if m.Kind == MoveJoints {
		return p.traceJoints(from, m)
	}
	start, target := p.chain.Forward(from), m.Target
	if m.KeepOrientation {
		target.R = start.R
	}
	knots, err := p.traceTool(from, &start, &target, m)
	if p.n >= 6 || m.KeepOrientation {
		return knots, err
	}
	// An arm with fewer than six joints loses orientation on the way, where position comes first.
	// Aim off by what it misses, for as long as that helps.
	aim := target
	for miss := p.missedTurn(knots, &target); err == nil && miss.Norm() > splineError; {
		aim.R = kin.FromRotationVector(miss).Mul(aim.R)
		better, failed := p.traceTool(from, &start, &aim, m)
		left := p.missedTurn(better, &target)
		if failed != nil || left.Norm() > 0.8*miss.Norm() {
			break
		}
		knots, miss = better, left
	}
	return knots, err
}

func (m *Move) wellFormed() bool {
	return m.Kind <= MoveArc && m.Measure <= TurnRate && (m.Speed == 0 || within(m.Speed, leastRate, mostValue)) && within(m.Blend, 0, mostValue) &&
		norm(&m.Joints, kin.MaxJoints) <= mostValue && m.Target.P.Norm() <= mostValue && m.Via.Norm() <= mostValue &&
		(m.Kind == MoveJoints || m.KeepOrientation || m.Target.Valid())
}

func (p *Planner) missedTurn(knots []Knot, target *kin.Pose) kin.Vec3 {
	if len(knots) == 0 {
		return kin.Vec3{}
	}
	end := p.chain.Forward(&knots[len(knots)-1].Q)
	return kin.PoseError(target, &end).Angular
}

func (p *Planner) traceJoints(from *kin.Joints, m *Move) ([]Knot, error) {
	step := m.Joints
	step.AddScaled(-1, from, p.n)
	if p.length(&step) < leastSpan {
		return nil, nil
	}
	pathSpeed, _ := p.straight(&step)
	if m.Speed != 0 {
		pathSpeed *= min(m.Speed, 1)
	}
	p.lookahead.beginStraight(from, &step, 1, pathSpeed, 0)
	p.lookahead.headFor(from, &m.Joints)
	return p.walk(m.Tag)
}

func (p *Planner) traceTool(from *kin.Joints, start, target *kin.Pose, m *Move) ([]Knot, error) {
	c := line(start, kin.PoseError(target, start))
	if m.Kind == MoveArc {
		var ok bool
		if c, ok = arc(start, m.Via, target); !ok {
			return nil, errNoArc
		}
	}
	_, twist := c.at(0)
	if p.size(twist) < leastSpan {
		return nil, nil
	}
	p.lookahead.beginCourse(from, c, 1, pathSpeedOf(twist, m.Speed), 0)
	return p.walk(m.Tag)
}

// walk sends the lookahead all the way.
func (p *Planner) walk(tag uint32) ([]Knot, error) {
	s := &p.lookahead
	s.here.Tag = tag
	knots := append(make([]Knot, 0, 16), s.here.Knot)
	var laid piece
	var seen survey
	for !s.done {
		if s.advance(&laid, &seen) {
			knots = append(knots, s.here.Knot)
		}
		if len(knots) > mostKnots {
			return nil, errTooLong
		}
	}
	if s.limit.Limiter != Nothing {
		return nil, p.pathError(s.limit, s.here.s.p/s.goal, &knots[0].Q, &s.here.Q)
	}
	if len(knots) == 1 {
		return nil, nil
	}
	return knots, nil
}

func (p *Planner) pathError(limit Limit, fraction float64, start, q *kin.Joints) *PathError {
	return &PathError{Limit: limit, Fraction: math.Min(fraction, 1), Q: *q, At: p.chain.Forward(q), Start: *start}
}
