package planner

import (
	"math"

	"armd/internal/kin"
	"armd/internal/motion"
)

// A pose does not fix the joints of a redundant arm, and an arm of few joints may not reach its
// orientation at all. Left to the least joint rates, either would end wherever its path took it, and
// wander from lap to lap. So each move's end is settled first, as a function of the pose and of an
// anchor: the joints that the arm was last sent to. The path is then steered to that end.

const (
	sameJoints   = 2e-6 // rad or m: a path that ends this close is pinned to its end
	nearlyJoints = 1e-3 // and one of an arm of few joints, which cannot always be aimed better, is taken
	easilyAimed  = 0.05 // a goal this near to where the least joint rates lead is taken on trust in a draft
	widestSwing  = 2.0  // and one further off is not tried for, since nobody would expect a typed pose to swing the arm so far
	mostPasses   = 24
)

// Reach moves joints that nearly put the tool at a pose so that they do. An arm of few joints answers for the position only.
func (p *Planner) Reach(q kin.Joints, pose *kin.Pose) (kin.Joints, bool) {
	const mostSteps, reached = 8, 1e-11
	for range mostSteps {
		p.ik.Linearise(&q)
		miss := kin.PoseError(pose, &p.ik.Posture.Tool)
		if p.n < 6 {
			miss.Angular = kin.Vec3{}
		}
		if max(miss.Linear.Norm(), miss.Angular.Norm()) < reached {
			return q, true
		}
		var step kin.Joints
		p.ik.Rates(miss, &step)
		q.AddScaled(1, &step, p.n)
	}
	return q, false
}

// settle uses the freedom that a pose leaves to joints that reach it: a redundant arm comes as near
// to the anchor as it can, and one of few joints as near to the orientation.
func (p *Planner) settle(q kin.Joints, pose *kin.Pose, anchor *kin.Joints) kin.Joints {
	const mostSteps, longestStep, settled = 100, 0.2, 1e-9
	var moved, before kin.Joints
	best, gain := q, 1.0
	for range mostSteps {
		var reached bool
		if q, reached = p.Reach(q, pose); !reached || !p.allowed(&q, &best) {
			if moved.Scale(0.5, p.n); norm(&moved) < settled {
				break
			}
			q = best
			q.AddScaled(1, &moved, p.n)
			continue
		}
		pull := p.pull(&q, pose, anchor)
		if best = q; norm(&pull) < settled {
			break
		}
		// The secant rule, along the last step.
		if change := minus(&before, &pull).Dot(&moved, p.n); change > 0 {
			gain = min(moved.Dot(&moved, p.n)/change, 20)
		}
		moved, before = pull, pull
		moved.Scale(min(gain, longestStep/norm(&pull)), p.n)
		q.AddScaled(1, &moved, p.n)
	}
	return best
}

// allowed reports whether q is within the joints' limits, or no further beyond them than another posture.
func (p *Planner) allowed(q, other *kin.Joints) bool {
	for i, joint := range p.chain.Robot.Joints {
		if joint.Margin(q[i]) < min(0, joint.Margin(other[i])) {
			return false
		}
	}
	return true
}

// pull is the way in which settle would move the joints, with the IK linearised at q.
func (p *Planner) pull(q *kin.Joints, pose *kin.Pose, anchor *kin.Joints) (pull kin.Joints) {
	const band = 0.4 // rad from a limit at which it starts to push back
	switch {
	case p.n < 6:
		p.ik.Rates(kin.Twist{Angular: kin.PoseError(pose, &p.ik.Posture.Tool).Angular}, &pull)
	case p.n > 6:
		pull = *minus(anchor, q)
		for i, joint := range p.chain.Robot.Joints {
			if joint.Type == kin.Continuous {
				pull[i] = kin.WrapAngle(pull[i])
				continue
			}
			// No limit pushes on the anchor itself, so that the arm comes back to it.
			width := min(band, (joint.Max-joint.Min)/4)
			under, over := max(min(joint.Min+width, anchor[i])-q[i], 0), max(q[i]-max(joint.Max-width, anchor[i]), 0)
			pull[i] += (under*under - over*over) / (band * (max(joint.Margin(q[i]), 0) + 1e-3))
		}
		p.ik.KeepNull(&pull)
	}
	return pull
}

