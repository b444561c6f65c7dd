package canopen

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// ParseObject reads an address as manuals write it: a hexadecimal index such as 0x6041, 6041 or 6041h, and
// optionally a colon and a sub-index, which is decimal unless marked as hexadecimal. A full stop may
// stand for the colon, and 1018sub2 is read as device files mean it.
func ParseObject(text string) (Object, error) {
	indexText, subText, hasSub := strings.Cut(subSpellings.Replace(strings.ToLower(strings.TrimSpace(text))), ":")
	index, err := strconv.ParseUint(strings.TrimSuffix(strings.TrimPrefix(indexText, "0x"), "h"), 16, 16)
	var sub int64
	if err == nil && hasSub {
		sub, err = parseInteger(subText)
	}
	if err != nil || sub < 0 || sub > math.MaxUint8 {
		return Object{}, fmt.Errorf("%.40q is not an object; write its index in hexadecimal and any sub-index after a colon, as in 0x6041 or 0x1018:2", text)
	}
	return Object{uint16(index), uint8(sub)}, nil
}

var subSpellings = strings.NewReplacer(".", ":", "sub", ":0x")

// parseInteger takes decimal, 0x1F and 1Fh. A leading zero does not mean octal.
func parseInteger(text string) (int64, error) {
	text = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(text)), "−", "-")
	if digits := strings.TrimSuffix(strings.TrimPrefix(text, "0x"), "h"); digits != text {
		return strconv.ParseInt(digits, 16, 64)
	}
	return strconv.ParseInt(text, 10, 64)
}

// Type says how an object's bytes are written for people.
type Type string

// The names of the types.
var (
	NumberTypes = []string{"u8", "u16", "u32", "i8", "i16", "i32", "f32"} // these fit an expedited transfer
	Types       = slices.Concat(NumberTypes, []string{"text", "hex"})
)

// ParseType reads the name of a type.
func ParseType(name string) (Type, error) {
	if name = strings.ToLower(name); slices.Contains(Types, name) {
		return Type(name), nil
	}
	return "", fmt.Errorf("unknown type %.20q; the types are %s", name, strings.Join(Types, ", "))
}

// size is the length of a number in bytes, and 0 for text and hex.
func (t Type) size() int {
	bits, _ := strconv.Atoi(string(t[1:]))
	return bits / 8
}

// Encode turns a typed value into an object's bytes.
func (t Type) Encode(text string) ([]byte, error) {
	switch t {
	case "text":
		return []byte(text), nil
	case "hex":
		data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
		if err != nil {
			return nil, fmt.Errorf("%.40q is not pairs of hexadecimal digits", text)
		}
		return data, nil
	case "f32":
		value, err := strconv.ParseFloat(text, 32)
		if err != nil || math.IsNaN(value-value) {
			return nil, fmt.Errorf("%.40q is not a finite number that fits f32", text)
		}
		return binary.LittleEndian.AppendUint32(nil, math.Float32bits(float32(value))), nil
	}
	low, high := int64(0), int64(1)<<(8*t.size())-1
	if t[0] == 'i' {
		low, high = -high/2-1, high/2
	}
	value, err := parseInteger(text)
	if err != nil || value < low || value > high {
		return nil, fmt.Errorf("%.40q does not fit %s, which takes whole numbers from %d to %d", text, t, low, high)
	}
	return binary.LittleEndian.AppendUint32(nil, uint32(value))[:t.size()], nil
}

// Decode shows an object's bytes as a value of the type.
func (t Type) Decode(data []byte) (string, error) {
	size := t.size()
	switch {
	case t == "text":
		return strconv.Quote(strings.TrimRight(string(data), "\x00")), nil
	case t == "hex":
		return fmt.Sprintf("% X", data), nil
	case len(data) != size && !t.isPadded(data):
		return "", fmt.Errorf("the object has %d bytes, but %s has %d; read it without a type", len(data), t, size)
	}
	value, unused := Truncate(LittleEndian(data), uint8(size)), 32-8*size
	switch t[0] {
	case 'f':
		return fmt.Sprint(math.Float32frombits(value)), nil
	case 'i':
		return fmt.Sprint(int32(value<<unused) >> unused), nil
	}
	return fmt.Sprint(value), nil
}

// isPadded reports whether data is a value of the type from a node that sends four bytes without stating the size.
func (t Type) isPadded(data []byte) bool {
	value, unused := LittleEndian(data), 32-8*t.size()
	return len(data) == 4 && (value == value<<unused>>unused || t[0] == 'i' && int32(value) == int32(value<<unused)>>unused)
}

// Show presents bytes whose type is not known: a short value as a number in each likely way, a long one as text if it can be.
func Show(data []byte) string {
	if len(data) == 0 || len(data) > 4 {
		t := Type("text")
		if strings.ContainsFunc(strings.TrimRight(string(data), "\x00"), func(r rune) bool { return r < ' ' || r > '~' }) {
			t = "hex"
		}
		shown, _ := t.Decode(data)
		return shown
	}
	value, unused := LittleEndian(data), 32-8*len(data)
	shown := fmt.Sprintf("0x%0*X = %d", 2*len(data), value, value)
	if signed := int32(value<<unused) >> unused; signed < 0 {
		shown += fmt.Sprintf(", or %d if signed", signed)
	}
	return shown
}

// LittleEndian is the number in up to four bytes.
func LittleEndian(data []byte) uint32 {
	var padded [4]byte
	copy(padded[:], data)
	return binary.LittleEndian.Uint32(padded[:])
}
