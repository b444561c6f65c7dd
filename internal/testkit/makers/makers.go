// Package makers reads the frames that the arms' makers' own code gives, and those captured from real arms.
package makers

import (
	"encoding/hex"
	"encoding/json"
	"os"
	"strconv"
	"strings"
	"testing"

	"armd/internal/drives"
	"armd/internal/testkit"
)

// Spelled is a frame as the files under arms/frames spell it.
type Spelled struct{ ID, Data string }

// Frame converts it.
func (m Spelled) Frame(t testing.TB) drives.Frame {
	t.Helper()
	id, err := strconv.ParseUint(m.ID, 16, 29)
	data, dataErr := hex.DecodeString(m.Data)
	if err != nil || dataErr != nil {
		t.Fatalf("%+v is no frame", m)
	}
	f := drives.Frame{ID: uint32(id), Len: uint8(len(data))}
	if copy(f.Data[:], data); len(m.ID) > 3 {
		f.ID |= drives.FlagExtended
	}
	return f
}

// Case is one line of those files: what a maker's own code made of some values or of a frame, or a capture.
type Case struct {
	Spelled
	Frames          []Spelled
	Device, Dir, Op string
	Node            uint8
	Range           struct{ P, V, T, Kp, Kd float64 }
	Input, Values   map[string]any
}

// Number is one of the case's inputs or values.
func (c *Case) Number(key string) float64 {
	if x, ok := c.Input[key].(float64); ok {
		return x
	}
	x, _ := c.Values[key].(float64)
	return x
}

// Ranges are those of the case's motor.
func (c *Case) Ranges() *drives.Ranges {
	return &drives.Ranges{Position: c.Range.P, Speed: c.Range.V, Torque: c.Range.T, Gains: drives.Gains{Stiffness: c.Range.Kp, Damping: c.Range.Kd}}
}

// Impedance is the case's command.
func (c *Case) Impedance() drives.Impedance {
	return drives.Impedance{
		Position: c.Number("p"), Speed: c.Number("v"), Torque: c.Number("t"), Gains: drives.Gains{Stiffness: c.Number("kp"), Damping: c.Number("kd")},
	}
}

// Cases reads one of those files from the shared folder, or skips the test.
func Cases(t testing.TB, name string) []Case {
	t.Helper()
	content, err := os.ReadFile(testkit.Shared(t, "arms/frames/"+name+".jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	var cases []Case
	for line := range strings.Lines(string(content)) {
		var c Case
		if err := json.Unmarshal([]byte(line), &c); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		cases = append(cases, c)
	}
	return cases
}

// Captured lists the frames that were captured from one kind of device.
func Captured(t testing.TB, device string) (frames []drives.Frame) {
	t.Helper()
	for _, c := range Cases(t, "captured") {
		for _, f := range c.Frames {
			if c.Device == device {
				frames = append(frames, f.Frame(t))
			}
		}
	}
	return frames
}
