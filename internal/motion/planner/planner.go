// Package planner checks moves whole, and turns them into knots for the core to follow. It never
// runs in the cycle, and the core takes its knots as a stranger's.
//
// Each move is traced by itself (planner.go, arc.go), to the joints at which it should end
// (posture.go). A Route fits one curve through each run of short moves (dense.go), and rounds the
// corners that are left wherever that saves time (blend.go).
package planner

import (
	"errors"
	"fmt"
	"math"

	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
)

// Kind is the shape of a Move.
type Kind uint8

// The shapes.
const (
	Joints Kind = iota // a line in joint space: all joints arrive together
	Line
	Arc
)

// Move is one planned motion, from wherever the one before ends.
type Move struct {
	Kind            Kind
	Joints          kin.Joints // the end of a joint move, or of one that is Taught
	Taught          bool       // a line or arc must end at Joints, which put the tool at Target
	Solved          bool       // the Joints of a joint move come from Route.Settle
	Target          kin.Pose   // the end of a line or arc: worldFromTool
	KeepOrientation bool       // ignore Target.R
	Via             kin.Pose   // a pose on the arc
	ViaTurns        bool       // Via.R counts
	Angle           float64    // if not 0, the arc goes on for so many radians, wherever Target is on it
	Speed           float64    // 0 leaves it to the limits
	Measure         Measure    // of Speed
	Blend           float64    // metres from the end within which it may round off into the next
	Tag             uint32     // comes back in the Report while the arm is in this move
}

// Bounds on a move's numbers, far beyond any arm, which keep the arithmetic in range.
const leastSpeed, mostValue = 1e-12, 1e9

func (m *Move) wellFormed() bool {
	within := func(x float64) bool { return x >= 0 && x <= mostValue }
	return m.Kind <= Arc && m.Measure <= TurnRate && within(m.Speed) && (m.Speed == 0 || m.Speed >= leastSpeed) && within(m.Blend) && within(m.Angle) &&
		within(norm(&m.Joints)) && within(m.Target.P.Norm()) && within(m.Via.P.Norm()) &&
		(m.Kind == Joints || m.KeepOrientation || m.Target.Valid()) && (!m.ViaTurns || m.Via.Valid())
}

// PathError says where and why a move cannot be made.
type PathError struct {
	Limit    motion.Limit
	Fraction float64    // of the way
	Start    kin.Joints // of the move
	Q        kin.Joints // the last place that can be reached
	At       kin.Pose
}

func (e *PathError) Error() string { return e.Where() + ": " + e.Limit.Limiter.String() }

// Where words the last place that can be reached.
func (e *PathError) Where() string {
	p := e.At.P
	return fmt.Sprintf("%.0f%% of the way, at x %s, y %s, z %s", 100*e.Fraction,
		units.Format(p.X, units.Length), units.Format(p.Y, units.Length), units.Format(p.Z, units.Length))
}

// PostureError says that a line or arc reaches a taught point's pose, but only with other joints.
type PostureError struct{ End, Taught kin.Joints }

func (e *PostureError) Error() string { return "the path does not lead to the taught joints" }

var (
	errMalformed = errors.New("the move has a value that is negative, too large or not a number: check its target, speed and blend")
	errTooLong   = errors.New("the move is too long, at hundreds of turns of a joint: check its units, or split it")
)

// Planner makes the routes of one arm with one tool, on one goroutine at a time.
type Planner struct {
	chain    *kin.Chain
	settings motion.Settings
	n        int
	tracer   *motion.Tracer
	ik       kin.CLIK
	stand    *motion.Generator // on which corners are timed; nil until one is
	draft    bool              // the move in hand is only checked
	drafts   map[drafted][]motion.Knot
}

// New makes a planner with its own copy of the chain.
func New(chain *kin.Chain, settings motion.Settings) *Planner {
	own := *chain
	return &Planner{chain: &own, settings: settings, n: chain.N, tracer: motion.NewTracer(chain, settings), ik: kin.NewCLIK(&own), drafts: map[drafted][]motion.Knot{}}
}

// trace gives the knots of one move from its start, which stands alone if the move goes nowhere.
// The move has its orientation by now.
func (p *Planner) trace(from, anchor *kin.Joints, m *Move) (knots []motion.Knot, err error) {
	if m.Kind == Joints {
		share := 1.0
		if m.natural() && m.Speed != 0 {
			share = min(m.Speed, 1)
		}
		knots, err = p.knotsOf(p.tracer.Straight(from, &m.Joints, share))
	} else {
		knots, err = p.traceTool(from, anchor, m)
	}
	if !m.natural() {
		p.rescale(knots, m)
	}
	for i := range knots {
		knots[i].Tag = m.Tag
	}
	return knots, err
}

// traceTool takes the first of a line's or arc's ways round that the arm can follow.
func (p *Planner) traceTool(from, anchor *kin.Joints, m *Move) ([]motion.Knot, error) {
	start := p.chain.Forward(from)
	aimed := *m
	aimed.Target.R = p.firstAim(from, &start, m)
	ways, err := coursesOf(&start, &aimed)
	if err != nil {
		return nil, err
	}
	for i := range ways {
		knots, refused := p.steer(from, anchor, &ways[i], m)
		if refused == nil {
			return knots, nil
		}
		if i == 0 {
			err = refused
		}
	}
	return nil, err
}

// coursesOf lists the paths of the tool that a move may mean, the likeliest first.
func coursesOf(start *kin.Pose, m *Move) ([]motion.Course, error) {
	const sameTurn = 2e-3 // rad: more than angles lose in print
	c := motion.Line(start, kin.PoseError(&m.Target, start))
	if m.Kind == Arc {
		var err error
		if c, err = arc(start, m); err != nil || m.ViaTurns || m.Angle != 0 {
			return []motion.Course{c}, err
		}
	}
	ways := []motion.Course{c}
	if turn := c.Spin.Norm(); turn > math.Pi-sameTurn || m.Taught && turn > sameTurn {
		c.Spin = otherWayRound(c.Spin)
		ways = append(ways, c)
	}
	return ways, nil
}

func otherWayRound(turn kin.Vec3) kin.Vec3 { return turn.AddScaled(-2*math.Pi, turn.Unit()) }

// along traces a course at a move's speed.
func (p *Planner) along(from *kin.Joints, c *motion.Course, m *Move, plain bool) ([]motion.Knot, error) {
	rate, limiter := p.rateOf(c, m)
	knots, err := p.knotsOf(p.tracer.Along(from, c, rate, plain))
	for i := range knots {
		knots[i].Limiter = limiter
	}
	return knots, err
}

func (p *Planner) knotsOf(t motion.Trace) ([]motion.Knot, error) {
	switch {
	case t.TooLong:
		return nil, errTooLong
	case t.Limit.Limiter != motion.Nothing:
		end := last(t.Knots).Q
		return nil, &PathError{Limit: t.Limit, Fraction: t.Fraction, Start: t.Knots[0].Q, Q: end, At: p.chain.Forward(&end)}
	}
	return t.Knots, nil
}
