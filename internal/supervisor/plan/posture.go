package plan

import (
	"fmt"
	"math"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion/planner"
	"armd/internal/script"
)

// An anchoring is the anchor of the latest move that was given to the arm, and where that move ends.
// The next plan goes on with the anchor if it starts there, so that laps repeat from line to line
// and from command to command. Any other motion in between makes its own end the anchor.
type anchoring struct{ anchor, end kin.Joints }

// begin starts a route, after the moves that an anchoring tells of.
func (p *Plan) begin(from *kin.Joints, after *anchoring) {
	const reseeded = 1e-3 // rad or m: enabling the arm puts its targets at its encoders
	p.route = p.planner.Begin(from)
	p.route.Draft, p.route.Vet = !p.live, p.vet
	if after == nil {
		return
	}
	for i := range from {
		if math.Abs(from[i]-after.end[i]) > reseeded {
			return
		}
	}
	p.route.Anchor = after.anchor
}

// Live makes a plan one that the arm will follow, and returns it. Any other only checks its moves,
// and spares itself the work of blending them.
func (p *Plan) Live() *Plan {
	p.live, p.route.Draft = true, false
	return p
}

// taughtJoints are those that a line or arc to a taught point must end at. There are none if the
// target is not the point itself, or another tool is in use.
func (p *Plan) taughtJoints(line script.Move, target *kin.Pose) (kin.Joints, bool) {
	if line.To.Point == "" || line.Angle != 0 {
		return kin.Joints{}, false
	}
	point, err := p.Point(line.To.Point)
	if err != nil || point.Tool != p.Arm.Name || point.Pose != *target {
		return kin.Joints{}, false
	}
	return p.planner.Reach(kin.JointsOf(point.Joints), target)
}

// wrongPosture words how a path to a taught point would miss its joints.
func (p *Plan) wrongPosture(point string, e *planner.PostureError) string {
	robot, solver := p.Cell.Robot, p.Arm.Solver()
	var worst int
	wholeTurns := true
	for i, joint := range robot.Joints {
		apart := e.End[i] - e.Taught[i]
		if math.Abs(apart) > math.Abs(e.End[worst]-e.Taught[worst]) {
			worst = i
		}
		if joint.Type != kin.Prismatic {
			apart = kin.WrapAngle(apart)
		}
		wholeTurns = wholeTurns && math.Abs(apart) < 0.01
	}
	if want, have := solver.Label(e.Taught), solver.Label(e.End); want != have && !wholeTurns && p.Arm.Chain.N <= 6 {
		return fmt.Sprintf("it needs a change of configuration, since it would end in %s and the point %s was taught in %s: use movej", have, point, want)
	}
	kind, how := spatial.KindOf(&robot.Joints[worst]), "and the arm cannot swing over to that on the way"
	if wholeTurns {
		how = "which is the same pose on another turn"
	}
	return fmt.Sprintf("%s would end at %s, but the point %s was taught with it at %s, %s: use movej, or teach the point again",
		spatial.JointLabel(robot, worst), units.Format(e.End[worst], kind), point, units.Format(e.Taught[worst], kind), how)
}
