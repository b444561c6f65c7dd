package socketcan

import (
	"encoding/binary"
	"fmt"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/mdlayher/netlink"
	"go.einride.tech/can/pkg/candevice"
	"golang.org/x/sys/unix"
)

// Query describes a CAN interface. It does not run in the core.
func Query(name string) (Link, error) {
	iface, err := net.InterfaceByName(name)
	if err != nil {
		return Link{}, fmt.Errorf("there is no interface %q; \"ip link show\" lists those that exist", name)
	}
	if kind, ok := attribute(name, "type"); ok && kind != unix.ARPHRD_CAN {
		return Link{}, fmt.Errorf("%s is not a CAN interface", name)
	}
	link := Link{Up: iface.Flags&net.FlagUp != 0, FD: iface.MTU >= fdSize}
	if link.FD {
		link.DataBitRate = dataBitRate(iface.Index)
	}
	link.QueueLength, _ = attribute(name, "tx_queue_len")
	// An adapter that netlink cannot describe still carries frames.
	if device, err := candevice.New(name); err == nil {
		if info, err := device.Info(); err == nil {
			link.BitRate = int(info.BitTiming.Bitrate)
			link.Virtual = info.Type == candevice.VcanLinkType || info.Type == candevice.VxcanLinkType
			link.BusOff = info.State == candevice.StateBusOff
			mode := info.CtrlMode.Flags
			link.ListenOnly, link.OneShot = mode&unix.CAN_CTRLMODE_LISTENONLY != 0, mode&unix.CAN_CTRLMODE_ONE_SHOT != 0
			link.Loopback = mode&unix.CAN_CTRLMODE_LOOPBACK != 0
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

// dataBitRate asks netlink for what package candevice leaves out.
func dataBitRate(index int) int {
	table, err := syscall.NetlinkRIB(unix.RTM_GETLINK, unix.AF_UNSPEC)
	if err != nil {
		return 0
	}
	messages, _ := syscall.ParseNetlinkMessage(table)
	for _, m := range messages {
		if m.Header.Type == unix.RTM_NEWLINK && len(m.Data) > unix.SizeofIfInfomsg && int(binary.NativeEndian.Uint32(m.Data[4:])) == index {
			return findDataBitRate(m.Data[unix.SizeofIfInfomsg:])
		}
	}
	return 0
}

// findDataBitRate reads a link's attributes. The rate is the first field of a struct can_bittiming.
func findDataBitRate(attributes []byte) int {
	for _, kind := range []uint16{unix.IFLA_LINKINFO, unix.IFLA_INFO_DATA, unix.IFLA_CAN_DATA_BITTIMING} {
		list, _ := netlink.UnmarshalAttributes(attributes)
		i := slices.IndexFunc(list, func(a netlink.Attribute) bool { return a.Type&^netlink.Nested == kind })
		if i < 0 || len(list[i].Data) < 4 {
			return 0
		}
		attributes = list[i].Data
	}
	return int(binary.NativeEndian.Uint32(attributes))
}
