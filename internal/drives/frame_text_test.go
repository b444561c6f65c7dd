package drives_test

import (
	"strings"
	"testing"

	"armd/internal/drives"
	"armd/internal/testkit"
)

func TestFramesAreReadAsCandumpLogsThem(t *testing.T) {
	for text, want := range map[string]drives.Frame{
		"080#":        {ID: 0x80},
		"201#0F00":    {ID: 0x201, Len: 2, Data: [64]byte{0x0F}},
		"00C#R":       {ID: 0xC | drives.FlagRemote},
		"001##1FF00":  {ID: 1, Len: 2, Flags: drives.FD | drives.BitRateSwitch, Data: [64]byte{0xFF}},
		"0000007F#01": {ID: 0x7F | drives.FlagExtended, Len: 1, Data: [64]byte{1}},
		"20000040#":   {ID: drives.FlagError | drives.ErrorBusOff},
	} {
		if got, err := drives.ParseFrame(text); got != want || err != nil || got.String() != text {
			t.Errorf("%s is read as %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"181": `no "#"`, "800#": "identifier", "81#": "identifier", "+81#": "identifier", "40000000#": "identifier",
		"181#0": "pairs", "181#R9": "remote", "181##": "flags",
		"181#" + strings.Repeat("00", 9): "the most is 8", "181##0" + strings.Repeat("00", 9): "only 12",
	} {
		_, err := drives.ParseFrame(text)
		testkit.WantError(t, err, want)
	}
}
