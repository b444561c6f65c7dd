package config

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
	"armd/internal/drives/protocols"
	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// readDrive reads one [[drive]] entry.
func readDrive(t *table.Table, joint *kin.Joint, buses []drives.Bus) drives.Drive {
	kind := positionKind(joint)
	d, protocol := readAddress(t, joint.Name, buses)

	d.CountsPerUnit = readScale(t, kind, protocol)
	d.Sign = readSign(t)
	d.Offset = t.Quantity("offset", kind, 0)
	d.Referenced = t.Has("offset")
	d.Wrap = readWrap(t)

	d.Prismatic = joint.Type == kin.Prismatic
	d.Centre = joint.Middle()
	d.Travel = joint.Max - joint.Min
	d.MaxSpeed = joint.Velocity
	d.MaxAcceleration = joint.Acceleration
	d.FollowingWindow = t.Between("following_window", kind, 0, 1e-6, 1)

	d.Brake = readBrake(t)
	d.Homing = readHoming(t.Table("homing"), joint)
	d.NodeGuarding = t.Bool("node_guarding", false)
	d.AcceptNoWatchdog = t.Bool("accept_no_watchdog", false)
	d.DeviceFile = t.Path("device_file")
	d.Startup = readStartup(t.Tables("startup"))
	readMotor(t, &d, protocol)
	return d
}

func readBusName(t *table.Table, names []string) int {
	name := strings.TrimSpace(t.String("bus", ""))
	bus := slices.Index(names, name)
	switch {
	case len(names) == 0:
		t.Errorf("bus", "the cell has no buses; add a [[bus]] entry with interface = %.60q", name)
	case bus < 0:
		t.Errorf("bus", "no [[bus]] has the interface %.60q; %s", name, text.Suggest(name, names))
	}
	return bus
}

// readScale returns the drive's position units in a radian or metre.
func readScale(t *table.Table, kind units.Kind, protocol *drives.Protocol) float64 {
	const least, most = 1e-6, 1e12
	perTurn := protocol.CountsPerTurn
	byTurns := t.Has("counts_per_turn") || t.Has("gear_ratio") || t.Has("lead")
	turns := t.Between("counts_per_turn", units.Number, perTurn, least, most) * t.Between("gear_ratio", units.Number, 1, least, 1e6)
	lead := t.Between("lead", units.Length, 0, 1e-6, 10)
	switch {
	case t.Has("counts_per_unit") && byTurns:
		t.Errorf("counts_per_unit", "counts_per_unit takes the place of counts_per_turn, gear_ratio and lead; give one or the other")
	case t.Has("counts_per_unit"):
		return t.Between("counts_per_unit", units.Number, 0, least, most)
	case turns == 0 || !byTurns && !protocol.Geared:
		t.Errorf("", "the drive needs its scale: %s, or counts_per_unit for the counts in a radian or metre", scaleKeys(perTurn))
	case kind == units.Angle && lead != 0:
		t.Errorf("lead", "lead is for a prismatic joint, and this one turns; remove it")
	case kind == units.Angle:
		return turns / (2 * math.Pi)
	case lead == 0:
		t.Errorf("", `a prismatic joint needs its travel for each turn after the gear, such as lead = "10mm"`)
	default:
		return turns / lead
	}
	return 0
}

func scaleKeys(perTurn float64) string {
	if perTurn != 0 {
		return "gear_ratio"
	}
	return "counts_per_turn, with gear_ratio if those are turns of the motor"
}

func readSign(t *table.Table) float64 {
	sign := t.Quantity("sign", units.Number, 1)
	if math.Abs(sign) != 1 {
		t.Errorf("sign", "sign must be 1, or -1 if the count falls as the joint moves the positive way")
	}
	return sign
}

// readWrap reads the lowest and the highest count.
func readWrap(t *table.Table) drives.Range {
	if !t.Has("wrap") {
		return drives.Range{}
	}
	ends := t.Quantities("wrap", units.Number, 2)
	low, high := ends[0], ends[1]
	if low != math.Trunc(low) || high != math.Trunc(high) || low < math.MinInt32 || high > math.MaxInt32 || low >= high {
		t.Errorf("wrap", "wrap must be the lowest and the highest count, as signed 32-bit numbers, such as [0, 1048575]")
	}
	return drives.Range{Min: low, Span: high - low + 1}
}

var brakeKinds = map[string]drives.BrakeKind{"drive": drives.DriveBrake, "output": drives.OutputBrake, "none": drives.NoBrake}

