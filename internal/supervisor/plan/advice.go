package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/motion"
	"armd/internal/motion/explain"
	"armd/internal/motion/planner"
	"armd/internal/script"
)

// whyRefused adds to the planner's reason what inverse kinematics knows: that no path at all
// leads to the target, or another start from which this one would do.
func (p *Plan) whyRefused(line script.Move, move planner.Move, from *kin.Joints, refused error) string {
	blocked, isBlocked := errors.AsType[*planner.PathError](refused)
	if isBlocked && move.Kind != planner.Joints {
		target := ik.Target{Pose: move.Target, PositionOnly: p.Arm.Chain.N < 6}
		if move.KeepOrientation {
			target.Pose.R = p.Arm.Chain.Forward(from).R
		}
		if why := p.Arm.Solver().Diagnose(target, *from); why != nil && why.Cause == ik.OutOfReach {
			return fmt.Sprintf("the path ends %s, because the target is %v: choose another target", blocked.Where(), why)
		}
	}
	why := refused.Error()
	if posture, is := errors.AsType[*planner.PostureError](refused); is {
		why = p.wrongPosture(line.To.Point, posture)
	}
	if isBlocked {
		why = blocked.Where() + ", " + explain.Obstacle(p.Arm.Chain, &p.Settings, blocked.Limit, &blocked.Start, &blocked.Q)
	}
	return why + p.otherStart(line, move, from, refused)
}

// otherStart names joint values with the tool where it is, from which a refused move would do.
func (p *Plan) otherStart(line script.Move, move planner.Move, from *kin.Joints, refused error) string {
	blocked, isBlocked := errors.AsType[*planner.PathError](refused)
	posture, isPosture := errors.AsType[*planner.PostureError](refused)
	if line.Shape == script.JointMove || !isBlocked && !isPosture {
		return ""
	}
	robot := p.Cell.Robot
	starts := reachable(p.Arm.Solver(), ik.Target{Pose: p.Arm.Chain.Forward(from)}, from)
	if isBlocked && blocked.Limit.Limiter == motion.JointLimit && robot.Joints[blocked.Limit.Index].Type == kin.Revolute {
		unwound := ik.Solution{Q: *from, Label: p.Arm.Solver().Label(*from)}
		index := blocked.Limit.Index
		unwound.Q[index] -= math.Copysign(2*math.Pi, blocked.Q[index]-robot.Joints[index].Middle())
		starts = slices.Insert(starts, 0, unwound)
	}
	if isPosture {
		unwound := ik.Solution{Q: *from, Label: p.Arm.Solver().Label(*from)}
		for i := range robot.Joints {
			unwound.Q[i] += 2 * math.Pi * math.Round((posture.Taught[i]-posture.End[i])/(2*math.Pi))
		}
		starts = slices.Insert(starts, 0, unwound)
	}
	move.Blend = 0
	for _, start := range starts {
		if spatial.CheckLimits(robot, &start.Q) != nil || sameJoints(&start.Q, from) {
			continue
		}
		if _, err := p.planner.Begin(&start.Q).Add(&move); err == nil {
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
