package eds

import (
	_ "embed"
	"reflect"
	"strings"
	"testing"
)

//go:embed testdata/small.eds
var small string

func TestEveryFormOfObjectIsRead(t *testing.T) {
	number := func(n int64) Value { return Value{Given: true, Number: n} }
	want := &File{Vendor: "Müller; Söhne", Product: "Servo 1", Objects: []Object{
		{Index: 0x1000, Name: "Device type", Type: Uint32, Access: ReadOnly, Default: number(0x20192)},
		{Index: 0x1008, Name: "Name", Type: VisibleString, Access: Constant, Default: Value{Given: true, Text: "Servo; mark 1"}},
		{Index: 0x1016, Name: "Consumer heartbeat", Type: Uint8, Access: ReadOnly, Default: number(2)},
		{Index: 0x1016, Sub: 1, Name: "Consumer heartbeat", Type: Uint32, Access: ReadWrite},
		{Index: 0x1016, Sub: 2, Name: "Consumer heartbeat", Type: Uint32, Access: ReadWrite},
		{Index: 0x1400, Sub: 1, Type: Uint32, Access: ReadWrite,
			Default: Value{Given: true, Number: 0x200, AddNode: true}, Configured: Value{Given: true, Number: 0x300, AddNode: true}},
		{Index: 0x2000, Type: Real32, Access: ReadWrite, Default: number(0x3FC00000)},
		{Index: 0x60C2, Sub: 2, Type: Int8, Access: ReadWriteOutput, Mappable: true, Default: number(-3), Low: number(-6)},
	}}
	for name, text := range map[string]string{
		"plain":  small,
		"CRLF":   strings.ReplaceAll(small, "\n", "\r\n"),
		"spaced": strings.ReplaceAll(small, "=", " =\t"),
	} {
		got, err := Parse("small.eds", text)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v\nwant %+v", name, got, err, want)
		}
	}
	if id := want.Find(0x1400, 1).Default.For(5); id != 0x205 {
		t.Errorf("node 5's identifier is %#x, want 0x205", id)
	}
	if o := want.Find(0x1400, 2); o != nil {
		t.Errorf("found %+v, which the file does not define", o)
	}
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	const object = "[1000]\nDataType=7\nAccessType=ro\n"
	for text, want := range map[string]string{
		"":                                 "x.eds:1: no object",
		"<?xml version='1.0'?>":            "x.eds:1: expected [section]",
		"[FileInfo]\n[1000":                "x.eds:2: the section name",
		"[1000]\nAccessType=ro":            "x.eds:1: [1000] has no DataType",
		"[1000]\nDataType=7\nAccessType=r": `x.eds:3: AccessType "r"`,
		object + "DefaultValue=12,5":       `x.eds:4: DefaultValue is "12,5"`,
		object + "CompactSubObj=255":       "x.eds:4: CompactSubObj",
		object + object:                    "x.eds:4: object 0x1000:0 was already defined at line 1",
	} {
		if _, err := Parse("x.eds", text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s…", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(small)
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Parse("fuzz.eds", text)
		if err != nil {
			return
		}
		for i, o := range file.Objects {
			if file.Find(o.Index, o.Sub) != &file.Objects[i] {
				t.Fatalf("%s is listed but not found", o.Address())
			}
		}
	})
}
