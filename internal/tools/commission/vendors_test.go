package commission

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/testkit"
	"armd/internal/testkit/bench"
)

const oneJoint = `convention = "dh"
[[joint]]
a = "400mm"
min = "-170deg"
max = "170deg"
velocity = "60deg/s"
acceleration = "200deg/s^2"
jerk = "4000deg/s^3"
`

// cellWith is a cell of one joint at 250 Hz, whose drive has a device file and some more keys.
func cellWith(t *testing.T, deviceFile, keys string) *config.Cell {
	t.Helper()
	dir := t.TempDir()
	testkit.WriteFile(t, dir, "one.toml", oneJoint)
	cell, err := config.LoadCell(testkit.WriteFile(t, dir, "cell.toml", `robot = "one.toml"
loop = { rate = "250Hz" }
safety = { wiring = "none" }
bus = [{ interface = "can0" }]
[[drive]]
bus = "can0"
node = 2
counts_per_turn = 4096
gear_ratio = 100
brake = "drive"
brake_release = "20ms"
brake_engage = "20ms"
device_file = '`+testkit.Shared(t, deviceFile)+"'\n"+keys))
	if err != nil {
		t.Fatal(err)
	}
	return cell
}

var vendorRow = regexp.MustCompile("(?m)^\\| [^|]+ \\| `([\\w.]+)` \\| ?(?:`([^|]+)`)? \\| (jogs|refused)([^|]*)\\|$")

// The table in the manual is the specification. Each object that a row names must be in what armd says.
func TestEveryVendorsFileDoesWhatTheManualSays(t *testing.T) {
	page, err := os.ReadFile(testkit.Root(t) + "/docs/drives.md")
	if err != nil {
		t.Fatal(err)
	}
	rows := map[string][]string{}
	for _, row := range vendorRow.FindAllStringSubmatch(string(page), -1) {
		rows[row[1]] = row
	}
	files, _ := filepath.Glob(testkit.Shared(t, "drives/vendors/*.[ed][dc][sf]"))
	if len(files) == 0 || len(rows) != len(files) {
		t.Errorf("the manual has %d rows for %d files", len(rows), len(files))
	}
	for _, file := range files {
		name := filepath.Base(file)
		t.Run(name, func(t *testing.T) {
			row := rows[name]
			if row == nil {
				row = []string{"", "", "", "", ""}
			}
			objects := regexp.MustCompile(`0x[0-9A-F]{4}`).FindAllString(row[4], -1)
			cell := cellWith(t, "drives/vendors/"+name, row[2])
			refused, text := verdict(&cell.Drives)
			if wantText(t, text, objects...); refused != (row[3] == "refused") || row[3] == "" {
				t.Fatalf("the manual says %q, and check says: %s", row[3], text)
			}
			b := bench.New(t, cell, 1)
			if refused {
				b.Until("failed", func() bool { return b.Rack.Phase() == drives.Failed })
				wantText(t, b.Trouble(), objects...)
				return
			}
			b.Still(b.Enable)
			b.Move(0.2, time.Second)
			b.Run(100 * time.Millisecond)
			b.Disable()
			if truth := b.Plant.Truth(0); math.Abs(truth.Position-1.2) > 1e-4 || truth.Torque || b.Rack.Phase() != drives.Ready {
				t.Errorf("the joint ends as %+v: %s", truth, b.Trouble())
			}
		})
	}
}

func TestAFileGivesNoFalseWarning(t *testing.T) {
	for _, file := range []string{"drives/vendors/maxon_epos4_50_15.dcf", "drives/vendors/trinamic_tmcm1617.eds", "faults/drives/epos4_ranges.dcf"} {
		if refused, text := verdict(&cellWith(t, file, "").Drives); refused || strings.Contains(text, "does not list its modes") {
			t.Errorf("%s gives: %s", file, text)
		}
	}
	_, text := verdict(&cellWith(t, "drives/vendors/maxon_epos4_50_15.dcf", `mode = "interpolated"`).Drives)
	wantText(t, text, "but not interpolated") // by its ParameterValue
}

func TestVendorsDrivesHomeAtTheSpeedThatWasAsked(t *testing.T) {
	const homing = `homing = { method = 23, speed = "5deg/s", position = "0deg"`
	for file, more := range map[string]string{
		"faults/drives/epos4_ranges.dcf": "", "drives/vendors/maxon_epos4_50_15.dcf": "",
		"drives/vendors/kinco_fd.eds": `, speed_unit = "0.1 Counts/s", acceleration_unit = "10counts/s²"`,
	} {
		cell := cellWith(t, file, homing+more+"}")
		if refused, text := verdict(&cell.Drives); refused {
			t.Errorf("%s is refused: %s", file, text)
		}
		b, fastest := bench.New(t, cell, 0.1), 0.0
		b.Enable()
		b.Rack.StartHoming(0)
		b.Until("homed", func() bool {
			fastest = max(fastest, math.Abs(b.Plant.Truth(0).Velocity)*180/math.Pi)
			return !b.Rack.Homing()
		})
		if math.Abs(fastest-5) > 0.1 || !b.Rack.Referenced() {
			t.Errorf("%s searched at %.2f°/s: %s", file, fastest, b.Trouble())
		}
	}
	refused, text := verdict(&cellWith(t, "drives/vendors/kinco_fd.eds", homing+"}").Drives)
	if wantText(t, text, "unit of its speeds is unknown"); !refused {
		t.Error("a search of unknown speed passes the check")
	}
}
