package drives_test

import (
	"testing"

	"armd/internal/drives"
)

// The figures follow from the field sizes in Linux's can/length.h, with the worst stuffing.
func TestAFramesTimeOnAnFDBus(t *testing.T) {
	const fast = drives.FD | drives.BitRateSwitch
	bus := drives.Bus{BitRate: 1_000_000, DataBitRate: 5_000_000}
	for want, f := range map[int]drives.Frame{
		40: {Flags: fast}, 56: {Flags: fast, Len: 8}, 72: {Flags: fast, Len: 16}, 89: {Flags: fast, Len: 24}, 169: {Flags: fast, Len: 64},
		79: {ID: drives.FlagExtended, Flags: fast, Len: 8}, 147: {Flags: drives.FD, Len: 8},
		135: {Len: 8}, 160: {ID: drives.FlagExtended, Len: 8}, 55: {ID: drives.FlagRemote, Len: 8},
	} {
		if got := bus.Bits(&f); got != want {
			t.Errorf("%v takes %d µs, want %d", f, got, want)
		}
	}
}
