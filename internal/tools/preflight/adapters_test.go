package preflight

import (
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"armd/internal/safety"
	"armd/internal/testkit"
)

func (w *world) symlink(path, target string) {
	w.files[path] = &fstest.MapFile{Data: []byte(target), Mode: fs.ModeSymlink}
}

// plug makes can0 a child of a device, as sysfs shows it.
func (w *world) plug(device, driver string) {
	delete(w.files, "sys/class/net/can0/type")
	w.symlink("sys/class/net/can0", "../../devices/"+device+"/net/can0")
	w.write("sys/devices/"+device+"/net/can0/type", "280")
	w.symlink("sys/devices/"+device+"/driver", "../../bus/drivers/"+driver)
}

func (w *world) thread(pid int, name string, priority int) {
	w.write(fmt.Sprintf("proc/%d/stat", pid), fmt.Sprintf(
		"%d (%s) S 2 0 0 0 -1 2129984 0 0 0 0 0 7 0 0 -51 0 1 0 98 0 0 18446744073709551615 0 0 0 0 0 0 0 2147483647 0 1 0 0 17 2 %d 1 0 0 0", pid, name, priority))
}

func TestWhatAdaptersAndExpandersReallyDo(t *testing.T) {
	const pci = "pci0000:00/0000:00:14.0"
	wired := func(w *world, takes time.Duration) {
		w.edit(`wiring = "none"`, "door = \"none\"\nenabling = \"none\"\nestop = { lines = [\"STOP\"] }")
		w.TimeLines = func(*safety.Wiring) (time.Duration, error) { return takes, nil }
	}
	for name, c := range map[string]struct {
		spoil func(*world)
		worst Verdict
		says  string
	}{
		"an achieved bit rate": {func(w *world) { w.link.BitRate = 999_999 }, OK, "runs at 999999 bit/s"},
		"one that is 0.6% off": {func(w *world) { w.link.BitRate = 994_000 }, Failed, "994000"},
		"bus-off":              {func(w *world) { w.link.BusOff = true }, Failed, "bus-off"},
		"listen-only":          {func(w *world) { w.link.ListenOnly = true }, Failed, "listen-only off"},
		"loopback":             {func(w *world) { w.link.Loopback = true }, Failed, "loopback off"},
		"one-shot":             {func(w *world) { w.link.OneShot = true }, Warning, "one-shot off"},
		"USB on a PC": {func(w *world) {
			w.plug(pci+"/usb1/1-2/1-2:1.0", "gs_usb")
			w.write("sys/devices/"+pci+"/msi_irqs/128", "msi")
			w.write("sys/devices/"+pci+"/irq", "16")
			w.thread(412, "irq/128-xhci_hcd", 50)
			w.thread(413, "irq/12-i8042", 0)
		}, OK, "irq/128-xhci_hcd at priority 50; if other real-time work runs here: chrt -f -p 85 412"},
		"USB on a board": {func(w *world) {
			w.plug("platform/xhci-hcd.0/usb3/3-1/3-1:1.0", "gs_usb")
			w.write("sys/kernel/irq/131/actions", "xhci-hcd:usb1")
			w.write("sys/kernel/irq/136/actions", "xhci-hcd:usb3")
			w.thread(90, "irq/131-xhci-hc", 50)
			w.thread(91, "irq/136-xhci-hc", 0)
		}, Warning, "→ chrt -f -p 85 91"},
		"an MCP2515": {func(w *world) {
			w.plug("platform/soc/fe204000.spi/spi_master/spi0/spi0.0", "mcp251x")
			w.write("sys/kernel/irq/56/actions", "spi0.0")
			w.thread(300, "irq/56-spi0.0", 50)
		}, Warning, "irq/56-spi0.0 at priority 50"},
		"slcan":           {func(w *world) { w.plug("virtual", "") }, Warning, "serial adapter"},
		"lines on a chip": {func(w *world) { wired(w, 3*time.Microsecond) }, OK, "about 3 µs"},
		"an I²C expander": {func(w *world) { wired(w, 900*time.Microsecond) }, Warning, "about 900 µs of each 1000 µs"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld()
			c.spoil(w)
			report := w.check(t)
			var text strings.Builder
			report.Print(&text)
			found := complaints(report)
			if testkit.WantText(t, text.String(), c.says); c.worst == OK && len(found) > 0 || c.worst != OK && (len(found) != 1 || found[0].Verdict != c.worst) {
				t.Errorf("want %s, got %+v", c.worst, found)
			}
		})
	}
}
