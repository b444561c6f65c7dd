package rt

import (
	"fmt"
	"os"
	"reflect"
	"sync/atomic"
	"unsafe"
)

// ringHeader starts a ring's memory. Each side writes one counter, on a cache line of its own.
type ringHeader struct {
	written atomic.Uint64
	_       [120]byte
	read    atomic.Uint64
	_       [120]byte
}

const ringHeaderSize = int(unsafe.Sizeof(ringHeader{}))

// A Ring is one end of a queue between two processes: one pushes and the other
// pops. Neither call allocates, blocks or locks, and both run in the core.
//
// The other process may write anything to the shared memory at any time. So
// each end keeps its own position in private, never indexes by the other's, and
// Pop copies a value out before anyone looks at it. The value is then well
// formed as a Go value, but whether it makes sense is the caller's to check.
type Ring[T any] struct {
	memory   []byte
	header   *ringHeader
	slots    []T
	bools    []uintptr // offset of each bool in T
	position uint64    // values that this end has pushed or popped
}

// MapRing maps a file from NewRingFile as one end of its ring. T must hold no
// pointers. The file may be closed afterwards.
func MapRing[T any](file *os.File) (*Ring[T], error) {
	kind := reflect.TypeFor[T]()
	bools, err := boolOffsets(kind, 0, nil)
	if err != nil {
		return nil, fmt.Errorf("%v cannot cross a ring: %w", kind, err)
	}
	if !sealed(file) {
		return nil, fmt.Errorf("%s is not a sealed ring", file.Name())
	}
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	payload, slot := int(info.Size())-ringHeaderSize, int(kind.Size())
	if payload < slot || payload%slot != 0 {
		return nil, fmt.Errorf("%s is not a ring of %v", file.Name(), kind)
	}
	memory, err := mapShared(file, int(info.Size()))
	if err != nil {
		return nil, fmt.Errorf("map ring %s: %w", file.Name(), err)
	}
	return &Ring[T]{
		memory: memory,
		header: (*ringHeader)(unsafe.Pointer(&memory[0])),
		slots:  unsafe.Slice((*T)(unsafe.Pointer(&memory[ringHeaderSize])), payload/slot),
		bools:  bools,
	}, nil
}

// Push appends a value, or reports false if the ring is full.
func (r *Ring[T]) Push(value *T) bool {
	if r.Unread() >= uint64(len(r.slots)) {
		return false
	}
	r.slots[r.position%uint64(len(r.slots))] = *value
	r.position++
	r.header.written.Store(r.position)
	return true
}

// Unread returns, at the pushing end, how many values wait for the other.
func (r *Ring[T]) Unread() uint64 { return r.position - r.header.read.Load() }

// Pop takes the oldest value, or reports false if there is none. A writer whose
// count is impossible has sent nothing, and so looks like one that has died.
func (r *Ring[T]) Pop(value *T) bool {
	waiting := r.header.written.Load() - r.position
	if waiting == 0 || waiting > uint64(len(r.slots)) {
		return false
	}
	*value = r.slots[r.position%uint64(len(r.slots))]
	r.position++
	r.header.read.Store(r.position)
	for _, offset := range r.bools { // compiled code relies on a bool being 0 or 1
		flag := (*byte)(unsafe.Add(unsafe.Pointer(value), offset))
		*flag = min(*flag, 1)
	}
	return true
}

// Close unmaps this end.
func (r *Ring[T]) Close() error { return unmap(r.memory) }

// boolOffsets appends the offset of each bool in a value at base, and refuses anything that holds a pointer.
func boolOffsets(t reflect.Type, base uintptr, offsets []uintptr) (_ []uintptr, err error) {
	switch kind := t.Kind(); {
	case kind == reflect.Bool:
		offsets = append(offsets, base)
	case kind == reflect.Array:
		for i := 0; i < t.Len() && err == nil; i++ {
			offsets, err = boolOffsets(t.Elem(), base+uintptr(i)*t.Elem().Size(), offsets)
		}
	case kind == reflect.Struct:
		for i := 0; i < t.NumField() && err == nil; i++ {
			offsets, err = boolOffsets(t.Field(i).Type, base+t.Field(i).Offset, offsets)
		}
	case kind < reflect.Int || kind > reflect.Complex128:
		err = fmt.Errorf("%v holds a pointer", t)
	}
	return offsets, err
}
