package preflight

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"

	"armd/configs"
	"armd/internal/config"
	"armd/internal/drives/socketcan"
	"armd/internal/safety"
	"armd/internal/testkit"
)

const cellFile = `robot = "arm.toml"
[loop]
cpu = 3
[safety]
wiring = "none"
[[bus]]
interface = "can0"
[[drive]]
joint = "turn"
bus = "can0"
node = 1
offset = 0
brake_release = "20ms"
brake_engage = "20ms"
counts_per_turn = 1000000
brake = "drive"
`

const robotFile = `convention = "dh"
[[joint]]
name = "turn"
a = 0.3
min = -2
max = 2
velocity = 1
acceleration = 5
jerk = 50
` + linkEntry

const linkEntry = `[[link]]
name = "boom"
joint = "turn"
capsules = [{ from = [0, 0, 0], radius = 0.1 }]
`

// world is a cell and a machine that are both as they should be, until a test spoils one.
type world struct {
	Machine
	files       fstest.MapFS
	link        socketcan.Link
	cell, robot string
}

func newWorld() *world {
	w := &world{files: fstest.MapFS{}, link: socketcan.Link{Up: true, BitRate: 1_000_000, QueueLength: 10}, cell: cellFile, robot: robotFile}
	w.Machine = Machine{
		Root: w.files, TryPriority: func(int) error { return nil }, TryCPU: func(int) error { return nil },
		MayLockMemory: func() bool { return true }, TryLine: func(safety.Pin) error { return nil },
		Link: func(string) (socketcan.Link, error) { return w.link, nil },
	}
	w.write("sys/class/net/can0/type", "280")
	w.write("proc/sys/kernel/version", "#1 SMP PREEMPT_RT Debian")
	w.write(cpuFolder+"online", "0-3")
	w.write(cpuFolder+"isolated", "1,2-3")
	w.write(cpuFolder+"cpu0/cpufreq/scaling_governor", "powersave")
	w.write(cpuFolder+"cpu3/cpufreq/scaling_governor", "performance")
	return w
}

func (w *world) write(path, text string) { w.files[path] = &fstest.MapFile{Data: []byte(text + "\n")} }

func (w *world) edit(old, with string) { w.cell = strings.Replace(w.cell, old, with, 1) }

func (w *world) check(t *testing.T) Report {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{"cell.toml": w.cell, "arm.toml": w.robot} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return w.Check(config.LoadCell(filepath.Join(dir, "cell.toml")))
}

// complaints leaves out what is fine, and the warning that every cell without wiring gets.
func complaints(r Report) Report {
	return slices.DeleteFunc(slices.Clone(r), func(f Finding) bool { return f.Verdict == OK || f.Check == "safety wiring" })
}

func TestASoundMachinePassesEveryCheck(t *testing.T) {
	report := newWorld().check(t)
	if len(complaints(report)) > 0 || report.Err() != nil {
		t.Fatalf("%+v", complaints(report))
	}
	var text strings.Builder
	report.Print(&text)
	for _, check := range []string{"cell file", "bus budget", "interface", "bit rate", "queue length", "GPIO", "real-time kernel", "scheduling", "memory lock", "CPU isolation", "CPU governor"} {
		if !strings.Contains(text.String(), "ok       "+check) {
			t.Errorf("no word on %s in:\n%s", check, &text)
		}
	}
}

func TestADeviceFileTellsWhetherItsDriveWillDo(t *testing.T) {
	const mode7 = `mode = "interpolated"`
	for _, c := range []struct {
		file, keys string
		fails      bool
		says       []string
	}{
		{"elmo.dcf", "", false, []string{"ok       device file", `it can run in mode "csp"`}},
		{"schunk_0_63.dcf", mode7, false, []string{"warning  device file", "no object 0x605A"}},
		{"schunk_0_63.dcf", "", true, []string{"failed   device file", "but not csp", "→ choose one that it has"}},
		{"technosoft_ipos.eds", mode7, true, []string{"0x1016", "→ use a drive that can"}},
		{"SOURCES.tsv", "", true, []string{"SOURCES.tsv", "→ give device_file"}},
	} {
		w := newWorld()
		w.cell += fmt.Sprintf("device_file = %q\n%s\n", testkit.Shared(t, "drives/devices/"+c.file), c.keys)
		report := w.check(t)
		var text strings.Builder
		report.Print(&text)
		if testkit.WantText(t, text.String(), c.says...); (report.Err() != nil) != c.fails {
			t.Errorf("%s %s: the report's error is %v", c.file, c.keys, report.Err())
		}
	}
}

