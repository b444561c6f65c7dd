// Package rt holds what the core needs from Linux and the Go runtime to keep a
// fixed rate: a clock with absolute deadlines, real-time scheduling, locked
// memory, shared-memory rings and latency statistics.
//
// The runtime can stall a loop in four ways, and each has one remedy here:
//
//   - A collection stops the world. [QuietRuntime] turns the collector off; the cycle does not allocate.
//   - GOMAXPROCS follows the cgroup's limit, and each change stops the world. [QuietRuntime] fixes it.
//   - sysmon preempts a goroutine after 10 ms, and only an ordinary thread can
//     hand it back. [Uninterrupted] makes the goroutine one that is never preempted.
//   - sysmon takes the processor from a goroutine in a system call, and the way
//     back spins on locks that ordinary threads hold. So the cycle makes only raw
//     system calls, which the scheduler does not see: [Pacer.Wait] and [Ioctl].
package rt
