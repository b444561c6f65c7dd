// Package control is the cycle: one deterministic function from the time, the
// frames and input levels read, and the commands received, to frames and levels.
//
// It touches no clock and no socket, so the same code drives SocketCAN, the demo
// and virtual time. Apart from New, everything here runs in the
// core: it never allocates, blocks or logs, and trusts nothing that it is sent.
package control
