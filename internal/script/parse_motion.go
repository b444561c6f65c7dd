package script

import (
	"math"
	"slices"
	"strings"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
)

var (
	cartesianAxes = []string{"x", "y", "z", "rx", "ry", "rz"}
	cylinderAxes  = []string{"r", "theta", "z"}
)

// ParseJog reads what follows "jog".
func ParseJog(w *Words) Statement {
	jog := Jog{Space: Space(w.peek())}
	switch jog.Space {
	case Joints, World, ToolFrame, Cylinder, Elbow:
		w.next("the frame")
	default:
		w.accept("frame")
		if first := w.peek(); numeric(first) || len(w.rest) > 1 && numeric(w.rest[1]) {
			w.misuse("%.40q needs joint, world, tool or another frame before it", first)
		}
		jog.Space, jog.Frame = UserFrame, w.name(Frame)
	}
	for len(jog.Axes) == 0 || jog.Space != Elbow && w.more() && w.peek() != "for" && w.peek() != "by" {
		axis := parseJogAxis(w, jog.Space)
		if slices.ContainsFunc(jog.Axes, func(a JogAxis) bool { return a.Joint == axis.Joint && a.Index == axis.Index }) {
			w.failf("the same axis is jogged twice")
		}
		jog.Axes = append(jog.Axes, axis)
	}
	switch {
	case w.accept("for"):
		if jog.For = w.duration(w.next("the time")); jog.For == 0 {
			w.failf("a jog's time must be above zero")
		}
	case w.accept("by"):
		parseJogStep(w, &jog)
	}
	return jog
}

func parseJogAxis(w *Words, space Space) JogAxis {
	var axis JogAxis
	switch space {
	case Joints:
		axis.Joint = w.next("the joint")
		if numeric(axis.Joint) && strings.Contains(axis.Joint, "/") {
			w.misuse("the joint is missing before %.40s", axis.Joint)
		}
	case Elbow:
		axis.Angular = true
	case Cylinder:
		axis.Index = w.choose("axis", cylinderAxes...)
		axis.Angular = axis.Index == 1
	case World, ToolFrame, UserFrame:
		axis.Index = w.choose("axis", cartesianAxes...)
		axis.Angular = axis.Index >= 3
	}
	word := w.next("the speed")
	if space == Joints {
		kind := w.quantity(word).Kind
		axis.Angular = kind != units.Speed && kind != units.Length
	}
	axis.Speed = w.measure(word, axis.Kind().Rate())
	return axis
}

// Kind is what the axis's position is measured in.
func (a JogAxis) Kind() units.Kind {
	if a.Angular {
		return units.Angle
	}
	return units.Length
}

// parseJogStep reads a step, which goes backwards if it or its speed has a minus.
func parseJogStep(w *Words, jog *Jog) {
	axis := &jog.Axes[0]
	step := w.measure(w.next("the step"), axis.Kind())
	switch {
	case len(jog.Axes) > 1:
		w.failf(`"by" steps one axis: use "for" to jog several at once`)
	case step == 0 || axis.Speed == 0:
		w.failf("a step and its speed must not be zero")
	case step < 0:
		axis.Speed = -math.Abs(axis.Speed)
	}
	jog.By = math.Abs(step)
}

// ParseServo reads what follows "servo".
func ParseServo(w *Words) Statement {
	servo := Servo{To: parsePlace(w)}
	if servo.To.Relative() {
		w.failf(`a setpoint cannot be relative: use "movel by", or a jog's step`)
	}
	w.options(func(_, value string) { servo.Frame = parseFrameOption(w, value, servo.To) }, "frame")
	return servo
}

// ParseJointMove reads what follows "movej".
func ParseJointMove(w *Words) Statement {
	move := Move{Shape: JointMove}
	if w.valuesAhead() {
		move.To.Joints = w.numbers()
	} else {
		if words := w.positional(); w.peek() == "by" && len(words) == 7 {
			w.failf(`"by" moves the tool and not the joints: give it X Y Z here, or use "movel by"`)
		}
		move.To = parsePlace(w)
	}
	return parseMoveOptions(w, move, "config")
}

// ParseLinearMove reads what follows "movel".
func ParseLinearMove(w *Words) Statement {
	return parseMoveOptions(w, Move{Shape: LinearMove, To: parsePlace(w)})
}

// ParseArcMove reads what follows "movec".
func ParseArcMove(w *Words) Statement {
	move := Move{Shape: ArcMove, Via: parsePlace(w)}
	if !w.accept("to") {
		w.misuse(`"to" is missing after the pose or point that the arc passes through`)
	}
	move.To = parsePlace(w)
	return parseMoveOptions(w, move, "angle")
}

