package config

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"armd/internal/drives"
	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/kin"
	"armd/internal/safety"
)

const (
	defaultDebounce    = 10 * time.Millisecond
	defaultDiscrepancy = 500 * time.Millisecond
)

// A role says which settings a GPIO line takes.
type role uint8

const (
	outputRole role = iota
	inputRole
	guardRole // an input that must read as open when its wire is broken
)

// wiringReader reads GPIO lines, and sees that none is used twice.
type wiringReader struct {
	users map[string]int // the line of the file that names each GPIO line
}

// readWiring reads the GPIO lines in [safety].
func (c *Cell) readWiring(t *table.Table) {
	r, w := wiringReader{users: map[string]int{}}, &c.Safety.Wiring
	// A cell with no emergency stop, enabling switch and door says wiring = "none".
	none := t.Choice("wiring", "gpio", "gpio", "none") == "none"
	unwired := !t.Has("estop") && !t.Has("enabling") && !t.Has("door")
	// One with no drives either can only be simulated, and need not say so.
	if none = none || unwired && !t.Has("wiring") && c.Drives.Imagined; !none && unwired {
		t.Errorf("", `the cell has no safety wiring: describe [safety.estop], [safety.enabling] and [safety.door], or accept that with wiring = "none" under [safety]`)
	}
	w.EStop, w.Enabling, w.Door = r.safetySwitch(t, "estop", none), r.safetySwitch(t, "enabling", none), r.safetySwitch(t, "door", none)
	if len(w.EStop.Channels) > 0 {
		// 1 brakes and then removes power; 0 removes it at once, and the arm falls until its brakes hold.
		c.Safety.EStopCategory = safety.Category(t.Table("estop").Int("category", int(c.Safety.EStopCategory), 0, 1))
	}
	w.Key, w.Reset = r.optional(t, "key", guardRole), r.optional(t, "reset", guardRole)
	w.Heartbeat, w.Permit = r.optional(t, "heartbeat", outputRole), r.optional(t, "permit", outputRole)
	w.FaultLamp = r.optional(t, "fault_lamp", outputRole)
	w.Inputs, w.Outputs = r.signals(t.Table("inputs"), inputRole), r.signals(t.Table("outputs"), outputRole)
	w.Brakes = r.brakes(t.Table("brakes"), c.Robot, c.Drives.Drives)
}

// safetySwitch reads a table with one or two lines, or the word "none".
func (r wiringReader) safetySwitch(parent *table.Table, key string, none bool) safety.Switch {
	if _, isWord := parent.Value(key).(string); isWord {
		if !strings.EqualFold(parent.String(key, ""), "none") {
			parent.Errorf(key, `%s must be "none", or a table [safety.%[1]s] with lines = ["NAME"]`, key)
		}
		return safety.Switch{}
	}
	if !parent.Has(key) {
		if !none {
			parent.Errorf("", `[safety.%s] is missing: wire it, or accept that with %[1]s = "none" under [safety]`, key)
		}
		return safety.Switch{}
	}
	if none {
		parent.Errorf(key, `%s is wired, but wiring is "none": remove one of the two`, key)
	}
	t := parent.Table(key)
	// discrepancy is how long two channels may disagree.
	s := safety.Switch{Discrepancy: t.Duration("discrepancy", defaultDiscrepancy, time.Millisecond, 5*time.Second)}
	settings := readLineSettings(t, guardRole)
	for _, place := range t.Strings("lines") {
		s.Channels = append(s.Channels, r.locate(t, "lines", place, settings))
	}
	if len(s.Channels) < 1 || len(s.Channels) > 2 {
		t.Errorf("lines", `%s needs one or two channels, such as lines = ["NAME_A", "gpiochip0:5"]`, key)
	}
	return s
}

// optional reads key = "LINE", or a table with line = "LINE" and its settings.
func (r wiringReader) optional(parent *table.Table, key string, as role) *safety.Line {
	if !parent.Has(key) {
		return nil
	}
	if place, isWord := parent.Value(key).(string); isWord {
		return new(r.locate(parent, key, place, defaultLine(as)))
	}
	t := parent.Table(key)
	t.Require("line")
	return new(r.locate(t, "line", t.String("line", ""), readLineSettings(t, as)))
}

