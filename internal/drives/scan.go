package drives

import (
	"errors"
	"time"
)

// Port is a CAN bus as the commissioning tools use it: one frame at a time, and blocking.
type Port interface {
	Send(f Frame) error
	// Receive waits for the next frame; ok is false if none came in time.
	Receive(timeout time.Duration) (f Frame, ok bool, err error)
}

// Listen returns the frames that arrive on a port within a time. It does not run in the core.
func Listen(port Port, span time.Duration) ([]Frame, error) {
	var frames []Frame
	for deadline := time.Now().Add(span); ; {
		f, ok, err := port.Receive(max(time.Until(deadline), 0))
		if !ok || err != nil {
			return frames, err
		}
		if frames = append(frames, f); time.Now().After(deadline) {
			return frames, nil
		}
	}
}

// Ask sends a frame and waits for the first one that answers it. It does not run in the core.
func Ask(port Port, request Frame, timeout time.Duration, answers func(*Frame) bool) (reply Frame, answered bool, err error) {
	if err := port.Send(request); err != nil {
		return Frame{}, false, err
	}
	for deadline := time.Now().Add(timeout); ; {
		reply, ok, err := port.Receive(max(time.Until(deadline), 0))
		switch {
		case ok && answers(&reply):
			return reply, true, nil
		case !ok || time.Since(deadline) > timeout: // a busy bus never falls silent
			return Frame{}, false, err
		}
	}
}

// ErrNoAnswer says that a drive did not answer a commissioning tool.
var ErrNoAnswer = errors.New("the drive does not answer")

// Reading is what a drive tells a commissioning tool.
type Reading struct {
	Counts float64 // its position, in its own units
	Torque bool
	Halted bool // it has left operation, though it may still brake or hold with torque
}

// Node is a device that a scan found. What it would not tell is left out.
type Node struct {
	Interface string `json:"interface"`
	ID        uint8  `json:"node"`
	Protocol  string `json:"protocol,omitempty"` // empty if it is not a drive
	Variant   string `json:"variant,omitempty"`  // the best one that it supports

	Name     string  `json:"name,omitempty"`
	Vendor   uint32  `json:"vendor,omitempty"`
	Product  uint32  `json:"product,omitempty"`
	Revision uint32  `json:"revision,omitempty"`
	Serial   uint32  `json:"serial,omitempty"`
	Motor    string  `json:"motor,omitempty"` // the model of a torque motor
	ReplyID  *uint16 `json:"reply_id,omitempty"`
	FD       bool    `json:"fd,omitempty"` // it answers in CAN FD

	Modes         []string `json:"modes,omitempty"`
	State         string   `json:"state,omitempty"`
	Position      *float64 `json:"position,omitempty"`        // in the drive's own units
	CountsPerTurn float64  `json:"counts_per_turn,omitempty"` // of the output shaft, as the drive claims
	NodeGuarding  bool     `json:"node_guarding,omitempty"`   // that is its only watchdog
}