// parsePlace reads a typed pose, a point with or without an offset, or an offset alone. A point
// may be named "by" or "offset", so the words after it decide.
func parsePlace(w *Words) Target {
	words := w.positional()
	switch {
	case w.accept("pose"), w.valuesAhead():
		return Target{Pose: new(parsePose(w))}
	case len(words) == 0 && w.peek() != "to":
		w.misuse("the target is missing")
	case len(words) > 1 && !offsetAhead(words) && w.accept("by"):
		return Target{Offset: new(parsePose(w).Pose)}
	}
	target := Target{Point: w.name(Point)}
	if w.accept("offset") {
		target.Offset = new(parsePose(w).Pose)
	}
	return target
}

// positional gives the words up to the first option, or to the "to" of an arc.
func (w *Words) positional() []string {
	end := slices.IndexFunc(w.rest, func(word string) bool { return isOption(word) || strings.EqualFold(word, "to") })
	if end < 0 {
		return w.rest
	}
	return w.rest[:end]
}

func offsetAhead(words []string) bool {
	relative := strings.EqualFold(words[0], "by") && len(words)%3 == 1
	return len(words) > 1 && strings.EqualFold(words[1], "offset") && !relative
}

// valuesAhead tells values, of which the first may be a variable, from the name of a point.
func (w *Words) valuesAhead() bool {
	words := w.positional()
	if numeric(w.peek()) || strings.Contains(w.peek(), "(") && len(words) > 0 {
		return true
	}
	return len(words) > 1 && computed(words[0]) && !offsetAhead(words) && (len(words) > 2 || numeric(words[1]))
}

func parsePose(w *Words) spatial.Target {
	values := w.numbers()
	if word := w.peek(); len(values) < 6 && word != "" && word != "to" && !isOption(word) {
		w.quantity(word) // names the word that is not a number
	}
	pose, err := spatial.PoseOf(values)
	w.check(err)
	return pose
}

func parseMoveOptions(w *Words, move Move, extra ...string) Move {
	w.options(func(key, value string) {
		switch key {
		case "speed":
			move.Speed = parseSpeed(w, value)
		case "blend":
			if move.Blend = w.value(value, units.Length); move.Blend < 0 {
				w.failf("a blend's radius cannot be negative")
			}
		case "frame":
			move.Frame = parseFrameOption(w, value, move.Via, move.To)
		case "angle":
			if move.Angle = w.measure(value, units.Angle); move.Angle <= 0 || move.Angle > 2*math.Pi*(1+1e-9) {
				w.failf("an arc's angle must be above zero and at most 360deg; its two points give the way round")
			}
		case "config":
			if move.Config = value; move.To.Joints != nil {
				w.failf("joint values have their configuration already: config= goes with a pose or a point")
			}
		}
	}, append([]string{"speed", "blend", "frame"}, extra...)...)
	return move
}

func parseFrameOption(w *Words, name string, targets ...Target) string {
	typed := slices.ContainsFunc(targets, func(t Target) bool { return t.Pose != nil })
	switch offset := slices.ContainsFunc(targets, func(t Target) bool { return t.Offset != nil }); {
	case !typed && !offset:
		w.failf("frame= goes with a typed pose or an offset; points and joint values need none")
	case !typed && strings.EqualFold(name, string(ToolFrame)):
		return string(ToolFrame)
	case strings.EqualFold(name, string(ToolFrame)):
		w.failf(`frame=tool goes with "by" or "offset", and not with a typed pose`)
	}
	return parseUserFrame(w, name)
}

// parseUserFrame gives the empty name for the world.
func parseUserFrame(w *Words, name string) string {
	if strings.EqualFold(name, string(World)) {
		return ""
	}
	w.check(CheckName(Frame, name))
	return name
}

func parseSpeed(w *Words, word string) Speed {
	q := w.withUnit(word, units.Speed)
	switch {
	case q.Value <= 0:
		w.failf("a move's speed must be above zero, not %s", word)
	case q.Kind == units.Fraction:
		return Speed{Fraction: min(q.Value, 1)}
	case q.Kind == units.Speed:
		return Speed{Linear: q.Value}
	case q.Kind == units.AngularSpeed:
		return Speed{Angular: q.Value}
	case q.Kind == units.Number:
		w.failf("the speed %[1]s needs its unit: write %[1]s%%, %[1]smm/s or %[1]sdeg/s", word)
	default:
		w.failf("%s is %v, but a speed is needed, such as 50%%, 250mm/s or 30deg/s", word, q.Kind)
	}
	return Speed{}
}
