// Package complaints holds what owners of the ready arms report of other software, each as a test with the
// right result. It judges by the simulated joints, in virtual time.
package complaints
