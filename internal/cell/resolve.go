package cell

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"armd/internal/config/spatial"
	"armd/internal/config/units"
	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/motion"
	"armd/internal/script"
)

// A plan turns move lines into routes for one tool. It is used without the lock.
type plan struct {
	*scene
	tool    *tool
	planner *motion.Planner
	route   *motion.Route
	missed  float64 // rad by which the latest move ends short of its orientation, for lack of joints
}

func (sc *scene) newPlan(tool *tool, from kin.Joints) *plan {
	planner := motion.NewPlanner(tool.chain, sc.s.settings)
	return &plan{scene: sc, tool: tool, planner: planner, route: planner.Begin(&from)}
}

// add checks a move and returns the knots that it makes final. A move that is refused
// leaves the route as it was.
func (p *plan) add(line script.Move, blends bool, tag uint32) ([]motion.Knot, error) {
	from := p.route.End()
	move, err := p.resolve(line, &from)
	if err != nil {
		return nil, err
	}
	if move.Tag = tag; blends {
		move.Blend = line.Blend
	}
	extended := *p.route
	knots, err := extended.Add(&move)
	if err == nil {
		err = p.checkConfiguration(line, extended.End())
	}
	if err != nil {
		return nil, errorf(CodePath, "%s is refused: %v%s", line.Shape, err, p.otherStart(line, move, &from, err))
	}
	*p.route, p.missed = extended, 0
	if p.tool.chain.N < 6 && move.Kind != motion.MoveJoints && !move.KeepOrientation {
		p.missed = kin.PoseError(&move.Target, new(p.tool.chain.Forward(new(extended.End())))).Angular.Norm()
	}
	return knots, nil
}

// restart begins a new route where the last one ended.
func (p *plan) restart() { p.route = p.planner.Begin(new(p.route.End())) }

func (p *plan) resolve(line script.Move, from *kin.Joints) (move motion.Move, err error) {
	move.Speed, move.Measure = speedOf(line.Speed)
	if line.Shape == script.JointMove {
		move.Joints, err = p.joints(line, from)
		return move, err
	}
	target, err := p.pose(line.To, line.Frame)
	move.Kind, move.Target, move.KeepOrientation = motion.MoveLine, target.Pose, !target.HasRotation
	if err != nil || line.Shape == script.LinearMove {
		return move, err
	}
	via, err := p.pose(line.Via, line.Frame)
	move.Kind, move.Via = motion.MoveArc, via.Pose.P
	return move, err
}

func speedOf(speed script.Speed) (float64, motion.Measure) {
	switch {
	case speed.Linear > 0:
		return min(speed.Linear, fastestSpeed), motion.ToolSpeed
	case speed.Angular > 0:
		return min(speed.Angular, fastestSpeed), motion.TurnRate
	}
	return speed.Fraction, motion.Share
}

// namesJoints reports a move that ends at the same joint values wherever it starts.
func namesJoints(line script.Move) bool {
	return line.Shape == script.JointMove && line.To.Pose == nil && line.Config == ""
}

// joints is where a joint move ends.
func (p *plan) joints(line script.Move, from *kin.Joints) (q kin.Joints, err error) {
	robot := p.s.cell.Robot
	switch {
	case !namesJoints(line):
		return p.solve(line, from)
	case line.To.Joints != nil:
		if q, err = spatial.JointsOf(robot, line.To.Joints); err != nil {
			return q, coded(CodeSyntax, err)
		}
	default:
		point, err := p.point(line.To.Point)
		if err != nil {
			return q, err
		}
		q = kin.JointsOf(point.Joints)
	}
	// A limit that is typed in degrees may come out a hair beyond the one in radians.
	const rounding = 1e-9
	for i, joint := range robot.Joints {
		if joint.Margin(q[i]) > -rounding {
			q[i] = min(max(q[i], joint.Min), joint.Max)
		}
	}
	if err := spatial.CheckLimits(robot, &q); err != nil {
		return q, errorf(CodePath, "%s is refused: %v", line.Shape, err)
	}
	return q, nil
}

