package sim402

import (
	"cmp"
	"encoding/binary"
	"slices"

	"armd/internal/drives/eds"
)

var le = binary.LittleEndian

// maxText is the longest string that the drive stores.
const maxText = 64

// entry is one variable of the dictionary.
type entry struct {
	value   uint64 // a number, in its low size bytes
	factory uint64
	text    []byte // a string or a domain
	size    int    // 0 for text
	*eds.Object
}

// signed is the value, sign-extended if the type is signed.
func (e *entry) signed() int64 { return e.extend(e.value) }

func (e *entry) extend(value uint64) int64 {
	if unused := 64 - 8*e.size; e.Type.Signed() {
		return int64(value) << unused >> unused
	}
	return int64(value)
}

func (e *entry) set(value int64) { e.value = uint64(value) & (1<<(8*e.size) - 1) }

// dictionary is the drive's objects, with a short cut to each that its behaviour depends on.
// One that the data sheet lacks leads to a hidden entry, which holds what such a drive does.
type dictionary struct {
	entries []entry
	evident int64 // the modes that it takes if it lists none

	errorRegister, errorCount, lastError, errorCode                *entry
	syncID, syncOverflow, emcyID, heartbeatTime                    *entry
	guardTime, lifeFactor, errorBehaviour                          *entry
	controlword, statusword, mode, modeDisplay, modes              *entry
	onLostLink, onQuickStop, onShutdown, onDisable, onFault        *entry
	demand, actual, velocity, followingError                       *entry
	followingWindow, followingTime, quickRamp                      *entry
	target, point, periodValue, periodExponent, bufferOpen         *entry
	rangeMin, rangeMax, limitMin, limitMax                         *entry
	homeOffset, homingMethod, searchSpeed, creepSpeed, homingAccel *entry
	positionUnit, speedUnit, accelerationUnit, syncPeriod          *entry
}

func newDictionary(sheet *eds.File, node uint8) dictionary {
	d := dictionary{entries: make([]entry, len(sheet.Objects))}
	for i := range sheet.Objects {
		o := &sheet.Objects[i]
		e := entry{Object: o, size: o.Type.Size()}
		if e.size == 0 {
			e.text = append(make([]byte, 0, maxText), o.Value().Text...)
		}
		e.set(o.Value().For(node))
		e.factory = e.value
		d.entries[i] = e
	}
	d.bindCommunication(node)
	d.bindProfile()
	return d
}

func (d *dictionary) bindCommunication(node uint8) {
	d.bind(0x1000, 0, eds.Uint32, servoDrive)
	d.errorRegister = d.bind(0x1001, 0, eds.Uint8, 0)
	d.errorCount = d.bind(0x1003, 0, eds.Uint8, 0)
	d.lastError = d.bind(0x1003, 1, eds.Uint32, 0)
	d.syncID = d.bind(0x1005, 0, eds.Uint32, 0x80)
	d.syncPeriod = d.bind(0x1006, 0, eds.Uint32, 0)
	d.guardTime = d.bind(0x100C, 0, eds.Uint16, 0)
	d.lifeFactor = d.bind(0x100D, 0, eds.Uint8, 0)
	d.emcyID = d.bind(0x1014, 0, eds.Uint32, 0x80+int64(node))
	d.heartbeatTime = d.bind(0x1017, 0, eds.Uint16, 0)
	d.syncOverflow = d.bind(0x1019, 0, eds.Uint8, 0)
	d.errorBehaviour = d.bind(0x1029, 1, eds.Uint8, 0)
}