func TestEachDefectIsNamedWithItsRemedy(t *testing.T) {
	denied := func(int) error { return syscall.EPERM }
	for name, c := range map[string]struct {
		spoil   func(*world)
		verdict Verdict
		says    string
	}{
		"unknown key": {func(w *world) { w.edit("cpu =", "cpus =") }, Failed, "cell.toml:3"},
		"over budget": {func(w *world) { w.edit(`"can0"`, "\"can0\"\nbitrate = 125000") }, Failed, "bus budget"},
		"no drives":   {func(w *world) { w.cell, _, _ = strings.Cut(w.cell, "[[bus]]") }, Failed, "[[drive]]"},
		"no capsules": {func(w *world) { w.robot = strings.Replace(w.robot, linkEntry, "", 1) }, Warning, "unguarded"},
		"self off":    {func(w *world) { w.robot += "[collision]\nself = false" }, Warning, "unguarded"},
		"no jerk":     {func(w *world) { w.robot = strings.Replace(w.robot, "jerk = 50", "", 1) }, Failed, "jerk"},
		"no brake": {func(w *world) {
			w.edit("brake_release = \"20ms\"\nbrake_engage = \"20ms\"\n", "")
			w.edit(`"drive"`, `"none"`)
		}, Warning, "no brake"},
		"no interface": {func(w *world) { w.cell = strings.ReplaceAll(w.cell, "can0", "vcan7") }, Failed, "armd-vcan@vcan7"},
		"link down":    {func(w *world) { w.link.Up = false }, Failed, "armd-can@can0"},
		"not CAN": {func(w *world) {
			w.Link = func(string) (socketcan.Link, error) { return w.link, errors.New("not CAN") }
		}, Failed, "type can"},
		"wrong bit rate": {func(w *world) { w.link.BitRate = 500_000 }, Failed, "BITRATE=1000000"},
		"serial adapter": {func(w *world) { w.link.BitRate = 0 }, Warning, "1000000 bit/s"},
		"short queue":    {func(w *world) { w.link.QueueLength = 4 }, Failed, "TXQUEUELEN=10"},
		"long queue":     {func(w *world) { w.link.QueueLength = 1000 }, Warning, "TXQUEUELEN=10"},
		"line in use": {func(w *world) {
			w.edit(`wiring = "none"`, "door = \"none\"\nenabling = \"none\"\nestop = { lines = [\"STOP\"] }")
			w.TryLine = func(safety.Pin) error { return errors.New("STOP is in use; stop its user") }
		}, Failed, "→ stop its user"},
		"ordinary kernel": {func(w *world) { w.write("proc/sys/kernel/version", "#1 SMP PREEMPT_DYNAMIC") }, Warning, "linux-image-rt"},
		"no priority":     {func(w *world) { w.TryPriority = denied }, Failed, "rtprio"},
		"waived":          {func(w *world) { w.TryPriority = denied; w.edit("[loop]", "[loop]\nrequire_realtime = false") }, Warning, "rtprio"},
		"rationed":        {func(w *world) { w.TryPriority = denied; w.write("sys/fs/cgroup/cpu/cpu.rt_runtime_us", "0") }, Failed, "RT_GROUP_SCHED"},
		"no memory lock":  {func(w *world) { w.MayLockMemory = func() bool { return false } }, Failed, "memlock"},
		"no such CPU":     {func(w *world) { w.TryCPU = denied }, Failed, "counting from 0"},
		"not isolated":    {func(w *world) { w.write(cpuFolder+"isolated", "") }, Warning, "isolcpus=3"},
		"other isolated":  {func(w *world) { w.write(cpuFolder+"isolated", "2") }, Warning, "set cpu = 2"},
		"slow governor":   {func(w *world) { w.write(cpuFolder+"cpu3/cpufreq/scaling_governor", "schedutil") }, Warning, "default_governor=performance"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld()
			c.spoil(w)
			found := complaints(w.check(t))
			var text strings.Builder
			found.Print(&text)
			if len(found) != 1 || found[0].Verdict != c.verdict || found[0].Remedy == "" || !strings.Contains(text.String(), c.says) {
				t.Errorf("want one %s with a remedy and %q, got:\n%s", c.verdict, c.says, &text)
			}
			if (found.Err() != nil) != (c.verdict == Failed) {
				t.Errorf("the report's error is %v", found.Err())
			}
		})
	}
}

func TestACellOnCANFDNeedsALinkThatHasIt(t *testing.T) {
	for says, link := range map[string]socketcan.Link{
		"failed   CAN FD           can0 is set to classic CAN":     {},
		"write DATA_BITRATE=5000000 to /etc/armd/can0.conf":        {FD: true, DataBitRate: 2_000_000},
		"warning  CAN FD           can0 does not report":           {FD: true},
		"ok       CAN FD           can0 sends data at 5000000 bit": {FD: true, DataBitRate: 5_000_000},
		"ip link set can0 mtu 72 up":                               {Virtual: true},
	} {
		w := newWorld()
		w.cell, _ = configs.Arm("openarm")
		w.link.FD, w.link.DataBitRate, w.link.Virtual = link.FD, link.DataBitRate, link.Virtual
		var text strings.Builder
		w.check(t).Print(&text)
		testkit.WantText(t, text.String(), says, "8 × 56 µs command + 8 × 56 µs answer = 896 µs")
	}
}
