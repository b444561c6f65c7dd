package sim402_test

import (
	"testing"

	"armd/internal/testkit"
)

func TestAVendorsDictionaryTakesThePlaceOfTheBuiltInOne(t *testing.T) {
	const noObject, noSub, notAllowed = 0x06020000, 0x06090011, 0x06090030
	type aborts struct{ syncPeriod, onLostLink, consumer, cyclicMode uint32 }
	for name, want := range map[string]aborts{
		"elmo.dcf":            {},
		"pilz_prbt_0_1.dcf":   {syncPeriod: noObject, onLostLink: noObject, cyclicMode: notAllowed},
		"schunk_0_63.dcf":     {syncPeriod: noObject, onLostLink: noObject, cyclicMode: notAllowed},
		"technosoft_ipos.eds": {consumer: noObject, cyclicMode: notAllowed},
	} {
		drive := node1()
		drive.DeviceFile = testkit.Shared(t, "drives/devices/"+name)
		b := boot(t, drive, 0)
		got := aborts{b.try(0x1006, 0, 4, 1000), b.try(0x6007, 0, 2, 1), b.try(0x1016, 1, 4, 0x7F0064), b.try(0x6060, 0, 1, 8)}
		if got != want {
			t.Errorf("%s: aborts %08X, want %08X", name, got, want)
		}
	}
}