// firstAim is the orientation that a move is first traced to. A turn that an arm of few joints cannot
// make is left out where that is easy, since it would outweigh a short move and slow it for nothing.
func (p *Planner) firstAim(from *kin.Joints, start *kin.Pose, m *Move) kin.Mat3 {
	const short = 0.05 // arm's lengths
	switch {
	case p.n >= 6 || m.Taught:
	case m.KeepOrientation:
		return start.R
	case m.Kind == Line && m.Target.P.Sub(start.P).Norm() < short*p.chain.Length:
		q := p.settle(*from, &m.Target, from)
		p.ik.Linearise(&q)
		if pull := p.pull(&q, &m.Target, from); norm(&pull) < sameJoints { // else a limit is in the way, which the trace will name
			return p.ik.Posture.Tool.R
		}
	}
	return m.Target.R
}

// steer traces a course so that it ends at the joints that were taught, or else at those that settle gives.
func (p *Planner) steer(from, anchor *kin.Joints, c *motion.Course, m *Move) ([]motion.Knot, error) {
	knots, err := p.along(from, c, m, false)
	goal := m.Joints
	if !m.Taught {
		if err != nil {
			return nil, err
		}
		pose, _ := c.At(1)
		if p.n < 6 && m.Angle == 0 {
			pose.R = m.Target.R
		}
		goal = p.settle(last(knots).Q, &pose, anchor)
		switch swing := norm(minus(&goal, &last(knots).Q)); {
		case swing > widestSwing:
			return knots, nil
		case p.draft && len(knots) > 1 && swing < easilyAimed:
			// The move is good even if aiming should fail, and a draft needs only its end.
			last(knots).Q = goal
			return knots, nil
		}
	}
	aimed := p.aim(from, &goal, *c, m, knots, false)
	if aimed == nil && p.n > 6 {
		aimed = p.aim(from, &goal, *c, m, nil, true)
	}
	switch {
	case aimed != nil:
		return aimed, nil
	case err == nil && m.Taught:
		return nil, &PostureError{End: last(knots).Q, Taught: goal}
	}
	return knots, err
}

// aim traces a course again and again, each time adding what the last one missed its goal by: to the
// self-motion of a redundant arm, or to the turn that one of few joints is asked for. It starts from
// a first trace if there is one, and returns nil if it does not get there.
func (p *Planner) aim(from, goal *kin.Joints, c motion.Course, m *Move, knots []motion.Knot, plain bool) []motion.Knot {
	if knots == nil && p.n > 6 {
		c.SelfMotion = *minus(goal, from)
		p.ik.Linearise(from)
		p.ik.KeepNull(&c.SelfMotion)
		knots, _ = p.along(from, &c, m, plain)
	}
	if knots == nil {
		return nil
	}
	miss, gain := minus(goal, &last(knots).Q), 1.0
	for pass, failures := 0, 0; p.n != 6 && norm(miss) > sameJoints && pass < mostPasses && failures < 4; pass++ {
		next := c
		if p.n > 6 {
			next.SelfMotion.AddScaled(gain, miss, p.n)
		} else {
			wanted, reached := p.chain.Forward(goal), p.chain.Forward(&last(knots).Q)
			next.Spin = next.Spin.AddScaled(gain, kin.PoseError(&wanted, &reached).Angular)
		}
		better, err := p.along(from, &next, m, plain)
		if err != nil || norm(minus(goal, &last(better).Q)) > 0.98*norm(miss) {
			gain, failures = gain/2, failures+1
			continue
		}
		left := minus(goal, &last(better).Q)
		gain = min(max(gain*miss.Dot(miss, p.n)/miss.Dot(minus(miss, left), p.n), 0.1), 4)
		c, knots, miss = next, better, left
	}
	switch off := norm(miss); {
	case off <= 5*sameJoints && lengthOf(knots) > 10*off && len(knots) > 1:
		pin(knots, *from, *goal)
	case off > 5*sameJoints && (p.n >= 6 || off > nearlyJoints) || math.IsNaN(off):
		return nil
	}
	return knots
}
