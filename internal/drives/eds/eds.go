// Package eds reads CANopen electronic data sheets (EDS) and device configuration files (DCF):
// a vendor's description of a drive's object dictionary.
//
// Nothing here runs in the core.
package eds

import (
	"cmp"
	"fmt"
	"slices"
)

// File is a parsed data sheet.
type File struct {
	Vendor  string
	Product string
	// Objects holds every variable, sorted by index and sub-index. A plain object has sub-index 0.
	Objects []Object
}

// Object is one variable of the dictionary.
type Object struct {
	Index    uint16
	Sub      uint8
	Name     string
	Type     DataType
	Access   Access
	Mappable bool // it may be carried in a PDO

	Default    Value // what the drive holds when it leaves the factory
	Configured Value // a DCF's ParameterValue: what one integrator's master wrote at start-up
	Low, High  Value
}

// Value is what the drive can be expected to hold. A configured value counts where it cannot be one master's
// passing choice: for want of a default, in a read-only object, and for the units, which a drive keeps.
func (o *Object) Value() Value {
	isUnit := o.Index >= 0x60A8 && o.Index <= 0x60AA
	if o.Configured.Given && (!o.Default.Given || !o.Access.Writable() || isUnit) {
		return o.Configured
	}
	return o.Default
}

// Address spells the object's place as 0x6040:0.
func (o *Object) Address() string { return fmt.Sprintf("0x%04X:%d", o.Index, o.Sub) }

// Find returns the variable at index:sub, or nil if the drive lacks it.
func (f *File) Find(index uint16, sub uint8) *Object {
	at, found := slices.BinarySearchFunc(f.Objects, Object{Index: index, Sub: sub}, byAddress)
	if !found {
		return nil
	}
	return &f.Objects[at]
}

func byAddress(a, b Object) int {
	return cmp.Or(cmp.Compare(a.Index, b.Index), cmp.Compare(a.Sub, b.Sub))
}

// Value is a default, a configured value or a limit. Vendors often leave them out.
type Value struct {
	Given bool
	// Number is the value of an integer, sign-extended if its type is signed, or the IEEE bits of a real.
	Number int64
	// AddNode says that the file wrote $NODEID+Number.
	AddNode bool
	// Text is the value of a string or a domain.
	Text string
}

// For returns the number on the given node.
func (v Value) For(node uint8) int64 {
	if v.AddNode {
		return v.Number + int64(node)
	}
	return v.Number
}

// Access says who may read and write an object, as the file spells it.
type Access string

// The access types. ReadWriteInput and ReadWriteOutput also tell in which direction a PDO may carry the object.
const (
	Constant        Access = "const"
	ReadOnly        Access = "ro"
	WriteOnly       Access = "wo"
	ReadWrite       Access = "rw"
	ReadWriteInput  Access = "rwr"
	ReadWriteOutput Access = "rww"
)

// Readable reports whether a master may read the object.
func (a Access) Readable() bool { return a != WriteOnly }

// Writable reports whether a master may write the object.
func (a Access) Writable() bool { return a != Constant && a != ReadOnly }

// DataType is CiA 301's number for a type.
type DataType uint16

// The types that drives commonly use.
const (
	Boolean       DataType = 0x01
	Int8          DataType = 0x02
	Int16         DataType = 0x03
	Int32         DataType = 0x04
	Uint8         DataType = 0x05
	Uint16        DataType = 0x06
	Uint32        DataType = 0x07
	Real32        DataType = 0x08
	VisibleString DataType = 0x09
	OctetString   DataType = 0x0A
	Domain        DataType = 0x0F
	Real64        DataType = 0x11
	Int64         DataType = 0x15
	Uint64        DataType = 0x1B
)

var numericSizes = [...]uint8{
	Boolean: 1, Int8: 1, Int16: 2, Int32: 4, Uint8: 1, Uint16: 2, Uint32: 4, Real32: 4, Real64: 8,
	0x10: 3, 0x12: 5, 0x13: 6, 0x14: 7, Int64: 8,
	0x16: 3, 0x18: 5, 0x19: 6, 0x1A: 7, Uint64: 8,
}

// Size is the length of a number of this type in bytes, and 0 for strings, domains and unknown types.
func (t DataType) Size() int {
	if int(t) >= len(numericSizes) {
		return 0
	}
	return int(numericSizes[t])
}

// Signed reports whether the type is a signed integer.
func (t DataType) Signed() bool {
	return t >= Int8 && t <= Int32 || t == 0x10 || t >= 0x12 && t <= Int64
}

// Real reports whether the type is a floating-point number.
func (t DataType) Real() bool { return t == Real32 || t == Real64 }
