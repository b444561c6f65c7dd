package preflight

import (
	"fmt"
	"math"
	"strings"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/socketcan"
	"armd/internal/safety"
	"armd/internal/tools/bustest"
)

// checkLink compares a CAN interface with what the cell says of it.
func (m *Machine) checkLink(r *Report, bus drives.Bus) {
	name := bus.Interface
	unit, create := "armd-can@"+name, "plug its adapter in, then: "
	if strings.HasPrefix(name, "vcan") {
		unit, create = "armd-vcan@"+name, "ip link add "+name+" up type vcan; or for good: "
	}
	link, err := m.Link(name)
	switch {
	case !m.has("sys/class/net/%s", name):
		r.add("interface", Failed, name+" does not exist", create+"systemctl enable --now "+unit)
	case err != nil:
		r.add("interface", Failed, err.Error(), "name one that `ip link show type can` lists")
	case !link.Up && link.Virtual:
		r.add("interface", Failed, name+" is down", "ip link set "+name+" up")
	case !link.Up:
		r.add("interface", Failed, name+" is down", "systemctl enable --now "+unit)
	case link.Virtual && bus.DataBitRate > 0 && !link.FD:
		r.add("CAN FD", Failed, name+" carries only classic frames, and the cell needs CAN FD", "ip link set "+name+" down; ip link set "+name+" mtu 72 up")
	case link.Virtual:
		r.ok("interface", "%s is up; it is virtual, so there is no bit rate or queue length to check", name)
	default:
		r.ok("interface", "%s is up", name)
		change := func(setting string, value int) string {
			return fmt.Sprintf("write %s=%d to /etc/armd/%s.conf, then: systemctl restart %s", setting, value, name, unit)
		}
		checkBitRate(r, bus, link.BitRate, change("BITRATE", bus.BitRate))
		checkFD(r, bus, link, change("DATA_BITRATE", bus.DataBitRate))
		checkQueue(r, bus, link.QueueLength, change("TXQUEUELEN", bus.QueueLength))
		checkMode(r, name, link, unit)
		m.checkInterrupts(r, name)
	}
}

func checkMode(r *Report, name string, link socketcan.Link, unit string) {
	if link.BusOff {
		r.add("interface", Failed, name+" is bus-off", "check the wiring, termination and bit rates, then: systemctl restart "+unit)
	}
	for _, mode := range []struct {
		on           bool
		verdict      Verdict
		word, effect string
	}{
		{link.ListenOnly, Failed, "listen-only", "no frame of armd's is sent"},
		{link.Loopback, Failed, "loopback", "it hears itself, and perhaps not the drives"},
		{link.OneShot, Warning, "one-shot", "a frame that loses arbitration is lost"},
	} {
		if mode.on {
			r.add("interface", mode.verdict, fmt.Sprintf("%s is in %s mode, so %s", name, mode.word, mode.effect),
				fmt.Sprintf("ip link set %s down; ip link set %[1]s up type can %s off", name, mode.word))
		}
	}
}

// sameRate allows for the kernel, which reports the bit rate that the controller's clock achieves.
func sameRate(achieved, wanted int) bool {
	return math.Abs(float64(achieved-wanted)) <= 0.005*float64(wanted)
}

func checkBitRate(r *Report, bus drives.Bus, rate int, remedy string) {
	switch {
	case sameRate(rate, bus.BitRate):
		r.ok("bit rate", "%s runs at %d bit/s", bus.Interface, rate)
	case rate == 0:
		r.add("bit rate", Warning, bus.Interface+" does not report its bit rate",
			fmt.Sprintf("make sure that the adapter is set to %d bit/s", bus.BitRate))
	default:
		r.add("bit rate", Failed, fmt.Sprintf("%s runs at %d bit/s, and the cell says %d", bus.Interface, rate, bus.BitRate), remedy)
	}
}

// checkFD lets a classic bus be on an interface that is set to CAN FD, which carries both kinds.
func checkFD(r *Report, bus drives.Bus, link socketcan.Link, remedy string) {
	switch {
	case bus.DataBitRate == 0:
	case !link.FD:
		r.add("CAN FD", Failed, bus.Interface+" is set to classic CAN, and the cell needs CAN FD", "use an adapter that has CAN FD, and "+remedy)
	case link.DataBitRate == 0:
		r.add("CAN FD", Warning, bus.Interface+" does not report its data bit rate", fmt.Sprintf("make sure that the adapter is set to %d bit/s", bus.DataBitRate))
	case !sameRate(link.DataBitRate, bus.DataBitRate):
		r.add("CAN FD", Failed, fmt.Sprintf("%s sends data at %d bit/s, and the cell says %d", bus.Interface, link.DataBitRate, bus.DataBitRate), remedy)
	default:
		r.ok("CAN FD", "%s sends data at %d bit/s", bus.Interface, link.DataBitRate)
	}
}

func checkQueue(r *Report, bus drives.Bus, length int, remedy string) {
	detail := fmt.Sprintf("%s queues %d frames", bus.Interface, length)
	switch {
	case length < bus.QueueLength:
		r.add("queue length", Failed, fmt.Sprintf("%s, and the cell counts on %d", detail, bus.QueueLength), remedy)
	case length > bus.QueueLength:
		r.add("queue length", Warning, fmt.Sprintf("%s, not %d, so a blocked bus is noticed later", detail, bus.QueueLength), remedy)
	default:
		r.ok("queue length", "%s", detail)
	}
}

// checkLines finds each GPIO line of the wiring, and times them if all are free.
func (m *Machine) checkLines(r *Report, wiring *safety.Wiring, period time.Duration) {
	pins := append(wiring.InputPins(), wiring.OutputPins()...)
	if len(pins) == 0 {
		r.ok("GPIO lines", "the cell uses none")
		return
	}
	failed := r.Count(Failed)
	for _, pin := range pins {
		if err := m.TryLine(pin); err != nil {
			r.addError("GPIO line", Failed, err.Error())
		} else {
			r.ok("GPIO line", "%s: %s is there and free", pin.Role, pin.Line)
		}
	}
	if r.Count(Failed) > failed {
		return
	}
	took, err := m.TimeLines(wiring)
	detail := fmt.Sprintf("the lines take about %d µs of each %d µs cycle", took.Microseconds(), period.Microseconds())
	switch {
	case err != nil:
		r.add("GPIO time", Failed, "the lines cannot be read: "+err.Error(), "check the chip, and that no line is named twice")
	case took.Seconds() > bustest.LinesShare*period.Seconds():
		r.add("GPIO time", Warning, detail+", as those of an expander on I²C do, whose failed writes Linux does not report",
			"wire the safety lines to the processor's own pins, or lower the loop's rate")
	default:
		r.ok("GPIO time", "%s", detail)
	}
}