// solve finds the nearest joint values for a pose. Without angles the orientation is kept,
// except by an arm that has too few joints for that.
func (p *plan) solve(line script.Move, from *kin.Joints) (kin.Joints, error) {
	typed, err := p.pose(line.To, line.Frame)
	if err != nil {
		return *from, err
	}
	solver, target := p.tool.solver(), ik.Target{Pose: typed.Pose}
	if !typed.HasRotation {
		target.Pose.R = p.tool.chain.Forward(from).R
	}
	solutions := reachable(solver, target, from)
	if len(solutions) == 0 && !typed.HasRotation && p.tool.chain.N < 6 {
		target.PositionOnly = true
		solutions = reachable(solver, target, from)
	}
	var labels []string
	for _, solution := range solutions {
		if solution.Is(strings.ToLower(line.Config)) {
			return solution.Q, nil
		}
		labels = append(labels, solution.Label)
	}
	if len(labels) > 0 {
		return *from, errorf(CodePath, "%s is refused: within its limits the arm has no configuration %s there; choose from %s",
			line.Shape, line.Config, strings.Join(labels, ", "))
	}
	return *from, errorf(CodePath, "%s is refused: %v", line.Shape, solver.Diagnose(target, *from))
}

func reachable(solver *ik.Solver, target ik.Target, seed *kin.Joints) []ik.Solution {
	return slices.DeleteFunc(solver.Solve(target, *seed).Solutions, func(s ik.Solution) bool { return !s.WithinLimits })
}

var errConfiguration = errors.New("it needs a change of configuration")

// checkConfiguration refuses a line or arc that reaches a point's pose in another
// configuration than it was taught in. No such path leads to the point itself.
func (p *plan) checkConfiguration(line script.Move, end kin.Joints) error {
	const nearby = 0.1 // rad: joints that are this close need no second look
	if line.Shape == script.JointMove || line.To.Point == "" || p.tool.chain.N > 6 {
		return nil
	}
	point, err := p.point(line.To.Point)
	if err != nil || point.Tool != p.tool.name {
		return err
	}
	taught, apart := kin.JointsOf(point.Joints), 0.0
	for i := range point.Joints {
		apart = max(apart, math.Abs(kin.WrapAngle(taught[i]-end[i])))
	}
	if apart < nearby {
		return nil
	}
	solver := p.tool.solver()
	if want, have := solver.Label(taught), solver.Label(end); want != have {
		return fmt.Errorf("%w, since it would end in %s and the point %s was taught in %s: use movej",
			errConfiguration, have, line.To.Point, want)
	}
	return nil
}

// otherStart names joint values with the tool where it is, from which a refused move would do.
func (p *plan) otherStart(line script.Move, move motion.Move, from *kin.Joints, refused error) string {
	blocked, isBlocked := errors.AsType[*motion.PathError](refused)
	if line.Shape == script.JointMove || !isBlocked && !errors.Is(refused, errConfiguration) {
		return ""
	}
	robot := p.s.cell.Robot
	starts := reachable(p.tool.solver(), ik.Target{Pose: p.tool.chain.Forward(from)}, from)
	if isBlocked && blocked.Limit.Cause == motion.JointLimit && robot.Joints[blocked.Limit.Index].Type == kin.Revolute {
		unwound := ik.Solution{Q: *from, Label: p.tool.solver().Label(*from)}
		index := blocked.Limit.Index
		unwound.Q[index] -= math.Copysign(2*math.Pi, blocked.Q[index]-robot.Joints[index].Middle())
		starts = slices.Insert(starts, 0, unwound)
	}
	move.Blend = 0
	for _, start := range starts {
		if spatial.CheckLimits(robot, &start.Q) != nil || sameJoints(&start.Q, from) {
			continue
		}
		route := p.planner.Begin(&start.Q)
		if _, err := route.Add(&move); err == nil && p.checkConfiguration(line, route.End()) == nil {
			return fmt.Sprintf("; it would work from the configuration %s, at `movej %s`", start.Label, spellJoints(robot, &start.Q))
		}
	}
	return ""
}

func sameJoints(a, b *kin.Joints) bool {
	apart := *a
	apart.AddScaled(-1, b, kin.MaxJoints)
	return apart.Dot(&apart, kin.MaxJoints) < 1e-12
}

// spellJoints writes joint values as a script takes them.
func spellJoints(robot *kin.Robot, q *kin.Joints) string {
	words := make([]string, len(robot.Joints))
	for i := range words {
		if words[i] = units.Fixed(units.Degrees(q[i]), 3) + "deg"; robot.Joints[i].Type == kin.Prismatic {
			words[i] = units.Fixed(1e3*q[i], 3) + "mm"
		}
	}
	return strings.Join(words, " ")
}
