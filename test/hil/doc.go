// Package hil tests the built binary through the kernel: armd run against armd sim-drives on vcan, with
// switches on gpio-sim. The script "run" in this folder builds and runs the tests, which have the tag hil.
//
// Tests wait for conditions and judge the arm by what the simulated drives say of their joints. They share
// vcan0 and vcan1, so none may be parallel.
package hil
