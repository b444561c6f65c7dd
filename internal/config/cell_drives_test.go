package config

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"armd/internal/drives"
)

// drivenCell is an arm with a revolute and a prismatic joint. The entry of the first drive is last, from line 25.
const drivenCell = `robot = "testdata/turn-and-slide.toml"
[safety]
wiring = "none"
[loop]
rate = "1kHz"
[drives]
marked_pose = ["90deg", "100mm"]
[[bus]]
interface = "can0"
bitrate = "1Mbit/s"

[[drive]]
joint = "slide"
bus = "can0"
node = 2
counts_per_turn = 4096
gear_ratio = 2
lead = "8mm"
sign = -1
offset = "50mm"
brake = "none"
wrap = [-1000000, 999999]
startup = [{ object = "0x6085", type = "u32", value = 2e6 }, { object = "60C0h", type = "i16", value = -2 }]

[[drive]]
joint = 1
bus = "can0"
node = 1
counts_per_turn = 1000
brake = "drive"
brake_release = "30ms"
brake_engage = "40ms"
`

func TestDrivesAreReadInTheRobotsOrder(t *testing.T) {
	cell, err := ParseCell("cell.toml", drivenCell+`homing = { order = 2, method = -3, speed = 0.5, position = "10deg" }`)
	if err != nil {
		t.Fatal(err)
	}
	turn, slide := cell.Drives.Drives[0], cell.Drives.Drives[1]
	for name, pair := range map[string][2]any{
		"scale":       {turn.CountsPerUnit, 1000 / (2 * math.Pi)},
		"lead":        {slide.CountsPerUnit, 1_024_000.0},
		"position":    {slide.Position(-1024), 0.051000000000000004},
		"referenced":  {[2]bool{turn.Referenced, slide.Referenced}, [2]bool{false, true}},
		"brake":       {turn.Brake, drives.Brake{Kind: drives.DriveBrake, Release: 30 * time.Millisecond, Engage: 40 * time.Millisecond}},
		"wrap":        {slide.Wrap, drives.Range{Min: -1e6, Span: 2e6}},
		"startup":     {slide.Startup, []drives.Write{{Index: 0x6085, Size: 4, Value: 2_000_000}, {Index: 0x60C0, Size: 2, Value: 0xFFFE}}},
		"marked pose": {cell.Drives.MarkedPose, []float64{math.Pi / 2, 0.1}},
		"method":      {turn.Homing.Method, int8(-3)},
		"creep speed": {turn.Homing.CreepSpeed, 0.05},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("%s is %v, not %v", name, pair[0], pair[1])
		}
	}
	if want := "joint 2 (slide) has no brake"; !strings.Contains(strings.Join(cell.Warnings, "\n"), want) {
		t.Errorf("%q is not among %q", want, cell.Warnings)
	}
}

