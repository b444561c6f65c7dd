package odrive

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"go.einride.tech/can"
	"go.einride.tech/can/pkg/dbc"
	"go.einride.tech/can/pkg/descriptor"

	"armd/internal/drives"
	"armd/internal/testkit"
)

const axesInDBC = 8

// vendorDBC is ODrive's own description of firmware 0.5, by identifier.
func vendorDBC(t *testing.T) map[uint32]*descriptor.Message {
	t.Helper()
	path := testkit.Shared(t, "drives/devices/odrive-cansimple.dbc")
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	parser := dbc.NewParser(path, text)
	if err := parser.Parse(); err != nil {
		t.Fatal(err)
	}
	messages := map[uint32]*descriptor.Message{}
	for _, def := range parser.Defs() {
		switch def := def.(type) {
		case *dbc.MessageDef:
			m := &descriptor.Message{Name: string(def.Name), Length: uint8(def.Size)}
			for _, s := range def.Signals {
				m.Signals = append(m.Signals, &descriptor.Signal{Name: string(s.Name), Start: uint8(s.StartBit),
					Length: uint8(s.Size), IsBigEndian: s.IsBigEndian, IsSigned: s.IsSigned, Scale: s.Factor, Offset: s.Offset})
			}
			messages[def.MessageID.ToCAN()] = m
		case *dbc.SignalValueTypeDef:
			signal(t, messages[def.MessageID.ToCAN()], string(def.SignalName)).IsFloat = def.SignalValueType == dbc.SignalValueTypeFloat32
		case *dbc.ValueDescriptionsDef:
			s := signal(t, messages[def.MessageID.ToCAN()], string(def.SignalName))
			for _, v := range def.ValueDescriptions {
				s.ValueDescriptions = append(s.ValueDescriptions, &descriptor.ValueDescription{Value: int64(v.Value), Description: v.Description})
			}
		}
	}
	return messages
}

func signal(t *testing.T, m *descriptor.Message, name string) *descriptor.Signal {
	t.Helper()
	at := slices.IndexFunc(m.Signals, func(s *descriptor.Signal) bool { return s.Name == name })
	if at < 0 {
		t.Fatalf("%s has no signal %s", m.Name, name)
	}
	return m.Signals[at]
}

// spell decodes a frame by the DBC alone.
func spell(m *descriptor.Message, f drives.Frame) string {
	if m == nil || m.Length != f.Len {
		return "no message of the DBC: " + f.String()
	}
	text := m.Name
	if f.ID&drives.FlagRemote != 0 {
		return text + "?"
	}
	for _, s := range slices.Backward(m.Signals) {
		if word, ok := s.UnmarshalValueDescription(can.Data(f.Data[:])); ok {
			text += fmt.Sprintf(" %s=%s", s.Name, word)
		} else if s.IsFloat {
			text += fmt.Sprintf(" %s=%.6g", s.Name, s.UnmarshalFloat(can.Data(f.Data[:])))
		} else {
			text += fmt.Sprintf(" %s=%.6g", s.Name, s.UnmarshalPhysical(can.Data(f.Data[:])))
		}
	}
	return text
}

