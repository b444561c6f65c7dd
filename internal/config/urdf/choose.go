package urdf

import (
	"fmt"
	"slices"
	"strings"

	"armd/internal/format/text"
	"armd/internal/kin"
)

// Words in names that tell what a joint or link is for. They only choose among the chains
// of a file; --base and --tip overrule them.
var (
	gripperJoints = []string{"gripper", "finger", "jaw", "knuckle", "claw", "thumb"}
	gripperLinks  = gripperJoints[1:] // a "gripper_link" is often the last link of the arm itself
	armJoints     = []string{"wrist", "roll", "pitch", "yaw", "rotat"}
	sideFrames    = []string{"camera", "optical", "sensor", "collision", "visual", "imu", "_sc"}
	tipNames      = []string{"tool0", "tcp", "end_effector", "ee_gripper", "ee_link", "eef", "gripper_frame", "tool", "flange"}
	baseEndings   = []string{"base_link", "link_base", "base", "link0", "link_0"}
)

func mentions(name string, words ...string) bool {
	name = strings.ToLower(name)
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(name, word) })
}

func (j *joint) grips() bool {
	return (mentions(j.name, gripperJoints...) || mentions(j.child.name, gripperLinks...)) && !mentions(j.name, armJoints...)
}

// chooseTip finds the end of the one obvious arm under base, which may be nil for the whole file.
// It also gives the other links that could be meant, if the choice is no plain one.
func (m *Model) chooseTip(base *link) (tip *link, others []*link, err error) {
	starts := m.roots
	if base != nil {
		if starts = []*link{base}; len(base.branches()) == 0 { // a frame beside the arm
			starts[0] = base.anchor()
		}
	}
	var tips []*link
	for _, start := range starts {
		if tool := m.links["tool0"]; tool != nil && tool.descendsFrom(start) && countJoints(start, tool) > 0 && !tool.ridesOnFinger() {
			return tool, nil, nil
		}
		for _, end := range armEnds(start, 0) {
			tip, others = end.toolFrame()
			tips = append(tips, tip)
		}
	}
	switch {
	case len(tips) == 1:
		return tip, others, nil
	case len(tips) > 1:
		return nil, nil, text.Errorf(m.file, 0, "the file has %d arms; choose one (in a TOML file, with base and tip):%s", len(tips), candidates(tips))
	case base != nil:
		return nil, nil, text.Errorf(m.file, base.line, "no moving joint follows link %q", base.name)
	}
	return nil, nil, text.Errorf(m.file, 0, "the robot has no revolute, continuous or prismatic joint")
}

func candidates(tips []*link) string {
	const most = 12
	var list strings.Builder
	for _, tip := range tips[:min(len(tips), most)] {
		base := tip.baseFrame()
		fmt.Fprintf(&list, "\n  --base %s --tip %s   (%d joints)", shellWord(base.name), shellWord(tip.name), countJoints(base, tip))
	}
	if len(tips) > most {
		fmt.Fprintf(&list, "\n  and %d more", len(tips)-most)
	}
	return list.String()
}

// countJoints counts the independent joints from an ancestor down to tip.
func countJoints(ancestor, tip *link) (count int) {
	for l := tip; l != ancestor; l = l.parent.parent {
		if l.parent.independent() {
			count++
		}
	}
	return count
}

// anchor is the topmost link that is rigidly joined to l.
func (l *link) anchor() *link {
	for l.parent != nil && l.parent.kind == "fixed" {
		l = l.parent.parent
	}
	return l
}

// branches lists the moving joints that leave the rigid body that begins at l.
func (l *link) branches() []*joint {
	var moving []*joint
	for _, j := range l.children {
		if j.drivable() {
			moving = append(moving, j)
		} else {
			moving = append(moving, j.child.branches()...)
		}
	}
	return moving
}

// reach is the most independent joints on any path down from j, leaving out grippers.
func (j *joint) reach() (most int) {
	if j.drivable() && j.grips() {
		return 0
	}
	for _, next := range j.child.children {
		most = max(most, next.reach())
	}
	if j.independent() {
		most++
	}
	return most
}

// armEnds follows the arms that pass through the body at l, which has a number of
// independent joints before it, and gives the last body of each.
func armEnds(l *link, before int) []*link {
	onward := armBranches(slices.DeleteFunc(l.branches(), func(j *joint) bool { return j.isFinger(before) }), before)
	if len(onward) == 0 && before > 0 {
		return []*link{l}
	}
	var ends []*link
	for _, j := range onward {
		passed := before
		if j.independent() {
			passed++
		}
		ends = append(ends, armEnds(j.child, passed)...)
	}
	return ends
}

