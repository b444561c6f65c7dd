package damiao

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"armd/internal/drives"
	"armd/internal/drives/mit"
	"armd/internal/testkit/makers"
)

func fields(f drives.Frame) [5]int {
	bits := binary.BigEndian.Uint64(f.Data[:])
	return [5]int{int(bits >> 48), int(bits >> 36 & 0xFFF), int(bits >> 24 & 0xFFF), int(bits >> 12 & 0xFFF), int(bits & 0xFFF)}
}

func decode(t *testing.T, f drives.Frame, r *drives.Ranges) (reply mit.Reply) {
	t.Helper()
	d := drives.Drive{Node: codec{}.Addressee(&f), ReplyID: uint16(f.ID)}
	if verdict := (codec{}).Decode(&f, &d, r, &reply); verdict != drives.Accepted || uint32(d.Node) != f.ID&0xF {
		t.Fatalf("%v is from node %d, with the verdict %d", f, d.Node, verdict)
	}
	return reply
}

func TestTheCodecAgreesWithBothMakersDrivers(t *testing.T) {
	orders := map[string]mit.Order{"enable": mit.Enable, "disable": mit.Disable, "set_zero": mit.SetZero, "clear_error": mit.ClearFault, "refresh": mit.AskState}
	checked := 0
	for _, c := range slices.Concat(makers.Cases(t, "openarm"), makers.Cases(t, "i2rt")) {
		want, r := c.Frame(t), c.Ranges()
		got := want
		switch order, isOrder := orders[c.Op]; {
		case isOrder:
			got = codec{}.Order(c.Node, order)
		case c.Op == "read_register":
			got = codec{}.Read(c.Node, uint16(c.Number("register")))
		case c.Op == "set_mode":
			got = codec{}.Write(c.Node, regMode, uint32(c.Number("mode")))
		case c.Op == "mit":
			ours := codec{}.Command(c.Node, r, c.Impedance())
			for i, code := range fields(ours) {
				if off := code - fields(want)[i]; off*off > 1 || ours.ID != want.ID {
					got = ours
				}
			}
		case c.Op == "state":
			s := decode(t, want, r)
			if math.Abs(s.Position-c.Number("p"))+math.Abs(s.Speed-c.Number("v"))+math.Abs(s.Torque-c.Number("t")) > 1e-9 ||
				s.Kind != mit.StateReply || s.Temperature != max(c.Number("mos_c"), c.Number("coil_c")) {
				t.Errorf("%v decodes as %+v, want %v", want, s, c.Values)
			}
		case c.Op == "register":
			s, value := decode(t, want, r), c.Number("value")
			if s.Kind != mit.RegisterReply || float64(s.Index) != c.Number("register") || float64(s.Value) != value && s.Value != math.Float32bits(float32(value)) {
				t.Errorf("%v decodes as %+v, want %v", want, s, c.Values)
			}
		default: // a mode that armd does not use
			continue
		}
		if checked++; got != want {
			t.Errorf("%s %v: %v, want %v", c.Op, c.Input, got, want)
		}
	}
	if checked < 190 {
		t.Errorf("only %d cases were checked", checked)
	}
}

func TestCapturedFramesDecode(t *testing.T) {
	var states []mit.Reply
	for _, f := range makers.Captured(t, "damiao") {
		if f.ID > maxNode {
			states = append(states, decode(t, f, &motors[0].Ranges))
		} else if (codec{}).Decode(&f, &drives.Drive{ReplyID: 0x11}, nil, nil) != drives.Rival {
			t.Errorf("%v is not taken for a command", f)
		}
	}
	// 0x8327 is 807.5 counts of 25/65535 rad above the middle.
	if first := states[0]; len(states) != 7 || !first.Enabled || first.Temperature != 0 || math.Abs(first.Position-0.30804) > 1e-5 {
		t.Fatalf("%+v", states)
	}
	for _, s := range states[1:] {
		if s.Enabled || s.Fault != 0 || math.Abs(s.Speed) > 0.03 || math.Abs(s.Torque) > 0.15 || s.Temperature < 26 || s.Temperature > 31 {
			t.Errorf("a motor at rest decodes as %+v", s)
		}
	}
}

// Every combination of extreme values is tried, and then each torque code beside saturated fields.
func TestNoCommandIsAnOrderAndNoNaNIsATorque(t *testing.T) {
	r := &motors[0].Ranges
	check := func(c drives.Impedance) {
		f := codec{}.Command(3, r, c)
		if binary.BigEndian.Uint64(f.Data[:])>>8 == 1<<56-1 || f.ID != 3 {
			t.Fatalf("%+v encodes as %v", c, f)
		}
		codes := fields(f)
		if math.IsNaN(c.Torque) && codes[4] != 0x800 || math.IsNaN(c.Speed) && codes[1] != 0x800 ||
			(math.IsNaN(c.Position) || math.IsNaN(c.Stiffness)) && codes[2] != 0 {
			t.Fatalf("%+v encodes as %v", c, f)
		}
	}
	extremes := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e300, 0, 12.5}
	for i := range 6 * 6 * 6 * 6 * 6 {
		next := func() (x float64) { x, i = extremes[i%6], i/6; return x }
		check(drives.Impedance{Position: next(), Speed: next(), Gains: drives.Gains{Stiffness: next(), Damping: next()}, Torque: next()})
	}
	for torque := 9.9; torque < 10.1; torque += 0.001 {
		check(drives.Impedance{Position: 12.5, Speed: 30, Gains: r.Gains, Torque: torque})
	}
}
