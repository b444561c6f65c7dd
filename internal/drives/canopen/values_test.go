package canopen

import (
	"fmt"
	"testing"
)

func TestObjectsAreReadAsManualsWriteThem(t *testing.T) {
	for text, want := range map[string]Object{
		"0x6041": {0x6041, 0}, "6041": {0x6041, 0}, "60C2h:02": {0x60C2, 2}, " 0X1018:0x0A ": {0x1018, 10}, "1a00:010": {0x1A00, 10},
		"1018.2": {0x1018, 2}, "1018sub0A": {0x1018, 10},
	} {
		if got, err := ParseObject(text); got != want || err != nil {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "0x", "16041", "6041:256", "6041:-1", "6041:", "status"} {
		if got, err := ParseObject(text); err == nil {
			t.Errorf("%q gives %v", text, got)
		}
	}
}

func TestValuesBecomeBytesAndBack(t *testing.T) {
	for _, c := range []struct{ kind, typed, bytes, shown string }{
		{"u8", "255", "FF", "255"},
		{"i8", "−3", "FD", "-3"},
		{"u16", "0x1F", "1F00", "31"},
		{"i16", "-32768", "0080", "-32768"},
		{"u32", "010", "0A000000", "10"},
		{"i32", "-2", "FEFFFFFF", "-2"},
		{"f32", "1.5", "0000C03F", "1.5"},
		{"text", "save", "73617665", `"save"`},
		{"hex", "01 ab", "01AB", "01 AB"},
	} {
		data, err := Type(c.kind).Encode(c.typed)
		if fmt.Sprintf("%X", data) != c.bytes || err != nil {
			t.Errorf("%s %s gives %X, %v", c.kind, c.typed, data, err)
		}
		if shown, err := Type(c.kind).Decode(data); shown != c.shown || err != nil {
			t.Errorf("%s %X shows as %s, %v", c.kind, data, shown, err)
		}
	}
}

func TestValuesThatDoNotFitAreRefused(t *testing.T) {
	for _, c := range [][2]string{{"u8", "256"}, {"u8", "-1"}, {"i8", "128"}, {"i8", "-129"}, {"u32", "1.5"}, {"f32", "NaN"}, {"f32", "1e39"}, {"hex", "ABC"}} {
		if data, err := Type(c[0]).Encode(c[1]); err == nil {
			t.Errorf("%v gives %X", c, data)
		}
	}
	if shown, err := Type("u32").Decode([]byte{1, 2}); err == nil {
		t.Errorf("two bytes show as the u32 %s", shown)
	}
}

func TestFourBytesAreNotCutDownToASmallerType(t *testing.T) {
	for _, c := range []struct{ kind, data, shown string }{
		{"u8", "\x07\x00\x00\x00", "7"}, {"i8", "\xFD\x00\x00\x00", "-3"}, {"i8", "\xFD\xFF\xFF\xFF", "-3"},
		{"u8", "\x00\x00\x70\xFE", ""}, {"u16", "\xFD\xFF\xFF\xFF", ""}, {"i16", "\x01\x00\x01\x00", ""},
	} {
		if shown, err := Type(c.kind).Decode([]byte(c.data)); shown != c.shown || (err != nil) != (c.shown == "") {
			t.Errorf("% X as %s gives %q, %v", c.data, c.kind, shown, err)
		}
	}
}

func TestBytesOfUnknownType(t *testing.T) {
	for data, want := range map[string]string{
		"\x37\x06": "0x0637 = 1591", "\xFD": "0xFD = 253, or -3 if signed", "EPOS4\x00": `"EPOS4"`, "\x1B[2J\x00\x01": "1B 5B 32 4A 00 01",
	} {
		if got := Show([]byte(data)); got != want {
			t.Errorf("%q shows as %s, not %s", data, got, want)
		}
	}
}
