// Package soft works the ready arms in virtual time, and judges them by where the simulated arm really is.
// Their joints are soft, and they have no brakes.
package soft
