package urdf

import "slices"

// isFinger tells a finger by its place, whatever it is called, given the independent joints before
// it. Nothing is driven beyond a finger, and it either has a twin or slides past the tool's frame.
func (j *joint) isFinger(before int) bool {
	const shortestArm, shortestArmWithJaws, wholeArm = 2, 4, 6
	if !j.drivable() || before < shortestArm || slices.ContainsFunc(j.child.branches(), func(next *joint) bool { return next.reach() > 0 }) {
		return false
	}
	body, slides := j.parent.anchor(), j.kind == "prismatic"
	twin := slices.ContainsFunc(body.branches(), func(other *joint) bool {
		return other != j && other.kind == j.kind && other.reach() <= 1 && (other.mimics(j) || j.mimics(other) || slides && other.mirrors(j))
	})
	// An arm of few joints may end in a slide, as a SCARA does, or have a linkage that mimics its last joint.
	switch {
	case twin:
		return slides || before >= shortestArmWithJaws
	case slides && before >= shortestArmWithJaws:
		return body.hasFrame(graspFrames) || j.child.hasFrame(gripperJoints) && !j.child.hasFrame(tipNames)
	}
	return before >= wholeArm && body.hasFrame(graspFrames)
}

// graspFrames are the tipNames that only the end of an arm has.
var graspFrames = tipNames[:7]

func (j *joint) mimics(leader *joint) bool {
	mimic := j.element.child("mimic")
	return mimic != nil && mimic.attribute("joint") == leader.name
}

// mirrors reports two driven joints that start from the same link, as two separately driven fingers do.
func (j *joint) mirrors(other *joint) bool {
	return j.parent == other.parent && j.independent() && other.independent()
}

// hasFrame reports a link that is fixed to l, or beyond such a one, and has one of the words in its name.
func (l *link) hasFrame(words []string) bool {
	return slices.ContainsFunc(l.fixedFrames(), func(frame *link) bool { return mentions(frame.name, words...) || frame.hasFrame(words) })
}

// ridesOnFinger reports a link that a finger carries.
func (l *link) ridesOnFinger() bool {
	j := l.anchor().parent
	if j == nil {
		return false
	}
	return j.isFinger(countJoints(j.parent.baseFrame(), j.parent))
}
