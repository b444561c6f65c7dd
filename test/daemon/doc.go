// Package daemon tests the built binary as a service manager and a user would run it:
// with signals, sockets and folders, on the simulated arm.
package daemon
