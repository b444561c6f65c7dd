package plan

import (
	"slices"
	"strings"

	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/motion"
	"armd/internal/motion/planner"
	"armd/internal/script"
)

// A Plan turns move lines into routes for one tool.
type Plan struct {
	*Scene
	Arm     *Tool
	planner *planner.Planner
	route   *planner.Route
	live    bool
	Torque  *TorqueLimit
	Missed  float64 // rad by which the latest move ends short of its orientation, for lack of joints
}

// NewPlan starts a route at rest, with no payload.
func (sc *Scene) NewPlan(tool *Tool, from kin.Joints) *Plan {
	p := &Plan{Scene: sc, Arm: tool, planner: planner.New(tool.Chain, sc.Settings), Torque: NewTorqueLimit(sc.Cell, kin.Inertia{})}
	p.begin(&from, sc.anchoring.Load())
	return p
}

// vet may refuse a move by its own knots.
func (p *Plan) vet(knots []motion.Knot) error { return p.Torque.Check(&knots[0].Q, knots) }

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
	knots, err := p.route.Add(&move)
	if err != nil && p.unround(&move, &from) {
		knots, err = p.route.Add(&move)
	}
	if err != nil {
		return nil, api.Errorf(api.CodePath, "%s is refused: %s", line.Shape, p.whyRefused(line, move, &from, err))
	}
	p.Torque.Slow(knots)
	end := p.route.End()
	if p.Missed = 0; p.Arm.Chain.N < 6 && move.Kind != planner.Joints && !move.KeepOrientation && move.Angle == 0 {
		p.Missed = kin.PoseError(&move.Target, new(p.Arm.Chain.Forward(&end))).Angular.Norm()
	}
	if p.live {
		p.anchoring.Store(&anchoring{p.route.Anchor, end})
	}
	return knots, nil
}

// Carrying makes the plan keep within the motors' torques with this payload, and returns it.
func (p *Plan) Carrying(payload kin.Inertia) *Plan {
	p.Torque = NewTorqueLimit(p.Cell, payload)
	return p
}

// Restart begins a new route, at rest.
func (p *Plan) Restart(from kin.Joints) { p.begin(&from, &anchoring{p.route.Anchor, p.route.End()}) }

// End is where the route ends so far.
func (p *Plan) End() kin.Joints { return p.route.End() }

// Close ends the route at its last target, and returns the knots that were not yet final.
func (p *Plan) Close() []motion.Knot {
	knots := p.route.Close()
	p.Torque.Slow(knots)
	return knots
}

// Request asks the core to follow the route.
func (p *Plan) Request() motion.Request { return p.Torque.Restrain(motion.Follow()) }

func (p *Plan) resolve(line script.Move, from *kin.Joints) (move planner.Move, err error) {
	move.Speed, move.Measure = speedOf(line.Speed)
	if line.Shape == script.JointMove {
		move.Joints, err = p.Joints(line, from)
		move.Solved = !NamesJoints(line) && line.Config == "" && line.To.Point == ""
		move.KeepOrientation = line.To.Pose != nil && !line.To.Pose.HasRotation || line.To.Relative() && line.To.Offset.R == kin.NoRotation
		return move, err
	}
	target, err := p.target(line.To, line.Frame, from)
	move.Kind, move.Target, move.KeepOrientation = planner.Line, target.Pose, !target.HasRotation
	if move.Joints, move.Taught = p.taughtJoints(line, &target.Pose); err != nil || line.Shape == script.LinearMove {
		return move, err
	}
	via, err := p.target(line.Via, line.Frame, from)
	move.Kind, move.Via, move.ViaTurns, move.Angle = planner.Arc, via.Pose, via.HasRotation, line.Angle
	return move, err
}

// unround moves the points of a line or arc onto the surface that the tool of a planar or pan-tilt
// arm is bound to, if only the rounding of print keeps them off it. It reports whether it has.
func (p *Plan) unround(move *planner.Move, from *kin.Joints) (moved bool) {
	points := map[planner.Kind][]*kin.Pose{planner.Line: {&move.Target}, planner.Arc: {&move.Target, &move.Via}}
	for _, point := range points[move.Kind] {
		if meant, is := p.Arm.Solver().Unround(ik.Target{Pose: *point, PositionOnly: true}, *from); is {
			point.P, moved = meant.Pose.P, true
		}
	}
	return moved
}

func speedOf(speed script.Speed) (float64, planner.Measure) {
	switch {
	case speed.Linear > 0:
		return min(speed.Linear, fastestSpeed), planner.ToolSpeed
	case speed.Angular > 0:
		return min(speed.Angular, fastestSpeed), planner.TurnRate
	}
	return speed.Fraction, planner.Share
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

// solve finds the nearest joint values for a pose, among those that are free if any is. Without angles the
// orientation is kept, as far as the arm has joints for that.
func (p *Plan) solve(line script.Move, from *kin.Joints) (kin.Joints, error) {
	typed, err := p.target(line.To, line.Frame, from)
	if err != nil {
		return *from, err
	}
	solver, target := p.Arm.Solver(), ik.Target{Pose: typed.Pose}
	if !typed.HasRotation {
		target.Pose.R = p.route.Orientation()
	}
	wanted, seed := target.Pose, from
	if line.To.Offset != nil && line.To.Point != "" && line.Config == "" { // it stays near the point, whose name has just been found
		point, _ := p.Point(line.To.Point)
		seed = new(kin.JointsOf(point.Joints))
	}
	solutions := reachable(solver, target, seed)
	if len(solutions) == 0 && !typed.HasRotation && p.Arm.Chain.N < 6 {
		target.PositionOnly = true
		solutions = reachable(solver, target, from)
	}
	if len(solutions) == 0 {
		if meant, is := solver.Unround(target, *from); is {
			solutions = reachable(solver, meant, from)
		}
	}
	p.preferFree(target, solutions, from)
	var labels []string
	for _, solution := range solutions {
		switch {
		case line.Config == "" && line.To.Point == "" && (target.PositionOnly || p.Arm.Chain.N > 6):
			if settled := p.route.Settle(solution.Q, &wanted); p.Arm.Shape().Free(&settled) {
				return settled, nil
			}
			return solution.Q, nil
		case solution.Is(strings.ToLower(line.Config)):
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
