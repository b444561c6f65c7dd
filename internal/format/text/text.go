// Package text reads the text files that people save, whatever editor saved them, and
// words the errors about them.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxSize is the largest file that is read, in bytes.
const MaxSize = 16 << 20

// ErrTooLarge is the cause when a file is over MaxSize.
var ErrTooLarge = error(tooLarge(MaxSize))

// tooLarge is a limit in bytes that a file has passed.
type tooLarge int

func (limit tooLarge) Error() string {
	return fmt.Sprintf("the file is larger than the limit of %d MB", limit>>20)
}

// ReadFile reads and decodes a file. Its errors are of type *Error.
func ReadFile(path string) (string, error) { return ReadFileUpTo(path, MaxSize) }

// ReadFileUpTo is ReadFile for a kind of file that has a limit of its own, in bytes.
func ReadFileUpTo(path string, limit int) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", IOError(path, err)
	}
	defer file.Close()
	return readUpTo(path, file, limit)
}

// Read reads r to its end, or to MaxSize, and decodes it. Errors call it by name.
func Read(name string, r io.Reader) (string, error) { return readUpTo(name, r, MaxSize) }

func readUpTo(name string, r io.Reader, limit int) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if err != nil {
		return "", IOError(name, err)
	}
	content, err := decodeUpTo(data, limit)
	if err != nil {
		return "", &Error{File: name, Err: err}
	}
	return content, nil
}

// IOError is an Error for a failed read or write. It drops the operation and the path from err.
func IOError(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return &Error{File: name, Err: err}
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode turns a file's bytes into UTF-8 with \n line ends and no byte-order mark.
// It recognises UTF-8, UTF-16 and UTF-32. Anything else is in the code page that its
// XML declaration names, or else is read as Windows-1252 unless it is plainly Shift JIS.
func Decode(data []byte) (string, error) { return decodeUpTo(data, MaxSize) }

func decodeUpTo(data []byte, limit int) (string, error) {
	if len(data) > limit {
		return "", tooLarge(limit)
	}
	data, err := detect(data).NewDecoder().Bytes(data)
	if err != nil {
		return "", fmt.Errorf("the text cannot be decoded (%w): save it as UTF-8", err)
	}
	data = bytes.TrimRight(data, "\x00\x1a") // padding, and the end-of-file mark of DOS
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("this is not a text file: save it as plain text, in UTF-8")
	}
	return lineEnds.Replace(strings.TrimLeft(string(data), "\ufeff")), nil
}

var xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)["']`)

// detect tells the encoding of data. Its decoder keeps a byte-order mark as U+FEFF.
func detect(data []byte) encoding.Encoding {
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case begins("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case begins("\xff\xfe"), mostlyZero(data, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case begins("\xfe\xff"), mostlyZero(data, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case begins("\xef\xbb\xbf"), utf8.Valid(data):
		return unicode.UTF8
	}
	if match := xmlEncoding.FindSubmatch(data[:min(len(data), 200)]); match != nil {
		declared, err := htmlindex.Get(string(match[1]))
		if err == nil && !bytes.HasPrefix(bytes.ToLower(match[1]), []byte("utf")) {
			return declared
		}
	}
	if hidesBackslash(data) {
		return japanese.ShiftJIS
	}
	return charmap.Windows1252
}

// hidesBackslash spots a Shift JIS character whose second byte is that of a backslash. Other
// code pages, read as Windows-1252, garble only their own letters; this would break the syntax.
func hidesBackslash(data []byte) bool {
	for i := 1; i < len(data); i++ {
		if data[i] == '\\' && data[i-1] >= 0x81 && data[i-1] <= 0x9f {
			return true
		}
	}
	return false
}

// mostlyZero spots UTF-16 without a mark: in most of the leading pairs of bytes, the
// one at the given index is zero and the other is not.
func mostlyZero(data []byte, index int) bool {
	pairs, zeros := min(len(data), 512)/2, 0
	for i := range pairs {
		if data[2*i+index] == 0 && data[2*i+1-index] != 0 {
			zeros++
		}
	}
	return 2*zeros > pairs
}

// Printable reports whether a name is safe to show: it has no line ends, terminal escapes
// or other control characters. Joiners and soft hyphens are part of ordinary writing.
func Printable(name string) bool {
	return !strings.ContainsFunc(name, func(r rune) bool {
		return !strconv.IsGraphic(r) && !strings.ContainsRune("\u00ad\u200c\u200d", r)
	})
}

// NewReader decodes a stream as it comes, judging its encoding by the first bytes. It keeps
// line ends and any byte-order mark, and has no limit of size.
func NewReader(r io.Reader) io.Reader {
	buffered := bufio.NewReaderSize(r, 64<<10)
	_, _ = buffered.Peek(2) // an error comes again with the first read
	first, _ := buffered.Peek(buffered.Buffered())
	if enc := detect(first); enc != unicode.UTF8 && enc != charmap.Windows1252 {
		return enc.NewDecoder().Reader(buffered)
	}
	return buffered
}
