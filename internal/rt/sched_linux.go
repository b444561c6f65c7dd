package rt

import (
	"errors"
	"fmt"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// SetPriority gives the calling thread SCHED_FIFO at priority 1 to 99. Lock the
// goroutine to its thread first. Threads and processes started from it do not inherit it.
func SetPriority(priority int) error {
	attr := unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: uint32(priority), Flags: unix.SCHED_FLAG_RESET_ON_FORK}
	if err := unix.SchedSetAttr(0, &attr, 0); err != nil {
		return fmt.Errorf("SCHED_FIFO at priority %d: %w", priority, err)
	}
	return nil
}

// SetCPU confines the calling thread to one CPU. Lock the goroutine to its thread first.
func SetCPU(cpu int) error {
	var set unix.CPUSet
	set.Set(cpu)
	if err := unix.SchedSetaffinity(0, &set); err != nil {
		return fmt.Errorf("CPU %d: %w", cpu, err)
	}
	return nil
}

// SharpenTimers removes the 50 µs by which Linux may delay an ordinary thread's wake-ups.
func SharpenTimers() error { return unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0) }

// ForgoModuleLoading takes from the calling thread the two capabilities with which asking about a network
// interface that does not exist makes Linux run modprobe, and wait for it. Lock the goroutine to its thread first.
func ForgoModuleLoading() error {
	header := unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}
	var capabilities [2]unix.CapUserData
	const loading = 1<<unix.CAP_NET_ADMIN | 1<<unix.CAP_SYS_MODULE
	err := unix.Capget(&header, &capabilities[0])
	if err == nil && capabilities[0].Effective&loading != 0 { // the service has neither, and may not call capset
		capabilities[0].Effective &^= loading
		err = unix.Capset(&header, &capabilities[0])
	}
	if err != nil {
		return fmt.Errorf("give up the right to load kernel modules: %w", err)
	}
	return nil
}

// CPUs lists the CPUs that the calling thread may run on.
func CPUs() ([]int, error) {
	var set unix.CPUSet
	if err := unix.SchedGetaffinity(0, &set); err != nil {
		return nil, err
	}
	var cpus []int
	for cpu := 0; len(cpus) < set.Count(); cpu++ {
		if set.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return cpus, nil
}

// KeepCPUsAwake keeps every CPU out of the sleep states that are slow to wake
// from, until the file is closed.
func KeepCPUsAwake() (*os.File, error) {
	file, err := os.OpenFile("/dev/cpu_dma_latency", os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	var microseconds [4]byte
	if _, err := file.Write(microseconds[:]); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// SleepUntil sleeps until Now reaches deadline, unseen by the Go scheduler.
func SleepUntil(deadline time.Duration) {
	until := unix.NsecToTimespec(int64(deadline))
	for {
		_, _, errno := unix.RawSyscall6(unix.SYS_CLOCK_NANOSLEEP,
			unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, uintptr(unsafe.Pointer(&until)), 0, 0, 0)
		if errno != unix.EINTR {
			return
		}
	}
}
