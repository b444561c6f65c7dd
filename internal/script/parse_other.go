package script

import (
	"slices"
	"strconv"
	"strings"

	"armd/internal/format/units"
	"armd/internal/safety"
)

// ParseMode reads what follows "mode".
func ParseMode(w *Words) Statement {
	return Mode{Auto: w.accept("automatic") || w.choose("mode", "manual", "auto") == 1}
}

// ParseOverride reads what follows "override".
func ParseOverride(w *Words) Statement {
	word := w.next("the percentage")
	fraction := w.measure(word, units.Fraction)
	if fraction < 0.01 || fraction > 1 {
		w.failf("the override goes from 1%% to 100%%, not %s", word)
	}
	return Override{fraction}
}

// ParseTeach reads what follows "teach".
func ParseTeach(w *Words) Statement {
	teach := Teach{Name: w.name(Point)}
	w.options(func(_, value string) { teach.Frame = parseUserFrame(w, value) }, "frame")
	return teach
}

// ParseStored reads the lines that manage one kind of stored thing.
func ParseStored(kind Kind) func(*Words) Statement {
	return func(w *Words) Statement {
		placed := kind == Tool || kind == Frame
		switch {
		case !w.more(), w.accept("list"):
			return List{kind}
		case w.accept("show"):
			return Show{kind, w.name(kind)}
		case w.accept("delete"):
			return Delete{kind, w.name(kind)}
		case w.accept("rename"):
			return Rename{kind, w.name(kind), w.name(kind)}
		case kind == Point && w.accept("keep"):
			return KeepPart{w.choose("part to keep", "joints", "pose") == 1, w.name(kind)}
		case kind == Program && w.accept("check"):
			return Check{w.name(kind)}
		case kind == Program && w.accept("abandon"):
			return Abandon{}
		case placed && w.accept("set"):
			return Define{kind, w.name(kind), parsePose(w).Pose}
		case placed && w.accept("teach"):
			return parseFit(w, kind)
		case kind == Tool && w.accept("default"):
			return UseTool{}
		case kind == Tool && len(w.rest) == 1:
			return UseTool{w.name(kind)}
		}
		return nil // the word is left over, and so reported
	}
}

func parseFit(w *Words, kind Kind) Statement {
	fit := Fit{Kind: kind, Name: w.name(kind)}
	for w.more() {
		fit.Points = append(fit.Points, w.name(Point))
	}
	if kind == Tool && len(fit.Points) < 4 {
		w.failf("a tool needs four or more taught points, each touching the same spot from another side")
	}
	if kind == Frame && len(fit.Points) != 3 {
		w.failf("a frame needs three taught points: its origin, one on its x axis and one in its xy plane")
	}
	return fit
}

// ParsePlay reads what follows "play".
func ParsePlay(w *Words) Statement {
	play := Play{Program: w.name(Program)}
	w.options(func(_, value string) {
		var err error
		if play.From, err = strconv.Atoi(value); err != nil || play.From < 1 {
			w.failf("from= takes a line's number, from 1, not %.40q", value)
		}
	}, "from")
	return play
}

// ParseStep reads what follows "step".
func ParseStep(w *Words) Statement {
	if !w.more() {
		return Step{}
	}
	return Step{w.name(Program)}
}

// ParseWait reads what follows "wait".
func ParseWait(w *Words) Statement {
	switch {
	case !w.more():
		return WaitRest{}
	case !w.accept("input"):
		return Wait{w.duration(w.next("the time"))}
	}
	wait := WaitInput{Name: w.next("the input's name"), On: w.onOff()}
	w.options(func(_, value string) {
		if wait.Timeout = w.duration(value); wait.Timeout == 0 {
			w.failf("a timeout must be above zero")
		}
	}, "timeout")
	return wait
}

// ParseOutput reads what follows "output".
func ParseOutput(w *Words) Statement {
	name := w.next("the output's name")
	if !computed(w.peek()) {
		return Output{name, w.onOff()}
	}
	on, err := w.evaluate(w.next("the level")).Truth()
	w.check(err)
	return Output{name, on}
}

// ParseExpect reads what follows "expect".
func ParseExpect(w *Words) Statement {
	var states []string
	for _, state := range safety.States {
		states = append(states, string(state))
	}
	expect := Expect{State: safety.States[w.choose("state", states...)]}
	if w.more() {
		expect.Reason = strings.ToLower(w.next("the reason"))
	}
	return expect
}

// ParseMaster reads what follows "master".
func ParseMaster(w *Words) Statement { return Master{w.numbers()} }

// ParseProbe reads what follows "probe".
func ParseProbe(w *Words) Statement {
	if !w.more() {
		return Probe{}
	}
	return Probe{w.next("the joint")}
}

// ParseSim reads the lines for a simulated cell whose drives and buses know these verbs.
func ParseSim(verbs []SimVerb) func(*Words) Statement {
	return func(w *Words) Statement { return parseSim(w, verbs) }
}

func parseSim(w *Words, verbs []SimVerb) Statement {
	devices := []string{"estop", "enabling", "door", "key", "reset", "input", "drive", "bus", "host", "push", "load", "object"}
	switch device := devices[w.choose("device", devices...)]; device {
	case "door":
		return SimSwitch{Switch: device, On: w.choose("position", "open", "closed", "close") > 0}
	case "key":
		return SimSwitch{Switch: device, On: w.choose("position", "manual", "auto") == 1}
	case "input":
		return SimSwitch{Switch: device, Input: w.next("the input's name"), On: w.onOff()}
	case "drive", "bus":
		return parseSimFault(w, device, verbs)
	case "push", "load", "object":
		return parseSimForce(w, device)
	case "host":
		w.choose("action", "stall")
		return SimStall{w.duration(w.next("the time"))}
	default:
		return SimSwitch{Switch: device, On: w.onOff()}
	}
}

func parseSimFault(w *Words, subject string, verbs []SimVerb) Statement {
	var fault SimFault
	if subject == "drive" || numeric(w.peek()) {
		fault.Which = w.next("the joint")
	}
	var actions []string
	verbs = slices.DeleteFunc(slices.Clone(verbs), func(verb SimVerb) bool { return verb.Subject != subject })
	for _, verb := range verbs {
		actions = append(actions, verb.Word)
	}
	fault.Verb = verbs[w.choose("action", actions...)]
	switch fault.Verb.Argument {
	case DistanceArgument:
		fault.Amount = w.quantity(w.next("the distance"))
	case FractionArgument:
		word := w.next("the percentage")
		if fault.Amount = units.Bare(w.value(word, units.Fraction)); fault.Amount.Value < 0 || fault.Amount.Value > 1 {
			w.failf("%s is not a share from 0%% to 100%%", word)
		}
	case IndexArgument:
		word := w.next("the object's index")
		index, err := strconv.ParseUint(word, 0, 16)
		if err != nil {
			w.failf("%.40q is not an object's index, such as 0x1A00", word)
		}
		fault.Amount = units.Bare(float64(index))
	case NoArgument:
	}
	return fault
}
