package text

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"armd/internal/testkit"
)

func encode(t *testing.T, enc encoding.Encoding, content string) string {
	t.Helper()
	encoded, err := enc.NewEncoder().String(content)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestEncodingsAndLineEndsChangeNothing(t *testing.T) {
	const western = "name = \"Größe\"\nalpha = \"90°\"\n"
	for _, c := range []struct {
		enc  encoding.Encoding
		want string
	}{
		{unicode.UTF8, western}, {unicode.UTF8BOM, western}, {charmap.Windows1252, western},
		{unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), western}, {unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), western},
		{unicode.UTF16(unicode.BigEndian, unicode.UseBOM), western}, {unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), western},
		{utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), western},
		{charmap.Windows1251, "<?xml version='1.0' encoding='windows-1251'?>\n<robot name='рука'/>"},
		{japanese.ShiftJIS, "name = \"ソフト\"\n"},
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			got, err := Decode([]byte(encode(t, c.enc, strings.ReplaceAll(c.want, "\n", end))))
			if got != c.want || err != nil {
				t.Errorf("%v with %q: %q, %v", c.enc, end, got, err)
			}
		}
	}
}

func TestWhatIsNotATextFileIsRefused(t *testing.T) {
	_, err := Read("big", strings.NewReader(strings.Repeat(" ", MaxSize+1)))
	if !errors.Is(err, ErrTooLarge) {
		t.Errorf("a file over the limit gives %v", err)
	}
	_, err = Read("book.xlsx", strings.NewReader("PK\x03\x04\x14\x00\x06\x00\x08\x01\x02\x03\x04\x05\x06\x07"))
	testkit.WantError(t, err, "book.xlsx: this is not a text file")
	_, err = ReadFile(t.TempDir())
	testkit.WantError(t, err, "is a directory")
}

func TestStreamIsDecodedAsItComes(t *testing.T) {
	source := strings.NewReader(encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "{\"q\":[1]}\n"))
	if got, err := io.ReadAll(NewReader(iotest.OneByteReader(source))); string(got) != "\ufeff{\"q\":[1]}\n" || err != nil {
		t.Errorf("%q, %v", got, err)
	}
}

func TestSuggest(t *testing.T) {
	known := []string{"velocity", "jerk"}
	for word, want := range map[string]string{
		"veloctiy": `did you mean "velocity"?`, "JERK": `did you mean "jerk"?`, "speed": "choose from velocity, jerk",
	} {
		if got := Suggest(word, known); got != want {
			t.Errorf("%s: %s", word, got)
		}
	}
}

func TestPrintable(t *testing.T) {
	for name, want := range map[string]bool{"軸 1": true, "soft\u00adhyphen": true, "red\x1b[31m": false, "two\nlines": false, "\u202eevil": false} {
		if Printable(name) != want {
			t.Errorf("%q: want %v", name, want)
		}
	}
}
