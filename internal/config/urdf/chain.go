package urdf

import (
	"math"
	"slices"

	"armd/internal/format/text"
	"armd/internal/kin"
)

const (
	longestLink = 50.0 // m; more than this is a model in millimetres
	endless     = 1e3  // rad or rad/s; exporters write such numbers for "no limit"
)

// Chain is one serial arm of a Model.
type Chain struct {
	// Robot has the file's limits. Those that the file leaves out are zero, as are both
	// Min and Max when there is no range.
	Robot     *kin.Robot
	Base, Tip string
	Lines     []int      // where each of Robot.Joints is defined
	Doubts    []error    // values that are legal, but look like mistakes
	Weighings []Weighing // one for each of Robot.Axes
}

// Chain takes the arm between two links. Either may be "" for the obvious choice.
func (m *Model) Chain(baseName, tipName string) (*Chain, error) {
	for _, name := range []string{baseName, tipName} {
		if name != "" && m.links[name] == nil {
			return nil, text.Errorf(m.file, 0, "there is no link %.60q; %s", name, m.suggestLink(name))
		}
	}
	base, tip := m.links[baseName], m.links[tipName]
	var others []*link
	if tip == nil {
		var err error
		if tip, others, err = m.chooseTip(base); err != nil {
			return nil, err
		}
	}
	if base == nil {
		base = tip.baseFrame()
	}
	if !tip.descendsFrom(base.anchor()) {
		return nil, text.Errorf(m.file, tip.line, "the tip %q does not follow the base %q in the tree of links; are they swapped, or on two arms?",
			tip.name, base.name)
	}
	b := &builder{Model: *m, chain: &Chain{Base: base.name, Tip: tip.name}}
	if len(others) > 0 {
		b.doubtf(tip.line, "the arm is taken to end at %q, but could also end at one of these; choose with --tip, or tip in a TOML file:%s", tip.name, candidates(others))
	}
	b.build(base, tip)
	if b.err != nil {
		return nil, b.err
	}
	return b.chain, nil
}

// A builder makes one Chain. Its copy of the Model keeps its errors to itself.
type builder struct {
	Model
	chain   *Chain
	leaders []*joint // the file's joint for each of Robot.Joints
}

func (b *builder) build(base, tip *link) {
	robot := &kin.Robot{Name: b.name, Mount: kin.Identity, Tool: kin.Identity}
	b.chain.Robot = robot

	// The base may be a frame beside the chain, fixed to a link that is on it.
	pending := kin.Identity
	for !tip.descendsFrom(base) {
		pending, base = pending.Mul(base.parent.origin.Inverse()), base.parent.parent
	}
	var path []*joint
	for l := tip; l != base; l = l.parent.parent {
		path = append(path, l.parent)
	}
	slices.Reverse(path)

	b.findLeaders(path)
	for _, j := range path {
		b.checkOrigin(j)
		b.checkSpelling(j)
		pending = pending.Mul(j.origin)
		if j.drivable() && b.err == nil {
			b.addAxis(j, pending)
			pending = kin.Identity
		}
	}
	robot.Flange = pending
	if len(robot.Joints) == 0 || len(robot.Joints) > kin.MaxJoints || len(robot.Axes) > kin.MaxAxes {
		b.failf(tip.line, "from %q to %q there are %d joints on %d axes, but an arm has 1 to %d joints and at most %d axes; choose another base or tip",
			b.chain.Base, b.chain.Tip, len(robot.Joints), len(robot.Axes), kin.MaxJoints, kin.MaxAxes)
	}
	if b.err == nil {
		b.weigh(path)
	}
}

// findLeaders lists the driven joints in the order of the path. One that stands beside the
// path, as in a parallelogram, takes the place of the first joint that mimics it.
func (b *builder) findLeaders(path []*joint) {
	for _, j := range path {
		if !j.drivable() && j.kind != "fixed" {
			b.failf(j.line, "joint %q is %s, which no drive can move; choose a base after it or a tip before it", j.name, j.kind)
		}
		if !j.drivable() || b.err != nil {
			continue
		}
		leader, _, _ := b.leaderOf(j)
		if leader == j || !slices.Contains(path, leader) && !slices.Contains(b.leaders, leader) {
			b.leaders = append(b.leaders, leader)
			b.chain.Robot.Joints = append(b.chain.Robot.Joints, b.limitsOf(leader))
			b.chain.Lines = append(b.chain.Lines, leader.line)
		}
	}
}

// leaderOf follows mimic tags to a joint with a drive: j is at multiplier·leader + offset.
func (b *builder) leaderOf(j *joint) (leader *joint, multiplier, offset float64) {
	leader, multiplier = j, 1
	for hops := 0; !leader.independent(); hops++ {
		mimic := leader.element.child("mimic")
		name := b.word(mimic, "joint")
		offset += multiplier * b.number(mimic, "offset", 0)
		multiplier *= b.number(mimic, "multiplier", 1)
		switch next := b.joints[name]; {
		case next == nil || !next.drivable():
			b.failf(mimic.line, "joint %q mimics %q, which is not a moving joint of this robot", leader.name, name)
		case hops > kin.MaxAxes:
			b.failf(mimic.line, "joint %q mimics joints that lead round in a loop", j.name)
		case !(math.Abs(multiplier) < endless && math.Abs(offset) < endless):
			b.failf(mimic.line, "joint %q mimics with a multiplier or an offset of %g or more", j.name, endless)
		default:
			leader = next
			continue
		}
		break
	}
	return leader, multiplier, offset
}

func (b *builder) doubtf(line int, format string, args ...any) {
	const most = 20
	if len(b.chain.Doubts) < most {
		b.chain.Doubts = append(b.chain.Doubts, text.Errorf(b.file, line, format, args...))
	}
}

func (b *builder) checkOrigin(j *joint) {
	origin := j.element.child("origin")
	if length := j.origin.P.Norm(); length > longestLink {
		b.failf(origin.line, "joint %q lies %.6g m from its parent link; URDF is in metres, so write %.6g for millimetres",
			j.name, length, length/1000)
	}
	if rpy := b.vector(origin, "rpy", kin.Vec3{}); max(math.Abs(rpy.X), math.Abs(rpy.Y), math.Abs(rpy.Z)) > 4*math.Pi {
		b.doubtf(origin.line, "joint %q has rpy=%q, which is read as radians but looks like degrees", j.name, origin.attribute("rpy"))
	}
}

func (b *builder) addAxis(j *joint, origin kin.Pose) {
	axis := j.element.child("axis")
	direction := b.vector(axis, "xyz", kin.UnitX)
	if norm := direction.Norm(); norm < 1e-9 || !kin.Finite(norm) {
		b.failf(axis.line, "joint %q moves, but its axis %.60q has no direction", j.name, axis.attribute("xyz"))
	}
	leader, multiplier, offset := b.leaderOf(j)
	robot, index := b.chain.Robot, slices.Index(b.leaders, leader)
	robot.Axes = append(robot.Axes, kin.Axis{
		Origin: origin, Direction: direction.Unit(), Prismatic: j.kind == "prismatic",
		Joint: index, Multiplier: multiplier, Offset: offset,
	})
	if leader != j && multiplier != 0 {
		driven := &robot.Joints[index]
		hadRange := driven.Min < driven.Max
		narrow(driven, b.limitsOf(j), multiplier, offset)
		if hadRange && driven.Min >= driven.Max {
			b.failf(j.line, "joint %q mimics %q, but no position is within the limits of both", j.name, leader.name)
		}
	}
}
