package supervisor

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"armd/internal/api"
	"armd/internal/format/spatial"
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
		return nil, api.Errorf(api.CodePath, "%s is refused: %s", line.Shape, p.whyRefused(line, move, &from, err))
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
			return q, api.Coded(api.CodeSyntax, err)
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
		return q, api.Errorf(api.CodePath, "%s is refused: %v", line.Shape, err)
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
		return *from, api.Errorf(api.CodePath, "%s is refused: within its limits the arm has no configuration %s there; choose from %s",
			line.Shape, line.Config, strings.Join(labels, ", "))
	}
	return *from, api.Errorf(api.CodePath, "%s is refused: %v", line.Shape, solver.Diagnose(target, *from))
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
