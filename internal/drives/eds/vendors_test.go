package eds

import (
	"testing"

	"armd/internal/format/text"
	"armd/internal/testkit"
)

func TestVendorsFilesParse(t *testing.T) {
	type facts struct {
		vendor    string
		variables int   // the file's AccessType lines, but for those in the heading of a record
		modes     Value // 0x6502
		firstTPDO int64 // on node 5
	}
	modes := func(bits int64) Value { return Value{Given: true, Number: bits} }
	for name, want := range map[string]facts{
		"elmo.dcf":            {"Elmo Motion Control", 458, Value{}, 0x185},
		"pilz_prbt_0_1.dcf":   {"Pilz GmbH & Co. KG", 210, modes(0x43), 0x185},
		"schunk_0_63.dcf":     {"SCHUNK GmbH & Co. KG", 206, modes(0x43), 0x185},
		"technosoft_ipos.eds": {"Technosoft", 344, modes(0x1F0065), 0x185},
	} {
		content, err := text.ReadFile(testkit.Shared(t, "drives/devices/"+name))
		if err != nil {
			t.Fatal(err)
		}
		file, err := Parse(name, content)
		if err != nil {
			t.Fatal(err)
		}
		if got := (facts{file.Vendor, len(file.Objects), file.Find(0x6502, 0).Default, file.Find(0x1800, 1).Default.For(5)}); got != want {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}
