// Package gpio connects the safety wiring to the kernel's GPIO character devices.
package gpio