// armBranches tells the branches that carry an arm on from wheels, linkages and fingers.
func armBranches(branches []*joint, before int) []*joint {
	if len(branches) == 1 && (before == 0 || !branches[0].grips()) {
		return branches
	}
	// After five joints, what forks is a hand unless a whole arm follows, as on a mobile torso.
	wholeArm := 4
	if before >= 5 {
		wholeArm = 6
	}
	var arms, longest []*joint
	most := 1
	for _, j := range branches {
		reach := j.reach()
		if reach >= wholeArm {
			arms = append(arms, j)
		}
		if reach > most {
			most, longest = reach, nil
		}
		if reach == most {
			longest = append(longest, j)
		}
	}
	switch {
	case len(arms) > 0:
		return arms
	case len(longest) > 1 && before >= max(2, most), before >= 6 && most > 1:
		return nil // fingers
	case len(longest) == 0 && before == 0:
		return branches // a gripper on its own
	}
	return longest
}

// toolFrame picks the tip among the links of the rigid body that begins at l. That is the best
// named one, unless the body has several ends. Then it is the flange, and the ends are the others.
func (l *link) toolFrame() (tip *link, others []*link) {
	body := []*link{l}
	for i := 0; i < len(body); i++ {
		body = append(body, body[i].fixedFrames()...)
	}
	slices.Reverse(body)
	named := slices.DeleteFunc(slices.Clone(body), func(frame *link) bool { return !mentions(frame.name, tipNames...) })
	if len(named) == 0 {
		return l.lastCommon(body), ends(l, body)
	}
	if others = ends(l, named); others != nil && !slices.ContainsFunc(named, func(frame *link) bool { return mentions(frame.name, "tool0") }) {
		flange := slices.IndexFunc(body, func(frame *link) bool { return mentions(frame.name, "flange") })
		if flange < 0 {
			return l.lastCommon(others), others
		}
		return body[flange], slices.DeleteFunc(others, func(end *link) bool { return end == body[flange] })
	}
	rank := func(frame *link) int {
		return slices.IndexFunc(tipNames, func(name string) bool { return mentions(frame.name, name) })
	}
	return slices.MinFunc(named, func(a, b *link) int { return rank(a) - rank(b) }), nil
}

// ends lists those of some frames that no other follows, if they are in more than one place.
func ends(body *link, frames []*link) []*link {
	const mostFrames, samePlace = 100, 1e-6
	frames = frames[:min(len(frames), mostFrames)]
	last := slices.DeleteFunc(slices.Clone(frames), func(frame *link) bool {
		return slices.ContainsFunc(frames, func(other *link) bool { return other != frame && other.descendsFrom(frame) })
	})
	if !slices.ContainsFunc(last, func(end *link) bool { return end.placeIn(body).Sub(last[0].placeIn(body)).Norm() > samePlace }) {
		return nil
	}
	slices.SortFunc(last, func(a, b *link) int { return a.line - b.line })
	return last
}

// placeIn is where a link's origin is in the frame of an ancestor, with every joint at zero.
func (l *link) placeIn(ancestor *link) (place kin.Vec3) {
	for ; l != ancestor; l = l.parent.parent {
		place = l.parent.origin.Apply(place)
	}
	return place
}

// lastCommon follows the frames that are fixed to l for as long as just one of them leads to any of these.
func (l *link) lastCommon(frames []*link) *link {
	for {
		next := slices.DeleteFunc(l.fixedFrames(), func(child *link) bool {
			return !slices.ContainsFunc(frames, func(frame *link) bool { return frame.descendsFrom(child) })
		})
		if len(next) != 1 {
			return l
		}
		l = next[0]
	}
}

// fixedFrames lists the links fixed to l that may lead to a tool.
func (l *link) fixedFrames() []*link {
	var frames []*link
	for _, j := range l.children {
		aside := mentions(j.child.name, sideFrames...) && len(j.child.children) == 0
		if j.kind == "fixed" && !aside && !mentions(j.child.name, "camera") {
			frames = append(frames, j.child)
		}
	}
	return frames
}

// baseFrame picks the base of the arm that ends at l. Of the links before its first moving
// joint it is the last that is named as a base, or else the first that is not the world.
func (l *link) baseFrame() *link {
	mounted := l
	for at := l; at.parent != nil && (at.parent.drivable() || at.parent.kind == "fixed"); at = at.parent.parent {
		if at.parent.drivable() {
			mounted = at.parent.parent
		}
	}
	for at := mounted; ; at = at.parent.parent {
		name := strings.ToLower(at.name)
		named := slices.ContainsFunc(baseEndings, func(ending string) bool { return strings.HasSuffix(name, ending) })
		if named || at.parent == nil || at.parent.kind != "fixed" || at.parent.parent.name == "world" {
			return at
		}
	}
}
