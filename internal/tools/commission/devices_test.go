package commission

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/testkit"
	"armd/internal/testkit/bench"
)

func cellOn(t *testing.T, path string) *config.Cell {
	cell := bench.Cell(t)
	cell.Drives.Period, cell.Drives.Drives[0].DeviceFile = 10*time.Millisecond, path
	return cell
}

func verdict(cfg *drives.Config) (refused bool, text string) {
	for _, finding := range CheckDevices(cfg) {
		refused, text = refused || finding.Severity == Refusal, text+finding.Text+"\n"
	}
	return refused, text
}

// The offline check and the simulated drive read a file by separate code, and must agree.
func TestVendorsDrivesJogOrAreRefusedAsTheirFilesForetell(t *testing.T) {
	for _, c := range []struct {
		file, mode, with string
		want             drives.Code
		says             string
	}{
		{"elmo.dcf", "csp", "", drives.OK, "has no value for 0x6502:0"},
		{"elmo.dcf", "interpolated", "", drives.OK, "can run"},
		{"elmo.dcf", "csp", "guarding", drives.NoWatchdog, "0x100C"},
		{"pilz_prbt_0_1.dcf", "csp", "", drives.Unsupported, `try mode = "interpolated"`},
		{"pilz_prbt_0_1.dcf", "interpolated", "", drives.OK, "no object 0x6007"},
		{"schunk_0_63.dcf", "interpolated", "", drives.OK, "no object 0x605A"},
		{"schunk_0_63.dcf", "interpolated", "homing", drives.Unsupported, "but not homing"},
		{"schunk_0_63.dcf", "interpolated", "write", drives.SetupRefused, "0x208E:0: no such object"},
		{"technosoft_ipos.eds", "csp", "", drives.Unsupported, "but not csp"},
		{"technosoft_ipos.eds", "interpolated", "", drives.NoWatchdog, "node_guarding = true"},
		{"technosoft_ipos.eds", "interpolated", "guarding write", drives.OK, "can run"},
		{"technosoft_ipos.eds", "interpolated", "acceptance", drives.OK, "will not stop by itself"},
	} {
		t.Run(strings.Join([]string{c.file, c.mode, c.with}, " "), func(t *testing.T) {
			cell := cellOn(t, testkit.Shared(t, "drives/devices/"+c.file))
			d := &cell.Drives.Drives[0]
			d.Variant, d.NodeGuarding, d.AcceptNoWatchdog = c.mode, strings.Contains(c.with, "guarding"), c.with == "acceptance"
			if c.with == "homing" {
				d.Homing = &drives.Homing{Method: 19, Speed: 0.1}
			}
			if strings.Contains(c.with, "write") {
				d.Startup = []drives.Write{{Index: 0x208E, Size: 2, Value: 0x100}}
			}
			refused, text := verdict(&cell.Drives)
			if wantText(t, text, c.says, "joint 1 (base)"); refused != (c.want != drives.OK) {
				t.Errorf("refused is %t: %s", refused, text)
			}
			b := bench.New(t, cell, 1)
			if c.want != drives.OK {
				b.Fails(c.want)
				wantText(t, b.Trouble(), c.says)
				return
			}
			b.Still(b.Enable)
			b.Move(0.2, time.Second)
			b.Run(100 * time.Millisecond)
			if at := b.Plant.Truth(0).Position; math.Abs(at-1.2) > 1e-6 {
				t.Errorf("the joint went to %g: %s", at, b.Trouble())
			}
		})
	}
}

func TestScanChoosesWhatEachVendorsDriveNeeds(t *testing.T) {
	for file, want := range map[string]drives.Node{
		"elmo.dcf":            {Variant: "csp"},
		"pilz_prbt_0_1.dcf":   {Variant: "interpolated"},
		"schunk_0_63.dcf":     {Variant: "interpolated"},
		"technosoft_ipos.eds": {Variant: "interpolated", NodeGuarding: true},
	} {
		path := testkit.Shared(t, "drives/devices/"+file)
		synctest.Test(t, func(t *testing.T) {
			n := scanned(t, bench.New(t, cellOn(t, path)))[0]
			if n.Protocol != "cia402" || n.Variant != want.Variant || n.NodeGuarding != want.NodeGuarding || n.CountsPerTurn != 0 {
				t.Errorf("%s is found as %+v", file, n)
			}
		})
	}
}

func TestAFileThatCannotServeIsRefusedByName(t *testing.T) {
	folder := t.TempDir()
	for name, content := range map[string]string{
		"missing.eds": "",
		"letter.eds":  "Dear customer,\n",
		"io.eds":      "[1000]\nParameterName=Device type\nObjectType=7\nDataType=7\nAccessType=ro\nDefaultValue=0x00030191\n",
	} {
		path := filepath.Join(folder, name)
		if content != "" {
			if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		refused, text := verdict(&cellOn(t, path).Drives)
		if wantText(t, text, name, "joint 1 (base)"); !refused {
			t.Errorf("%s passes: %s", name, text)
		}
	}
}
