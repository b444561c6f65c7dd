package ik

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"armd/internal/kin"
)

// shape is the sides that shoulder, elbow and wrist are on, as three digits in base three.
type shape uint8

// The words for each part: on one side, on the other, and in between.
var (
	shoulderWords = [3]string{"front", "back", "overhead"}
	elbowWords    = [3]string{"up", "down", "straight"}
	planarWords   = [3]string{"right", "left", "straight"}
	slideWords    = [3]string{"out", "in", "straight"}
	wristWords    = [3]string{"noflip", "flip", "straight"}
)

const (
	// nearestLabel names the one solution of a continuum that a redundant arm is given.
	nearestLabel = "nearest"
	// plainLabel is for an arm with neither shoulder nor elbow.
	plainLabel = "direct"
)

// landmark is a point on an axis, or the tool point if the axis is −1.
type landmark struct {
	axis   int
	offset float64 // metres along the axis
}

func (l landmark) in(at *kin.Posture) kin.Vec3 {
	if l.axis < 0 {
		return at.Tool.P
	}
	return at.Axes[l.axis].Point.AddScaled(l.offset, at.Axes[l.axis].Direction)
}

// anatomy finds an arm's shoulder, elbow and wrist. Each changes side where two solutions meet.
// A part's sense is ±1, to put its first word on the natural side, or 0 if the arm lacks the part.
type anatomy struct {
	shoulder, elbow, wrist float64
	upwards                float64 // the first axis's sense, against the base's z
	elbowAxis              int
	slides                 bool
	upperArm, forearm      landmark // the near end of the one, and the far end of the other
	hand                   landmark // the point that the first joint has to face
	size                   float64
	labels                 [27][]string // by shape, and then numbered for namesakes
}

func (s *Solver) newAnatomy() anatomy {
	axes, n := s.geometry.axes, len(s.geometry.axes)
	turns := func(i int) bool { return i < n && axes[i].motion == revolute }
	on := func(i, towards int) landmark {
		if !turns(i) {
			return landmark{axis: -1}
		}
		if towards < 0 || towards >= n {
			return landmark{axis: i}
		}
		return landmark{i, axes[i].nearestTo(&axes[towards]).Sub(axes[i].point).Dot(axes[i].direction) * s.size}
	}
	a := anatomy{size: s.size, elbowAxis: 2, forearm: on(3, 4), upperArm: on(1, 0)}
	if n == 4 && axes[3].distanceTo(s.geometry.tool.P) < aboutParallel {
		a.forearm = landmark{axis: -1}
	}
	a.hand = a.forearm
	if n >= 6 {
		a.hand = on(4, 5)
	}
	switch {
	case turns(0) && turns(1) && axes[0].skewTo(&axes[1]) < aboutParallel:
		a.elbow, a.elbowAxis, a.upperArm = 1, 1, on(0, -1)
		if turns(2) {
			a.forearm = on(2, -1)
		}
	case turns(1) && n > 2:
		a.elbow, a.slides = 1, !turns(2)
	}
	if turns(0) && turns(1) && a.elbowAxis == 2 {
		a.shoulder = 1
	}
	if n >= 6 && turns(3) && turns(4) && turns(5) {
		a.wrist = 1
	}
	s.orient(&a)
	a.spell()
	return a
}

// orient chooses the senses. Front is where the hand is with the arm at zero, or failing that
// towards the base's x; noflip is a positive fifth joint; out is the middle of the slide's range.
func (s *Solver) orient(a *anatomy) {
	var at kin.Posture
	var q kin.Joints
	s.chain.Place(&q, &at)
	base := s.chain.Robot.Mount.R
	a.upwards = math.Copysign(1, at.Axes[0].Direction.Dot(base.Z)+1e-3)
	forward := at.Axes[0].Direction.Cross(at.Axes[1].Direction)
	for _, hint := range []kin.Vec3{a.hand.in(&at).Sub(at.Axes[0].Point).Scale(1 / s.size), base.X, base.Y, base.Z} {
		if side := hint.Dot(forward); math.Abs(side) > 0.15 {
			a.shoulder *= math.Copysign(1, side)
			break
		}
	}
	q = s.Middle()
	q[4] = 1
	s.chain.Place(&q, &at)
	if a.wrist != 0 {
		a.wrist = math.Copysign(1, wristSide(&at))
	}
	if a.slides {
		a.elbow = math.Copysign(1, a.forearm.in(&at).Sub(a.upperArm.in(&at)).Dot(at.Axes[2].Direction))
	}
}

