package conformance

import (
	"strconv"
	"strings"
	"testing"
)

// A fault's lines say JOINT and BUS for those of the drive under test.
type fault struct {
	name        string
	cause, cure string
	reasons     []string // any one of them will do
	says        string   // a part of the message
}

var faults = []fault{
	{"silent drive", "sim drive JOINT mute", "sim drive JOINT unmute", []string{"feedback_lost"}, "joint JOINT"},
	{"unplugged drive", "sim drive JOINT unplug", "sim drive JOINT plug", []string{"feedback_lost"}, "joint JOINT"},
	{"drive trips", "sim drive JOINT fault", "", []string{"drive_fault"}, "joint JOINT"},
	{"drive reboots", "sim drive JOINT reboot", "", []string{"drive_rebooted"}, "joint JOINT"},
	{"drive quits", "sim drive JOINT quit", "", []string{"drive_left_state"}, "joint JOINT"},
	{"jammed joint", "sim drive JOINT jam", "sim drive JOINT free", []string{"following_error"}, "joint JOINT"},
	// Telling a frozen position from a jam takes a dozen cycles. In a slow loop the following error is passed first.
	{"frozen position", "sim drive JOINT freeze", "sim drive JOINT thaw", []string{"feedback_frozen", "following_error"}, "joint JOINT"},
	{"encoder jumps", "sim drive JOINT jump 10deg", "sim drive JOINT jump -10deg", []string{"encoder_jump"}, "joint JOINT"},
	{"bus-off", "sim bus BUS off", "sim bus BUS on", []string{"bus_off"}, "vcan"},
	{"error frames", "sim bus BUS errors 20%", "sim bus BUS errors 0%", []string{"bus_errors"}, "vcan"},
	{"second master", "sim bus BUS intruder", "sim bus BUS on", []string{"second_master"}, "vcan"},
	// Only a real transmit queue fills when nothing acknowledges; vcan has none.
	{"power cut", "sim bus BUS unpower", "sim bus BUS on", []string{"tx_queue_full", "feedback_lost"}, "vcan"},
}

// survives causes a fault, by way of interrupt. Every joint must stop, and come back without a jump.
func (a *arm) survives(t *testing.T, f fault, interrupt func(t *testing.T, strike func())) {
	t.Helper()
	a.mayHold = a.holdsWhenCutOff() && (strings.HasSuffix(f.cause, "unplug") || strings.HasSuffix(f.cause, "off"))
	interrupt(t, func() { a.Cause(t, a.fill(f.cause)) })
	if message := a.expectFault(t, f.reasons...); !strings.Contains(message, a.fill(f.says)) {
		t.Errorf("the message does not name %s: %s", a.fill(f.says), message)
	}
	if f.cure != "" {
		a.Cause(t, a.fill(f.cure))
		a.Wait(t, glance)
		a.rest(t) // a freed joint that has no brake falls
	}
	a.recover(t)
}

func (a *arm) fill(text string) string {
	return strings.NewReplacer("JOINT", strconv.Itoa(a.joint+1), "BUS", strconv.Itoa(a.bus()+1)).Replace(text)
}
