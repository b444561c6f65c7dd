// Package ik finds every way in which an arm can reach a pose.
//
// New classifies the arm from its axes alone and picks one of three methods:
//
//   - a closed form (closed.go), where axes meet or are parallel, or there are few joints;
//   - elimination (general.go), for any other arm of up to six joints, and to back up the closed form of a
//     nearly ideal arm near its singularities;
//   - a numerical search (nearest.go, leads.go, search.go), for redundant arms, mimic chains and the rest.
//
// Whatever a method proposes is checked by the arm's own forward kinematics before it is listed,
// except the regular solutions of an exact closed form (regular.go).
// Nothing here runs in the core.
package ik

import (
	"math"
	"math/rand/v2"
	"sync"

	"armd/internal/kin"
)

// Tolerance is how close every solution comes to its target, in metres and in radians.
const Tolerance = 1e-9

// Target is where the tool should be, in the world frame.
type Target struct {
	Pose         kin.Pose
	PositionOnly bool // any orientation will do, and Pose.R is ignored
}

// Solution is one way to reach a target.
type Solution struct {
	Q            kin.Joints // each angle on the turn that is within limits and nearest the seed
	Label        string     // one word, unique among the target's solutions, such as "front-up-noflip"
	WithinLimits bool
	Singular     bool // the arm cannot move every way from here, and a joint may be free
}

// Result is the solutions for one target. The zero value is ready for SolveInto.
type Result struct {
	Solutions []Solution // nearest the seed first, those outside the limits included
	Complete  bool       // no isolated solution is missing

	problem problem
}

// Solver answers for one arm with one tool. It is safe for concurrent use.
type Solver struct {
	chain          kin.Chain
	joints         []joint
	size           float64 // metres; the unit of length in all the geometry here
	geometry       geometry
	pose, position task
	anatomy        anatomy

	orderings func() []ordering // for elimination, best first
	padded    func() *Solver    // for elimination with fewer than six joints
	unwound   func() *Solver    // for a search that stops at every limit
}

// task is how an arm meets one kind of target.
type task struct {
	rows      int   // equations: 6 for a pose, 3 for a position
	rank      int   // of the Jacobian, away from singularities
	redundant bool  // solutions form a continuum everywhere
	plan      *plan // the closed form, if there is one
	eliminate bool  // a whole pose, and at most six joints, all independent
	seeds     func() *seedTable
}

// New studies the arm. That is quick: what costs more is prepared when it is first needed.
// The chain is copied, so a later SetTool needs a new Solver.
func New(chain *kin.Chain) *Solver {
	s := &Solver{chain: *chain, joints: jointsOf(chain.Robot), size: chain.Robot.Size()}
	if s.size < 1e-6 {
		s.size = 1
	}
	s.geometry = geometryOf(&s.chain, s.size)
	s.pose, s.position = s.newTask(false), s.newTask(true)
	s.classify()
	s.anatomy = s.newAnatomy()
	if sides := s.newSides(s.pose.plan); sides != nil {
		s.pose.plan.sides = sides
	}
	s.orderings = sync.OnceValue(s.rankOrderings)
	s.padded = sync.OnceValue(s.newPadded)
	s.unwound = sync.OnceValue(s.newUnwound)
	return s
}

func (s *Solver) newTask(positionOnly bool) task {
	t := task{rows: 6, seeds: sync.OnceValue(func() *seedTable { return s.newSeedTable(positionOnly) })}
	if positionOnly {
		t.rows = 3
	}
	var at kin.Posture
	for _, q := range s.samples(3) {
		s.chain.Evaluate(&q, &at)
		t.rank = max(t.rank, s.rank(&at.Jacobian, t.rows, 1e-9))
	}
	t.redundant = t.rank < s.chain.N
	return t
}

// samples gives configurations within the limits, the same ones every time.
func (s *Solver) samples(count int) []kin.Joints {
	random := rand.New(rand.NewPCG(3, 5))
	samples := make([]kin.Joints, count)
	for k := range samples {
		for i, j := range s.joints {
			samples[k][i] = j.low + (j.high-j.low)*random.Float64()
		}
	}
	return samples
}

// Middle is the default seed: the middle of every joint's limits.
func (s *Solver) Middle() kin.Joints {
	var q kin.Joints
	for i := range s.joints {
		q[i] = s.joints[i].Middle()
	}
	return q
}

// Solve lists the solutions for a target. There are none if it is out of reach; Diagnose says why.
func (s *Solver) Solve(target Target, seed kin.Joints) *Result {
	result := new(Result)
	s.SolveInto(result, &target, &seed)
	return result
}

// SolveInto is Solve in the caller's memory. With a Result that is used again, closed forms do not allocate.
func (s *Solver) SolveInto(result *Result, target *Target, seed *kin.Joints) {
	p := &result.problem
	p.reset(s, target, seed)
	result.Complete = false
	switch {
	case !p.wellPosed():
	case p.task.plan != nil:
		result.Complete = p.solveClosed()
	case p.task.eliminate:
		result.Complete = p.solveGeneral()
	case p.task.redundant:
		p.searchNearest()
	default:
		p.searchAll()
	}
	result.Solutions = p.list(result.Solutions)
}

// problem is one target being solved, with the memory that this takes.
type problem struct {
	*Solver
	task    *task
	target  Target
	seed    kin.Joints
	anchors kin.Joints // for place
	found   []finding
	leads   []lead

	at      kin.Posture // at the joint values last looked at
	miss    [6]float64  // from there to the target: position in arm sizes, then rotation vector
	normal  normal
	system  system
	regular bool // normal holds the last factorization, not system
	closed  closedForm
}

func (p *problem) reset(s *Solver, target *Target, seed *kin.Joints) {
	p.Solver, p.target, p.seed, p.found = s, *target, *seed, p.found[:0]
	for i := range s.joints {
		p.anchors[i] = s.joints[i].anchor(seed[i])
	}
	p.task = &s.pose
	if target.PositionOnly {
		p.task, p.target.Pose.R = &s.position, kin.NoRotation
	}
}

func (s *Solver) newProblem(target Target, seed kin.Joints) *problem {
	p := new(problem)
	p.reset(s, &target, &seed)
	return p
}

// wellPosed refuses numbers that are not finite, or so large that rounding would exceed the tolerance.
func (p *problem) wellPosed() bool {
	pose := &p.target.Pose
	for _, q := range p.seed[:p.chain.N] {
		if !(math.Abs(q) <= MaxSeed) {
			return false
		}
	}
	return pose.P.Norm() <= MaxDistance && pose.R.X.Add(pose.R.Y).Add(pose.R.Z).Finite()
}

// The largest input that is taken.
const (
	MaxSeed     = 1e5 // radians or metres
	MaxDistance = 1e6 // metres from the world's origin
)