func (d *dictionary) bindProfile() {
	d.onLostLink = d.bind(0x6007, 0, eds.Int16, 1)
	d.errorCode = d.bind(0x603F, 0, eds.Uint16, 0)
	d.controlword = d.bind(0x6040, 0, eds.Uint16, 0)
	d.statusword = d.bind(0x6041, 0, eds.Uint16, 0)
	d.onQuickStop = d.bind(0x605A, 0, eds.Int16, 2)
	d.onShutdown = d.bind(0x605B, 0, eds.Int16, 0)
	d.onDisable = d.bind(0x605C, 0, eds.Int16, 1)
	d.onFault = d.bind(0x605E, 0, eds.Int16, 2)
	d.mode = d.bind(0x6060, 0, eds.Int8, 0)
	d.modeDisplay = d.bind(0x6061, 0, eds.Int8, 0)
	d.demand = d.bind(0x6062, 0, eds.Int32, 0)
	d.actual = d.bind(0x6064, 0, eds.Int32, 0)
	d.followingWindow = d.bind(0x6065, 0, eds.Uint32, noWindow)
	d.followingTime = d.bind(0x6066, 0, eds.Uint16, 0)
	d.velocity = d.bind(0x606C, 0, eds.Int32, 0)
	d.target = d.bind(0x607A, 0, eds.Int32, 0)
	d.rangeMin, d.rangeMax = d.bind(0x607B, 1, eds.Int32, 0), d.bind(0x607B, 2, eds.Int32, 0)
	d.homeOffset = d.bind(0x607C, 0, eds.Int32, 0)
	d.limitMin, d.limitMax = d.bind(0x607D, 1, eds.Int32, 0), d.bind(0x607D, 2, eds.Int32, 0)
	d.quickRamp = d.bind(0x6085, 0, eds.Uint32, 0)
	d.homingMethod = d.bind(0x6098, 0, eds.Int8, 0)
	d.searchSpeed, d.creepSpeed = d.bind(0x6099, 1, eds.Uint32, 0), d.bind(0x6099, 2, eds.Uint32, 0)
	d.homingAccel = d.bind(0x609A, 0, eds.Uint32, 0)
	d.positionUnit = d.bind(0x60A8, 0, eds.Uint32, increments)
	d.speedUnit = d.bind(0x60A9, 0, eds.Uint32, incrementsPerSecond)
	d.accelerationUnit = d.bind(0x60AA, 0, eds.Uint32, 0)
	d.point = d.bind(0x60C1, 1, eds.Int32, 0)
	d.periodValue, d.periodExponent = d.bind(0x60C2, 1, eds.Uint8, 1), d.bind(0x60C2, 2, eds.Int8, -3)
	d.followingError = d.bind(0x60F4, 0, eds.Int32, 0)
	d.modes = d.bind(0x6502, 0, eds.Uint32, 0)
	d.evident = d.evidentModes()
	// Data sheets give 0 for this write-only object, yet their drives take points without its being written.
	d.bufferOpen = d.bind(0x60C4, 6, eds.Uint8, 1)
	d.bufferOpen.factory = 1
}

// evidentModes stands in for a data sheet that gives no value for 0x6502.
func (d *dictionary) evidentModes() (modes int64) {
	if d.find(0x6099, 1) != nil {
		modes |= 1 << (modeHoming - 1)
	}
	if d.find(0x60C1, 1) != nil {
		modes |= 1 << (modeInterpolated - 1)
	}
	if d.find(0x607A, 0) != nil {
		modes |= 1 << (modeCyclic - 1)
	}
	return modes
}

// bind returns an entry, and gives it the usual value if the data sheet gives none.
func (d *dictionary) bind(index uint16, sub uint8, t eds.DataType, usual int64) *entry {
	e := d.find(index, sub)
	if e == nil || e.size == 0 {
		e = &entry{Object: &eds.Object{Index: index, Sub: sub, Type: t}, size: t.Size()}
	}
	if !e.Value().Given {
		e.set(usual)
		e.factory = e.value
	}
	return e
}

func (d *dictionary) search(index uint16, sub uint8) (int, bool) {
	return slices.BinarySearchFunc(d.entries, uint32(index)<<8|uint32(sub), func(e entry, key uint32) int {
		return cmp.Compare(uint32(e.Index)<<8|uint32(e.Sub), key)
	})
}

func (d *dictionary) find(index uint16, sub uint8) *entry {
	if at, found := d.search(index, sub); found {
		return &d.entries[at]
	}
	return nil
}

// valueOf is 0 for an entry that the drive lacks.
func (d *dictionary) valueOf(index uint16, sub uint8) uint64 {
	if e := d.find(index, sub); e != nil {
		return e.value
	}
	return 0
}

func (d *dictionary) hasIndex(index uint16) bool {
	at, _ := d.search(index, 0)
	return at < len(d.entries) && d.entries[at].Index == index
}

// restore puts the factory's values back into the objects up to last.
func (d *dictionary) restore(last uint16) {
	for i := range d.entries {
		if e := &d.entries[i]; e.Index <= last {
			e.value = e.factory
		}
	}
}
