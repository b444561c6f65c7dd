package interp

import (
	"slices"
	"sync"
)

// RegisterCount is how many registers scripts share with a PLC.
const RegisterCount = 32

// Registers holds register(1) to register(32) of scripts, at the indices 0 to 31. It has a lock of its own.
type Registers struct {
	mu     sync.Mutex
	values [RegisterCount]uint16
}

// Read gives all of them as they are at one moment.
func (r *Registers) Read() []uint16 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.values[:])
}

// Write sets those from an index on, at one moment. The caller keeps them within RegisterCount.
func (r *Registers) Write(index int, values ...uint16) {
	r.mu.Lock()
	defer r.mu.Unlock()
	copy(r.values[index:], values)
}