func TestCommandsMeanWhatTheVendorsDBCSays(t *testing.T) {
	messages := vendorDBC(t)
	for node := range uint8(axesInDBC) {
		for want, f := range map[string]drives.Frame{
			"Set_Axis_State Axis_Requested_State=IDLE":                                 setState(node, stateIdle),
			"Set_Axis_State Axis_Requested_State=CLOSED_LOOP_CONTROL":                  setState(node, stateClosedLoop),
			"Set_Controller_Mode Control_Mode=POSITION_CONTROL Input_Mode=PASSTHROUGH": setMode(node, controlPosition),
			"Set_Controller_Mode Control_Mode=VELOCITY_CONTROL Input_Mode=PASSTHROUGH": setMode(node, controlVelocity),
			"Set_Input_Pos Input_Pos=-12.345 Vel_FF=-1.235 Torque_FF=0":                setPosition(node, -12.345, -1.2346),
			"Set_Input_Pos Input_Pos=0.25 Vel_FF=32.767 Torque_FF=0":                   setPosition(node, 0.25, 40),
			"Set_Input_Pos Input_Pos=0.25 Vel_FF=-32.767 Torque_FF=0":                  setPosition(node, 0.25, -40),
			"Set_Input_Vel Input_Vel=0 Input_Torque_FF=0":                              setZeroVelocity(node),
			"Clear_Errors":           clearErrors(node, &firmware05),
			"Get_Encoder_Estimates?": askEstimate(node),
		} {
			want = fmt.Sprintf("Axis%d_%s", node, want)
			if got := spell(messages[f.ID&^drives.FlagRemote], f); got != want {
				t.Errorf("%v is %s\nwant %s", f, got, want)
			}
		}
	}
}

func TestFeedbackIsReadAsTheVendorsDBCWritesIt(t *testing.T) {
	messages := vendorDBC(t)
	beats, estimates := messages[identifier(5, cmdHeartbeat)], messages[identifier(5, cmdEstimate)]
	if beats.Name != "Axis5_Heartbeat" || estimates.Name != "Axis5_Get_Encoder_Estimates" {
		t.Fatalf("armd listens to %s and %s", beats.Name, estimates.Name)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		var data can.Data
		want := estimate{float64(float32(100 * random.NormFloat64())), float64(float32(random.NormFloat64()))}
		signal(t, estimates, "Pos_Estimate").MarshalFloat(&data, want.position)
		signal(t, estimates, "Vel_Estimate").MarshalFloat(&data, want.velocity)
		if got, ok := decodeEstimate(frameOf(estimates.Length, data)); !ok || got != want {
			t.Errorf("%X is read as %v, want %v", data, got, want)
		}

		data = can.Data{}
		beat := heartbeat{errors: random.Uint32(), state: uint8(random.UintN(math.MaxUint8))}
		beat.ofAxis = beat.errors
		signal(t, beats, "Axis_Error").MarshalUnsigned(&data, uint64(beat.errors))
		signal(t, beats, "Axis_State").MarshalUnsigned(&data, uint64(beat.state))
		signal(t, beats, "Trajectory_Done_Flag").MarshalBool(&data, random.IntN(2) == 0)
		if got, ok := decodeHeartbeat(frameOf(beats.Length, data), &firmware05); !ok || got != beat {
			t.Errorf("%X is read as %v, want %v", data, got, beat)
		}
	}
}

func TestErrorsHaveTheVendorsNames(t *testing.T) {
	beats := vendorDBC(t)[identifier(0, cmdHeartbeat)]
	named := signal(t, beats, "Axis_Error").ValueDescriptions[1:] // after NONE
	if len(named) != len(firmware05.errors) {
		t.Errorf("the DBC names %d errors, and armd %d", len(named), len(firmware05.errors))
	}
	for _, want := range named {
		if got := firmware05.nameErrors(uint32(want.Value)); got != want.Description {
			t.Errorf("error %#x is %s, want %s", want.Value, got, want.Description)
		}
	}
	for flag, want := range map[string]string{
		"Motor_Error_Flag": "MOTOR_FAILED", "Encoder_Error_Flag": "ENCODER_FAILED", "Controller_Error_Flag": "CONTROLLER_FAILED",
	} {
		var data can.Data
		signal(t, beats, flag).MarshalBool(&data, true)
		beat, _ := decodeHeartbeat(frameOf(beats.Length, data), &firmware05)
		if got := firmware05.nameErrors(beat.errors); got != want {
			t.Errorf("%s is %q, want %s", flag, got, want)
		}
	}
}

func frameOf(length uint8, data can.Data) *drives.Frame {
	f := &drives.Frame{Len: length}
	copy(f.Data[:], data[:])
	return f
}
