package socketcan

import (
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"

	"go.einride.tech/can/pkg/candevice"
	"golang.org/x/sys/unix"
)

// Link is how a CAN interface is set up.
type Link struct {
	Up          bool
	Virtual     bool // vcan or vxcan: it has no bit rate and no queue
	BitRate     int  // 0 if the interface does not say, as with serial adapters
	QueueLength int
}

// Query describes a CAN interface. It does not run in the core.
func Query(name string) (Link, error) {
	iface, err := net.InterfaceByName(name)
	if err != nil {
		return Link{}, fmt.Errorf("there is no interface %q; \"ip link show\" lists those that exist", name)
	}
	if kind, ok := attribute(name, "type"); ok && kind != unix.ARPHRD_CAN {
		return Link{}, fmt.Errorf("%s is not a CAN interface", name)
	}
	link := Link{Up: iface.Flags&net.FlagUp != 0}
	link.QueueLength, _ = attribute(name, "tx_queue_len")
	// An adapter that netlink cannot describe still carries frames.
	if device, err := candevice.New(name); err == nil {
		if info, err := device.Info(); err == nil {
			link.BitRate = int(info.BitTiming.Bitrate)
			link.Virtual = info.Type == candevice.VcanLinkType || info.Type == candevice.VxcanLinkType
		}
	}
	return link, nil
}

func attribute(iface, name string) (int, bool) {
	text, err := os.ReadFile("/sys/class/net/" + iface + "/" + name)
	if err != nil {
		return 0, false
	}
	value, err := strconv.Atoi(strings.TrimSpace(string(text)))
	return value, err == nil
}
