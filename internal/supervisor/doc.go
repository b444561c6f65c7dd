// Package supervisor is the supervisor: it runs scripts and programs, plans moves, keeps what
// is taught, and decides which client has control.
//
// It reaches the core only through a Link, and its only clock is the time in the core's
// statuses. So the same code serves the daemon and, cycle for cycle repeatably, a dry run.
//
// Each script runs as a job on its own goroutine. A job sends commands and then waits
// for a condition, which the pump tests after every cycle. Planning and file access happen
// on the job's goroutine with no lock held, so they delay neither the pump nor a stop.
package supervisor