func defaultLine(as role) safety.Line {
	if as == outputRole {
		return safety.Line{}
	}
	return safety.Line{Debounce: defaultDebounce}
}

var biases = map[string]safety.Bias{
	"auto": safety.PullInactive, "pull-up": safety.PullUp, "pull-down": safety.PullDown,
	"none": safety.NoBias, "as-is": safety.BiasAsIs,
}

func readLineSettings(t *table.Table, as role) safety.Line {
	line := defaultLine(as)
	line.ActiveLow = t.Bool("active_low", false)
	if as == outputRole {
		return line
	}
	line.Debounce = t.Duration("debounce", line.Debounce, 0, time.Second)
	bias := t.Choice("bias", "auto", "auto", "pull-up", "pull-down", "none", "as-is")
	line.Bias = biases[bias]
	if pullsActive := line.Bias == safety.PullUp && !line.ActiveLow || line.Bias == safety.PullDown && line.ActiveLow; pullsActive && as == guardRole {
		t.Errorf("bias", "with bias = %q and active_low = %t, a broken wire would read as a closed contact: leave bias out, or change active_low", bias, line.ActiveLow)
	}
	return line
}

// locate reads a line's place: its name, or CHIP:OFFSET.
func (r wiringReader) locate(t *table.Table, key, place string, line safety.Line) safety.Line {
	place = strings.TrimSpace(place)
	if chip, number, _ := strings.Cut(strings.TrimPrefix(place, "/dev/"), ":"); strings.HasPrefix(chip, "gpiochip") {
		offset, err := strconv.ParseUint(strings.TrimSpace(number), 10, 16)
		if err != nil {
			t.Errorf(key, `%.60q needs the line's offset on that chip, such as "gpiochip0:5"`, place)
		}
		line.Chip, line.Offset = strings.TrimSpace(chip), int(offset)
	} else if line.Name = place; place == "" {
		t.Errorf(key, `%s must be a GPIO line's name, or its chip and offset, such as "gpiochip0:5"`, key)
	}
	if first, taken := r.users[line.String()]; taken {
		t.Errorf(key, "GPIO line %s is also used on line %d: give each signal its own", line, first)
	}
	r.users[line.String()] = t.Line(key)
	return line
}

// signals reads the general inputs or outputs, whose keys are their names in scripts.
func (r wiringReader) signals(t *table.Table, as role) []safety.Signal {
	var signals []safety.Signal
	for _, name := range t.Keys() {
		t.Check(name, text.CheckName("signal", name))
		signals = append(signals, safety.Signal{Name: name, Line: *r.optional(t, name, as)})
	}
	if len(signals) > safety.MaxGeneral {
		t.Errorf("", "a cell has at most %d general inputs, and as many outputs", safety.MaxGeneral)
		return nil
	}
	return signals
}

// brakes reads the line that opens each brake that armd works, by the joint's name or number.
func (r wiringReader) brakes(t *table.Table, robot *kin.Robot, all []drives.Drive) []*safety.Line {
	var names []string
	for _, joint := range robot.Joints {
		names = append(names, joint.Name)
	}
	lines := make([]*safety.Line, len(names))
	for _, key := range t.Keys() {
		line, joint := r.optional(t, key, outputRole), slices.Index(names, key)
		if number, err := strconv.Atoi(key); joint < 0 && err == nil {
			joint = number - 1
		}
		switch {
		case joint < 0 || joint >= len(names):
			t.Errorf(key, "the robot has no joint %.60q; %s", key, text.Suggest(key, names))
		case lines[joint] != nil:
			t.Errorf(key, "the brake of joint %d is given twice: remove one", joint+1)
		default:
			lines[joint] = line
		}
	}
	for joint, drive := range all[:min(len(all), len(lines))] {
		if wanted := drive.Brake.Kind == drives.OutputBrake; wanted && lines[joint] == nil {
			t.Errorf("", `armd works the brake of joint %d (%s), so it needs a line: add %[1]d = "NAME" under [safety.brakes]`, joint+1, drive.Joint)
		} else if !wanted && lines[joint] != nil {
			t.Errorf("", "joint %d (%s) has a brake line, but its [[drive]] does not leave the brake to an output: change one of the two", joint+1, drive.Joint)
		}
	}
	return lines
}