func (a *anatomy) spell() {
	elbow := elbowWords
	if a.slides {
		elbow = slideWords
	} else if a.shoulder == 0 {
		elbow = planarWords
	}
	for shape := range a.labels {
		var words []string
		if a.shoulder != 0 {
			words = append(words, shoulderWords[shape/9])
		}
		if a.elbow != 0 {
			words = append(words, elbow[shape/3%3])
		}
		if a.wrist != 0 {
			words = append(words, wristWords[shape%3])
		}
		if words == nil {
			words = []string{plainLabel}
		}
		label := strings.Join(words, "-")
		a.labels[shape] = []string{label, label + "-2", label + "-3", label + "-4"}
	}
}

// label names a solution that has this many namesakes before it.
func (a *anatomy) label(s shape, namesakes int) string {
	if namesakes < len(a.labels[s]) {
		return a.labels[s][namesakes]
	}
	return a.labels[s][0] + "-" + strconv.Itoa(namesakes+1)
}

func wristSide(at *kin.Posture) float64 {
	return at.Axes[4].Direction.Dot(at.Axes[3].Direction.Cross(at.Axes[5].Direction))
}

func (a *anatomy) shapeOf(at *kin.Posture) shape {
	var s shape
	first := &at.Axes[0]
	normal := first.Direction.Scale(a.upwards) // an elbow that is up, or right, bends positively about this
	if a.shoulder != 0 {
		forward := first.Direction.Cross(at.Axes[1].Direction).Scale(a.shoulder)
		ahead := forward.Dot(a.hand.in(at).Sub(first.Point))
		s = 9 * sideOf(ahead, a.size)
		normal = normal.Cross(forward).Scale(math.Copysign(1, ahead+between*a.size))
	}
	if a.elbow != 0 {
		near, far, joint := a.upperArm.in(at), a.forearm.in(at), &at.Axes[a.elbowAxis]
		if a.slides {
			s += 3 * sideOf(a.elbow*far.Sub(near).Dot(joint.Direction), a.size)
		} else {
			bend := joint.Direction.Dot(joint.Point.Sub(near).Cross(far.Sub(joint.Point)))
			s += 3 * sideOf(bend*math.Copysign(1, joint.Direction.Dot(normal)+1e-3), a.size*a.size)
		}
	}
	if a.wrist != 0 {
		s += sideOf(a.wrist*wristSide(at), 1)
	}
	return s
}

// between is how near a part must be to changing side to count as on neither.
const between = 1e-8

func sideOf(x, unit float64) shape {
	if math.Abs(x) < between*unit {
		return 2
	}
	return shape(math.Float64bits(x) >> 63)
}

// Label names the configuration that q is in, as Solve would list it.
func (s *Solver) Label(q kin.Joints) string {
	label, nearest := nearestLabel, math.Inf(1)
	for _, solution := range s.Solve(Target{Pose: s.chain.Forward(&q)}, q).Solutions {
		if apart := s.apart(&solution.Q, &q); apart < nearest {
			label, nearest = solution.Label, apart
		}
	}
	return label
}

// Is reports whether the solution is in a configuration. That is a whole label or some of its
// words, such as "up" or "front-up"; the empty string is any. A part that is between its two
// sides, such as a straight wrist, is on both.
func (s *Solution) Is(configuration string) bool {
	if configuration == "" || configuration == s.Label {
		return true
	}
	have := strings.Split(s.Label, "-")
	for word := range strings.SplitSeq(configuration, "-") {
		if !slices.Contains(have, word) && !isBetween(have, word) {
			return false
		}
	}
	return true
}

// isBetween reports whether a label has the part that this word is about between its sides.
func isBetween(label []string, word string) bool {
	elbow := 0
	if slices.Contains(shoulderWords[:], label[0]) {
		elbow = 1
	}
	for place, parts := range [][][3]string{{shoulderWords}, {elbowWords, planarWords, slideWords}, {wristWords}} {
		at := max(0, place-1+elbow)
		for _, words := range parts {
			if slices.Contains(words[:], word) && at < len(label) && label[at] == words[2] {
				return true
			}
		}
	}
	return false
}

// CheckLabel refuses a word that is no configuration of any arm.
func CheckLabel(configuration string) error {
	known := slices.Concat(shoulderWords[:], elbowWords[:], planarWords[:], slideWords[:], wristWords[:], []string{nearestLabel, plainLabel})
	for word := range strings.SplitSeq(configuration, "-") {
		if number, err := strconv.Atoi(word); (err != nil || number < 2) && !slices.Contains(known, word) {
			return fmt.Errorf("%q is not a configuration: use a label that `armd ik` lists, such as front-up-noflip", configuration)
		}
	}
	return nil
}
