package script

import (
	"strconv"
	"strings"

	"armd/internal/format/units"
	"armd/internal/safety"
	"armd/internal/sim"
)

func parseMode(w *words) Statement {
	return Mode{Auto: w.accept("automatic") || w.choose("mode", "manual", "auto") == 1}
}

func parseOverride(w *words) Statement {
	word := w.next("the percentage")
	fraction := w.measure(word, units.Fraction)
	if fraction < 0.01 || fraction > 1 {
		w.failf("the override goes from 1%% to 100%%, not %s", word)
	}
	return Override{fraction}
}

func parseTeach(w *words) Statement { return Teach{w.name(Point)} }

// parseStored reads the lines that manage one kind of stored thing.
func parseStored(kind Kind) func(*words) Statement {
	return func(w *words) Statement {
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
		case kind == Program && w.accept("check"):
			return Check{w.name(kind)}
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

func parseFit(w *words, kind Kind) Statement {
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

func parsePlay(w *words) Statement { return Play{w.name(Program)} }

func parseStep(w *words) Statement {
	if !w.more() {
		return Step{}
	}
	return Step{w.name(Program)}
}

func parseWait(w *words) Statement {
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

func parseOutput(w *words) Statement { return Output{w.next("the output's name"), w.onOff()} }

func parseExpect(w *words) Statement {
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

func parseMaster(w *words) Statement { return Master{w.numbers()} }

func parseProbe(w *words) Statement {
	if !w.more() {
		return Probe{}
	}
	return Probe{w.next("the joint")}
}

func parseSim(w *words) Statement {
	devices := []string{"estop", "enabling", "door", "key", "reset", "input", "drive", "bus", "host"}
	switch device := devices[w.choose("device", devices...)]; device {
	case "door":
		return SimSwitch{Switch: device, On: w.choose("position", "open", "closed", "close") > 0}
	case "key":
		return SimSwitch{Switch: device, On: w.choose("position", "manual", "auto") == 1}
	case "input":
		return SimSwitch{Switch: device, Input: w.next("the input's name"), On: w.onOff()}
	case "drive", "bus":
		return parseSimFault(w, device)
	case "host":
		w.choose("action", "stall")
		return SimStall{w.duration(w.next("the time"))}
	default:
		return SimSwitch{Switch: device, On: w.onOff()}
	}
}

func parseSimFault(w *words, subject string) Statement {
	var fault SimFault
	if subject == "drive" || numeric(w.peek()) {
		fault.Which = w.next("the joint")
	}
	var actions []string
	for _, verb := range sim.Verbs {
		if verb.Subject == subject {
			actions = append(actions, verb.Word)
		}
	}
	fault.Verb, _ = sim.FindVerb(subject, actions[w.choose("action", actions...)])
	switch fault.Verb.Argument {
	case sim.Distance:
		fault.Amount = w.quantity(w.next("the distance"))
	case sim.Fraction:
		word := w.next("the percentage")
		if fault.Amount = units.Bare(w.value(word, units.Fraction)); fault.Amount.Value < 0 || fault.Amount.Value > 1 {
			w.failf("%s is not a share from 0%% to 100%%", word)
		}
	case sim.ObjectIndex:
		word := w.next("the object's index")
		index, err := strconv.ParseUint(word, 0, 16)
		if err != nil {
			w.failf("%.40q is not an object's index, such as 0x1A00", word)
		}
		fault.Amount = units.Bare(float64(index))
	case sim.NoArgument:
	}
	return fault
}
