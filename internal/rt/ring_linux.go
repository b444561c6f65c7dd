package rt

import (
	"fmt"
	"os"
	"reflect"

	"golang.org/x/sys/unix"
)

// NewRingFile returns anonymous shared memory for a ring of capacity values.
// Its size is sealed, so neither process can make the other's mapping fault.
func NewRingFile[T any](name string, capacity int) (*os.File, error) {
	fd, err := unix.MemfdCreate(name, unix.MFD_CLOEXEC|unix.MFD_ALLOW_SEALING)
	if err != nil {
		return nil, fmt.Errorf("create ring %s: %w", name, err)
	}
	file := os.NewFile(uintptr(fd), name)
	err = file.Truncate(int64(ringHeaderSize + capacity*int(reflect.TypeFor[T]().Size())))
	if err == nil {
		_, err = unix.FcntlInt(file.Fd(), unix.F_ADD_SEALS, unix.F_SEAL_SHRINK|unix.F_SEAL_GROW|unix.F_SEAL_SEAL)
	}
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("size ring %s: %w", name, err)
	}
	return file, nil
}

func sealed(file *os.File) bool {
	seals, err := unix.FcntlInt(file.Fd(), unix.F_GET_SEALS, 0)
	return err == nil && seals&unix.F_SEAL_SHRINK != 0
}

func mapShared(file *os.File, size int) ([]byte, error) {
	return unix.Mmap(int(file.Fd()), 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED|unix.MAP_POPULATE)
}

func unmap(memory []byte) error { return unix.Munmap(memory) }