func TestMistakesInDrivesAreRefusedAtTheirLine(t *testing.T) {
	const last = `brake_engage = "40ms"`
	for _, c := range []struct{ old, new, says string }{
		{"joint = 1", `joint = "trun"`, `:26: the robot has no joint "trun"; did you mean "turn"?`},
		{"joint = 1", "joint = 2", ":26: joint 2 (slide) already has the drive on line 12"},
		{last, last + "\n[[drive]]\nbus = \"can0\"\nnode = 3", ":33: this is drive 3, but"},
		{drivenCell[strings.LastIndex(drivenCell, "[[drive]]"):], "", "joint 1 (turn) has no drive"},
		{"node = 1", "node = 2", ":12: the drive of joint 2 (slide): node 2 on can0 already drives turn"},
		{"node = 1", "node = 127", "armd's own id"},
		{"node = 1", "node = 0", ":28: node must be a whole number from 1 to 127"},
		{"node = 1", "nod = 1", `:28: unknown key "nod"; did you mean "node"?`},
		{"node = 1", "node = 1\nmode = \"csv\"", `:29: unknown mode "csv"`},
		{"node = 1", "node = 1\nprotocol = \"odrive\"", "wire the brake to an output"},
		{`interface = "can0"`, `interface = "can1"`, `no [[bus]] has the interface "can0"`},
		{`interface = "can0"`, `interface = "can 0"`, ":9: interface:"},
		{`"1Mbit/s"`, "\"1Mbit/s\"\n[[bus]]\ninterface = \"can1\"", ":11: no drive is on can1"},
		{`"1Mbit/s"`, "\"1Mbit/s\"\n[[bus]]\ninterface = \"can0\"", ":12: can0 has two [[bus]] entries"},
		{`"1Mbit/s"`, `"500kbit/s"`, ":8: over the bus budget: can0 at 500 kbit/s: 2 × 230 µs target"},
		{`"1Mbit/s"`, "1000", ":10: bitrate is 1kbit/s"},
		{`"1kHz"`, `"300Hz"`, "cannot be told a cycle"},
		{"counts_per_turn = 1000\n", "", ":25: the drive needs its scale"},
		{"counts_per_turn = 1000", "gear_ratio = 100", ":25: the drive needs its scale"},
		{"counts_per_turn = 1000", "counts_per_turn = -1000", ":29: counts_per_turn is -1000"},
		{"counts_per_turn = 1000", "counts_per_turn = 1e12", "could wrap unnoticed"},
		{"counts_per_turn = 1000", "counts_per_turn = 1000\ncounts_per_unit = 5", ":30: counts_per_unit takes the place of"},
		{"counts_per_turn = 1000", "counts_per_turn = 1000\nlead = 0.01", ":30: lead is for a prismatic joint"},
		{`lead = "8mm"`, "", "a prismatic joint needs its travel"},
		{"sign = -1", "sign = 0", ":19: sign must be 1"},
		{`"50mm"`, `"50deg"`, ":20: offset:"},
		{last, last + "\noffset = 90", "90deg"},
		{`brake = "none"`, "", ":12: a joint without torque falls"},
		{last, "", `:30: the brake needs its delay from the data sheet, such as brake_engage`},
		{last, "brake_engage = 40", ":32: brake_engage is 40000ms"},
		{`brake = "drive"`, `brake = "none"`, ":31: brake_release is given"},
		{"[-1000000, 999999]", "[5, 5]", ":22: wrap must be"},
		{`"0x6085"`, `"0x6040"`, "armd commands the drive through this object"},
		{`"0x6085"`, `"0x1016:1"`, "the drive's watchdog"},
		{`"0x6085"`, `"0x1A00:1"`, "sets the PDOs itself"},
		{`"60C0h"`, `"0x605A"`, "only 1, 2, 5 and 6 stop"},
		{`"i16"`, `"u16"`, ":23: value:"},
		{last, last + "\nhoming = { method = 0, speed = 0.1, position = 0 }", ":33: method 0"},
		{last, last + "\nhoming = { method = 19, speed = 0.1 }", `"position" is missing`},
		{`"90deg", "100mm"`, `"90deg"`, ":7: marked_pose needs a value for each of the 2 joints"},
		{`"100mm"`, `"600mm"`, ":7: marked_pose puts joint 2 (slide) at 600.0 mm, outside"},
		{"[drives]", "[drives]\nwatchdog = \"2ms\"", ":7: watchdog is 2ms"},
	} {
		_, err := ParseCell("cell.toml", strings.Replace(drivenCell, c.old, c.new, 1))
		if err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%q in place of %q gives %v, not %q", c.new, c.old, err, c.says)
		}
	}
}

func TestACountThatRepeatsWithinTheRangeIsWarnedOf(t *testing.T) {
	cell, err := ParseCell("cell.toml", drivenCell+"wrap = [0, 499]")
	if err != nil || !strings.Contains(strings.Join(cell.Warnings, "\n"), "repeats every 180.00°") {
		t.Errorf("%v, with %+v", err, cell)
	}
}

func TestACellWithoutDrivesServesOnlyOffline(t *testing.T) {
	for _, rate := range []string{"20Hz", "1kHz"} {
		cell, err := ParseCell("cell.toml", "robot = \"ur10\"\nloop.rate = \""+rate+"\"\nsafety.wiring = \"none\"\n")
		if err != nil {
			t.Fatal(err)
		}
		if len(cell.Drives.Drives) != 6 || cell.Drives.Watchdog < 4*cell.Period || cell.RequireDrives() == nil {
			t.Errorf("at %s the drives are %+v", rate, cell.Drives)
		}
	}
}
