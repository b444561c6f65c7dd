// Package complaints holds what owners of the ready arms report of other software's protocols and start-up, each
// as a test with the right result. It judges by the simulated joints, in virtual time. Package soft has those about
// sag, drift and dropping.
package complaints
