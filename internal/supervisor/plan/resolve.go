package plan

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

// A Plan turns move lines into routes for one tool.
type Plan struct {
	*Scene
	Arm     *Tool
	planner *motion.Planner
	route   *motion.Route
	Torque  *TorqueLimit
	Missed  float64 // rad by which the latest move ends short of its orientation, for lack of joints
}

// NewPlan starts a route at rest, with no payload.
func (sc *Scene) NewPlan(tool *Tool, from kin.Joints) *Plan {
	planner := motion.NewPlanner(tool.Chain, sc.Settings)
	return &Plan{Scene: sc, Arm: tool, planner: planner, route: planner.Begin(&from), Torque: NewTorqueLimit(sc.Cell, kin.Inertia{})}
}

// Add checks a move and returns the knots that it makes final. A move that is refused
// leaves the route as it was.
func (p *Plan) Add(line script.Move, blends bool, tag uint32) ([]motion.Knot, error) {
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
	if p.Torque != nil {
		if err := p.Torque.Check(&from, slices.Concat(knots, new(extended).Close())); err != nil {
			return nil, api.Errorf(api.CodePath, "%s is refused: %v", line.Shape, err)
		}
		p.Torque.Slow(knots)
	}
	*p.route, p.Missed = extended, 0
	if p.Arm.Chain.N < 6 && move.Kind != motion.MoveJoints && !move.KeepOrientation {
		p.Missed = kin.PoseError(&move.Target, new(p.Arm.Chain.Forward(new(extended.End())))).Angular.Norm()
	}
	return knots, nil
}

// Carrying makes the plan keep within the motors' torques with this payload, and returns it.
func (p *Plan) Carrying(payload kin.Inertia) *Plan {
	p.Torque = NewTorqueLimit(p.Cell, payload)
	return p
}

// Restart begins a new route, at rest.
func (p *Plan) Restart(from kin.Joints) { p.route = p.planner.Begin(&from) }

// End is where the route ends so far.
func (p *Plan) End() kin.Joints { return p.route.End() }

// Close ends the route at its last target, and returns the knots that were not yet final.
func (p *Plan) Close() []motion.Knot {
	knots := p.route.Close()
	p.Torque.Slow(knots)
	return knots
}

// Request asks the core to follow the route.
func (p *Plan) Request() motion.Request { return p.Torque.Restrain(p.route.Request()) }

func (p *Plan) resolve(line script.Move, from *kin.Joints) (move motion.Move, err error) {
	move.Speed, move.Measure = speedOf(line.Speed)
	if line.Shape == script.JointMove {
		move.Joints, err = p.Joints(line, from)
		return move, err
	}
	target, err := p.target(line.To, line.Frame, from)
	move.Kind, move.Target, move.KeepOrientation = motion.MoveLine, target.Pose, !target.HasRotation
	if err != nil || line.Shape == script.LinearMove {
		return move, err
	}
	via, err := p.target(line.Via, line.Frame, from)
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

// NamesJoints reports a move that ends at the same joint values wherever it starts.
func NamesJoints(line script.Move) bool {
	return line.Shape == script.JointMove && line.To.Pose == nil && line.To.Offset == nil && line.Config == ""
}

// Joints is where a joint move ends.
func (p *Plan) Joints(line script.Move, from *kin.Joints) (q kin.Joints, err error) {
	robot := p.Cell.Robot
	switch {
	case !NamesJoints(line):
		return p.solve(line, from)
	case line.To.Joints != nil:
		if q, err = spatial.JointsOf(robot, line.To.Joints); err != nil {
			return q, api.Coded(api.CodeSyntax, err)
		}
	default:
		point, err := p.Point(line.To.Point)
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
func (p *Plan) solve(line script.Move, from *kin.Joints) (kin.Joints, error) {
	typed, err := p.target(line.To, line.Frame, from)
	if err != nil {
		return *from, err
	}
	solver, target := p.Arm.Solver(), ik.Target{Pose: typed.Pose}
	if !typed.HasRotation {
		target.Pose.R = p.Arm.Chain.Forward(from).R
	}
	seed := from
	if line.To.Offset != nil && line.To.Point != "" && line.Config == "" { // it stays near the point, whose name has just been found
		point, _ := p.Point(line.To.Point)
		seed = new(kin.JointsOf(point.Joints))
	}
	solutions := reachable(solver, target, seed)
	if len(solutions) == 0 && !typed.HasRotation && p.Arm.Chain.N < 6 {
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
func (p *Plan) checkConfiguration(line script.Move, end kin.Joints) error {
	const nearby = 0.1 // rad: joints that are this close need no second look
	if line.Shape == script.JointMove || line.To.Point == "" || p.Arm.Chain.N > 6 {
		return nil
	}
	point, err := p.Point(line.To.Point)
	if err != nil || point.Tool != p.Arm.Name {
		return err
	}
	taught, apart := kin.JointsOf(point.Joints), 0.0
	for i := range point.Joints {
		apart = max(apart, math.Abs(kin.WrapAngle(taught[i]-end[i])))
	}
	if apart < nearby {
		return nil
	}
	solver := p.Arm.Solver()
	if want, have := solver.Label(taught), solver.Label(end); want != have {
		return fmt.Errorf("%w, since it would end in %s and the point %s was taught in %s: use movej",
			errConfiguration, have, line.To.Point, want)
	}
	return nil
}
