//go:build !linux

package rt

import (
	"errors"
	"os"
	"time"
)

// Only Linux runs the core. This file lets the offline commands build elsewhere, and the Linux files document each function.

var errNeedsLinux = errors.New("real-time control needs Linux")

func SleepUntil(deadline time.Duration)                { time.Sleep(deadline - Now()) }
func QuietRuntime()                                    {}
func MayLockMemory() bool                              { return false }
func LockMemory() error                                { return errNeedsLinux }
func Resident(int) (int64, error)                      { return 0, errNeedsLinux }
func Uninterrupted(func()) error                       { return errNeedsLinux }
func SetPriority(int) error                            { return errNeedsLinux }
func SetCPU(int) error                                 { return errNeedsLinux }
func SharpenTimers() error                             { return errNeedsLinux }
func ForgoModuleLoading() error                        { return errNeedsLinux }
func CPUs() ([]int, error)                             { return nil, errNeedsLinux }
func KeepCPUsAwake() (*os.File, error)                 { return nil, errNeedsLinux }
func NewRingFile[T any](string, int) (*os.File, error) { return nil, errNeedsLinux }

func sealed(*os.File) bool                    { return false }
func mapShared(*os.File, int) ([]byte, error) { return nil, errNeedsLinux }
func unmap([]byte) error                      { return errNeedsLinux }
