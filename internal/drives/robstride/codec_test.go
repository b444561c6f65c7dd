package robstride

import (
	"encoding/binary"
	"math"
	"strconv"
	"testing"

	"armd/internal/drives"
	"armd/internal/drives/mit"
	"armd/internal/testkit/makers"
)

func fields(f drives.Frame) [5]int {
	bits := binary.BigEndian.Uint64(f.Data[:])
	return [5]int{int(bits >> 48), int(bits >> 32 & top), int(bits >> 16 & top), int(bits & top), int(f.ID >> 8 & top)}
}

func TestTheCodecAgreesWithTheMakersSample(t *testing.T) {
	cases := makers.Cases(t, "robstride")
	for _, c := range cases {
		want, r := c.Frame(t), c.Ranges()
		got := want
		name, _ := c.Input["index"].(string)
		index, _ := strconv.ParseUint(name, 16, 16)
		switch {
		case c.Dir == "decode":
			var s mit.Reply
			verdict := codec{}.Decode(&want, nil, r, &s)
			off := math.Abs(s.Position-c.Number("p")) + math.Abs(s.Speed-c.Number("v")) + math.Abs(s.Torque-c.Number("t")) + math.Abs(s.Temperature-c.Number("temp_c"))
			if verdict != drives.Accepted || (codec{}).Addressee(&want) != c.Node || off > 1e-9 || s.Value != math.Float32bits(float32(c.Number("value"))) {
				t.Errorf("%v decodes as %+v, want %v", want, s, c.Values)
			}
		case c.Op == "mit":
			ours := codec{}.Command(c.Node, r, c.Impedance())
			for i, code := range fields(ours) {
				if off := code - fields(want)[i]; off*off > 1 || (ours.ID^want.ID)&^(top<<8) != 0 {
					got = ours
				}
			}
		case c.Op == "read":
			got = codec{}.Read(c.Node, uint16(index))
		case c.Op == "write" && (index == paramMode || index == paramTimeout):
			got = codec{}.Write(c.Node, uint16(index), uint32(c.Number("value")))
		case c.Op == "enable":
			got = codec{}.Order(c.Node, mit.Enable)
		case c.Op == "disable":
			got = codec{}.Order(c.Node, mit.Disable)
		}
		if got != want {
			t.Errorf("%s %v: %v, want %v", c.Op, c.Input, got, want)
		}
	}
	if len(cases) < 100 {
		t.Errorf("only %d cases", len(cases))
	}
}

func TestCapturedFramesDecode(t *testing.T) {
	own := map[drives.Frame]bool{}
	for _, order := range []mit.Order{mit.AskState, mit.Enable, mit.Disable, mit.SetZero} {
		own[codec{}.Order(1, order)], own[codec{}.Order(5, order)] = true, true
	}
	var states, running, orders int
	for _, f := range makers.Captured(t, "robstride") {
		var s mit.Reply
		node := codec{}.Addressee(&f)
		if own[f] {
			orders++
		}
		if node == 0 || (codec{}).Decode(&f, nil, &motors[0].Ranges, &s) != drives.Accepted || s.Kind != mit.StateReply {
			continue
		}
		// The motor gave its own position as 4.175 rad.
		if want := map[uint8]float64{1: 0, 5: 4.175}[node]; math.Abs(s.Position-want) > 0.002 || s.Fault != 0 || s.Temperature < 23 || s.Temperature > 24 {
			t.Errorf("%v decodes as %+v", f, s)
		}
		if states++; s.Enabled {
			running++
		}
	}
	if states != 9 || running != 4 || orders != 5 {
		t.Errorf("%d states, %d of them running, and %d of armd's own orders; want 9, 4 and 5", states, running, orders)
	}
	version := frame(typeState, 5, hostID, 0x00C4560000032007)
	if (codec{}).Decode(&version, nil, &motors[0].Ranges, new(mit.Reply)) == drives.Accepted {
		t.Error("the answer that gives a version is taken for a state")
	}
}

func TestNoCommandIsAnOrderAndNoNaNIsATorque(t *testing.T) {
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e300, -1e300} {
		f := codec{}.Command(3, &motors[0].Ranges, drives.Impedance{Position: x, Speed: x, Gains: drives.Gains{Stiffness: x, Damping: x}, Torque: x})
		if typeOf(&f) != typeMotion || uint8(f.ID) != 3 || math.IsNaN(x) && fields(f) != [5]int{0x7FFF, 0x7FFF, 0, 0, 0x7FFF} {
			t.Errorf("%v encodes as %v", x, f)
		}
	}
}

func TestAFaultReportIsNamed(t *testing.T) {
	var reply mit.Reply
	f := frame(typeFault, 2, hostID, 0x0140_0000_0000_0000)
	codec{}.Decode(&f, nil, nil, &reply)
	if got := nameFaults(reply.Fault); reply.Kind != mit.FaultReply || got != "too hot, stall" {
		t.Errorf("%+v is %q", reply, got)
	}
}