func readBrake(t *table.Table) drives.Brake {
	if !t.Has("brake") {
		t.Errorf("", `a joint without torque falls, so say who works its holding brake: brake = "drive" or "output", or accept that it has none with brake = "none"`)
	}
	const longest = 2 * time.Second
	brake := drives.Brake{
		Kind:    brakeKinds[t.Choice("brake", "none", "drive", "output", "none")],
		Release: t.Duration("brake_release", 0, 0, longest),
		Engage:  t.Duration("brake_engage", 0, 0, longest),
	}
	for _, key := range []string{"brake_release", "brake_engage"} {
		switch {
		case brake.Kind == drives.NoBrake && t.Has(key):
			t.Errorf(key, `%s is given, but brake is "none"; remove one of the two`, key)
		case brake.Kind != drives.NoBrake && !t.Has(key):
			t.Errorf("brake", `the brake needs its delay from the data sheet, such as %s = "50ms"`, key)
		}
	}
	return brake
}

func readHoming(t *table.Table, joint *kin.Joint) *drives.Homing {
	if !t.Present() {
		return nil
	}
	const least = 1e-6
	kind := positionKind(joint)
	t.Require("method", "speed", "position")
	h := &drives.Homing{
		Order:    t.Int("order", 0, 0, 1000),
		Method:   int8(t.Int("method", 0, math.MinInt8, math.MaxInt8)),
		Speed:    t.Between("speed", kind.Rate(), 0, least, joint.Velocity),
		Position: t.Quantity("position", kind, 0),
		Timeout:  t.Duration("timeout", 2*time.Minute, time.Second, time.Hour),
	}
	h.CreepSpeed = t.Between("creep_speed", kind.Rate(), h.Speed/10, least, h.Speed)
	h.Acceleration = t.Between("acceleration", kind.Rate().Rate(), min(10*h.Speed, joint.Acceleration), least, joint.Acceleration)
	if h.Method == 0 {
		t.Errorf("method", "method 0 means no homing; give the number of a method from the drive's manual")
	}
	return h
}

// readStartup reads a list of { object, type, value }.
func readStartup(entries []*table.Table) []drives.Write {
	var writes []drives.Write
	for _, t := range entries {
		t.Require("object", "type", "value")
		object, err := canopen.ParseObject(t.String("object", ""))
		t.Check("object", err)
		kind := canopen.Type(t.Choice("type", "u32", canopen.NumberTypes...))
		data, err := kind.Encode(spellValue(t.Value("value")))
		t.Check("value", err)
		writes = append(writes, drives.Write{Index: object.Index, Sub: object.Sub, Size: uint8(len(data)), Value: canopen.LittleEndian(data)})
	}
	return writes
}

// spellValue writes a TOML value as it would be typed, with 2e6 as 2000000.
func spellValue(value any) string {
	if number, ok := value.(float64); ok && number == math.Trunc(number) {
		return fmt.Sprintf("%.0f", number)
	}
	return fmt.Sprint(value)
}

// driveWarnings lists the risks that a drive's entry accepts.
func driveWarnings(cfg *drives.Config, index int, joint *kin.Joint) []string {
	var warnings []string
	d := &cfg.Drives[index]
	switch first := &cfg.Drives[0]; {
	case d.Brake.Kind != drives.NoBrake:
	case protocols.Find(first.Protocol).Geared && !slices.ContainsFunc(cfg.Drives, func(d drives.Drive) bool { return d.Brake.Kind != drives.NoBrake }):
		if d == first {
			warnings = append(warnings, "the arm has no brakes: it falls if its power is cut, so keep clear of the space under it")
		}
	default:
		warnings = append(warnings, fmt.Sprintf("joint %d (%s) has no brake: it can fall whenever its drive is off", index+1, d.Joint))
	}
	span := d.Wrap.Span
	if span == 0 {
		span = protocols.Find(d.Protocol).Wrap.Span
	}
	if d.TakesTorque() { // without power it remembers one turn
		span = 2*math.Pi + 1e-9
	}
	if lap := span / d.CountsPerUnit; span != 0 && joint.Type != kin.Continuous && joint.Max-joint.Min > lap {
		warnings = append(warnings, fmt.Sprintf("the count of joint %d (%s) repeats every %s, which is less than its range: start armd with the joint within %s of %s",
			index+1, d.Joint, d.Format(lap), d.Format(lap/2), d.Format(d.Centre)))
	}
	return warnings
}
