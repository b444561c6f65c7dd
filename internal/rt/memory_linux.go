package rt

import (
	"debug/elf"
	"fmt"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// LockMemory keeps every page that the process has touched, or will, in RAM.
//
// Locking on fault leaves out the address space that Go reserves and never
// uses. The program's code, constants and tables are read in now, since a fault
// path that first runs after a month must not wait for the disk.
func LockMemory() error {
	if err := unix.Mlockall(unix.MCL_CURRENT | unix.MCL_FUTURE | unix.MCL_ONFAULT); err != nil {
		return fmt.Errorf("lock memory: %w", err)
	}
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		return fmt.Errorf("lock memory: %w", err)
	}
	program, err := programRanges(string(maps))
	if err != nil {
		return fmt.Errorf("lock memory: %w", err)
	}
	for _, r := range program {
		if _, _, errno := unix.Syscall(unix.SYS_MLOCK, r.start, r.end-r.start, 0); errno != 0 {
			return fmt.Errorf("lock the program's code and data: %w", errno)
		}
	}
	return nil
}

type addressRange struct{ start, end uintptr }

// programRanges picks, from the text of /proc/self/maps, the addresses whose contents come from the program's file.
func programRanges(maps string) ([]addressRange, error) {
	var ranges []addressRange
	unneeded := tracebackTables()
	for line := range strings.Lines(maps) {
		var r addressRange
		var access string
		if _, err := fmt.Sscanf(line, "%x-%x %s", &r.start, &r.end, &access); err != nil {
			return nil, fmt.Errorf("mapping %q: %w", line, err)
		}
		if r.start < unneeded && unneeded < r.end {
			r.end = unneeded
		}
		if strings.HasPrefix(access, "r") && strings.HasSuffix(access, "p") && strings.Contains(line, " /") {
			ranges = append(ranges, r)
		}
	}
	return ranges, nil
}

// tracebackTables is where Go's tables for stack traces begin, or zero if that is not known. They follow
// the constants in their mapping, take megabytes, and no cycle reads them.
func tracebackTables() uintptr {
	file, err := elf.Open("/proc/self/exe")
	if err != nil {
		return 0
	}
	defer file.Close()
	if section := file.Section(".gopclntab"); section != nil {
		return uintptr(section.Addr)
	}
	return 0
}

// MayLockMemory reports whether LockMemory is allowed, without locking anything.
// Linux counts reserved address space against the limit, so no finite limit is enough for Go.
func MayLockMemory() bool {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_MEMLOCK, &limit) == nil && limit.Cur == unix.RLIM_INFINITY {
		return true
	}
	header := unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}
	var capabilities [2]unix.CapUserData
	return unix.Capget(&header, &capabilities[0]) == nil && capabilities[0].Effective&(1<<unix.CAP_IPC_LOCK) != 0
}

// Resident returns how many bytes of a process are in RAM.
func Resident(pid int) (int64, error) {
	statm, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
	if err != nil {
		return 0, err
	}
	var size, resident int64
	_, err = fmt.Sscan(string(statm), &size, &resident)
	return resident * int64(os.Getpagesize()), err
}
