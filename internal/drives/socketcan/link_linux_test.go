package socketcan

import (
	"encoding/binary"
	"testing"

	"github.com/mdlayher/netlink"
)

// The numbers are those of linux/if_link.h and linux/can/netlink.h.
func TestTheDataBitRateIsFoundAmongALinksAttributes(t *testing.T) {
	timing := func(rate uint32) []byte {
		return append(binary.NativeEndian.AppendUint32(nil, rate), make([]byte, 28)...)
	}
	list := func(attributes ...netlink.Attribute) []byte {
		data, err := netlink.MarshalAttributes(attributes)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	link := func(settings ...netlink.Attribute) []byte {
		info := list(netlink.Attribute{Type: 1, Data: []byte("can\x00")}, netlink.Attribute{Type: 2 | netlink.Nested, Data: list(settings...)})
		return list(netlink.Attribute{Type: 3, Data: []byte("can0\x00")}, netlink.Attribute{Type: 18, Data: info})
	}
	nominal, data := netlink.Attribute{Type: 1, Data: timing(1_000_000)}, netlink.Attribute{Type: 9, Data: timing(5_000_000)}
	if fd, classic, cut := findDataBitRate(link(nominal, data)), findDataBitRate(link(nominal)), findDataBitRate(link(data)[:20]); fd != 5_000_000 || classic != 0 || cut != 0 {
		t.Errorf("CAN FD gives %d, classic %d, and a cut message %d", fd, classic, cut)
	}
}
