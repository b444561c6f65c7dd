package piper

import (
	"math"
	"slices"
	"testing"

	"armd/internal/drives"
	"armd/internal/testkit/makers"
)

// encode gives armd's frames for a case, or none if armd never sends such a frame.
func encode(c *makers.Case) []drives.Frame {
	plain := map[string]drives.Frame{"enable": enable(), "disable": disable(), "stop": sink(), "reset": release(), "ask_firmware": askFirmware()}
	switch f, isPlain := plain[c.Op]; {
	case isPlain:
		return []drives.Frame{f}
	case c.Op == "joints":
		q, _ := c.Input["millideg"].([]any)
		at := func(i int) float64 { x, _ := q[i].(float64); return x }
		return []drives.Frame{targets(0, at(0), at(1)), targets(1, at(2), at(3)), targets(2, at(4), at(5))}
	case c.Op == "gripper" && c.Number("set_zero") == 0 && c.Number("micrometre") >= 0:
		return []drives.Frame{gripperGoal(c.Number("micrometre"), c.Number("effort_milli")/effortPerNewton, uint8(c.Number("code")))}
	case c.Op == "mode" && c.Number("move") == moveJoint && c.Number("mit") == unplanned:
		return []drives.Frame{followerMode()}
	case c.Op == "ask_limits":
		return []drives.Frame{askLimits(uint8(c.Number("joint")))}
	case c.Op == "set_zero":
		return []drives.Frame{setZero(uint8(c.Number("joint")))}
	}
	return nil
}

// decode gives what armd reads in a frame, and what the maker's code does.
func decode(c *makers.Case, f *drives.Frame) (got, want []float64) {
	switch id := f.ID; {
	case id == idStatus:
		s := decodeStatus(f)
		return []float64{float64(s.control), float64(s.state), float64(s.move), float64(s.unlinked)},
			[]float64{c.Number("ctrl_mode"), c.Number("arm_status"), c.Number("mode_feed"), float64(int(c.Number("err_code")) & 0xFF)}
	case id == idLimits:
		joint, low, high := decodeLimits(f)
		return []float64{float64(joint), low / 100, high / 100}, []float64{c.Number("motor_num"), c.Number("min_angle_limit"), c.Number("max_angle_limit")}
	case id == idGripper:
		return []float64{int32At(f, 0), int16At(f, 4), float64(f.Data[6])}, []float64{c.Number("grippers_angle"), c.Number("grippers_effort"), c.Number("status_code")}
	case id >= idJoints && id < idGripper:
		first := 2*(id-idJoints) + '1'
		return []float64{int32At(f, 0), int32At(f, 4)}, []float64{c.Number("joint_" + string(rune(first))), c.Number("joint_" + string(rune(first+1)))}
	case id >= idDriver && id < idStatus:
		flags, celsius := decodeDriver(f)
		return []float64{float64(flags), celsius}, []float64{c.Number("foc_status_code"), max(c.Number("foc_temp"), c.Number("motor_temp"))}
	case id < idDriver:
		speed, torque := decodeMotion(f, 0)
		return []float64{math.Round(speed * math.Pi / 180), math.Round(torque / 1.18125e-3)}, []float64{c.Number("motor_speed"), c.Number("current")}
	}
	return nil, nil
}

func TestTheCodecAgreesWithTheMakersSDK(t *testing.T) {
	checked := 0
	for _, c := range makers.Cases(t, "piper") {
		frames := encode(&c)
		for i, f := range frames {
			if want := c.Frames[i].Frame(t); f != want {
				t.Errorf("%s %v: %v, want %v", c.Op, c.Input, f, want)
			}
			checked++
		}
		if c.Dir == "decode" {
			got, want := decode(&c, new(c.Frame(t)))
			if checked += min(len(got), 1); !slices.Equal(got, want) {
				t.Errorf("%s#%s decodes as %v, want %v", c.ID, c.Data, got, want)
			}
		}
	}
	if checked < 60 {
		t.Errorf("only %d frames were checked", checked)
	}
}

func TestCapturedFramesDecode(t *testing.T) {
	frames := makers.Captured(t, "piper")
	for joint, want := range []float64{-46378, -217, 295, -33383} {
		position, word, found := overhear(append(frames, frame(idDriver+uint32(joint))), uint8(joint+1))
		if !found || position != want || word != controlCAN<<16 {
			t.Errorf("joint %d is at %v with the status 0x%X, want %v", joint+1, position, word, want)
		}
	}
}

func TestTheFirmwareIsFoundAcrossFrames(t *testing.T) {
	for text, want := range map[string]version{"H-V1.2-1..S-V1.8-8": 10808, "1234567S-V1.10-1250101": 11001, "H-V1.2-1S-V1.8-": 0, "S-V": 0} {
		var joined firmwareText
		var got version
		for part := range slices.Chunk([]byte(text), 8) {
			f := frame(idFirmware, part...)
			f.Len = uint8(len(part))
			got = joined.add(&f)
		}
		if got != want {
			t.Errorf("%q gives %v, want %v", text, got, want)
		}
	}
}

func TestAnyGripperGoalIsWithinItsFields(t *testing.T) {
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e300, -1} {
		if f := gripperGoal(x, x, gripperOn); int32At(&f, 0) < 0 || be.Uint16(f.Data[4:]) > mostEffort || f.Data[6] != gripperOn || f.Data[7] != 0 {
			t.Errorf("%v encodes as %v", x, f)
		}
	}
}
