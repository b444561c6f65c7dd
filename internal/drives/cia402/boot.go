package cia402

import (
	"time"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// A drive may take seconds to boot, and every reset makes it begin again. So after a reset it is only asked whether
// it is there. The reset is repeated soon for one that answers, and ever more seldom for one that does not.
const (
	probeEvery  = 200 * time.Millisecond
	firstRetry  = 2 * time.Second
	lastRetry   = 16 * time.Second
	bootsSilent = 100 * time.Millisecond // what is heard sooner after a reset may have been sent before it
)

type boot struct {
	resets           int
	resetAt, probeAt time.Duration
	awake            bool // it has spoken since the last reset, without having booted
}

func (b *boot) hear(now time.Duration) { b.awake = b.awake || now-b.resetAt > bootsSilent }

func (n *node) awaitBoot(now time.Duration, out *drives.Outbox, spare *drives.Spare) {
	b := &n.boot
	wait := min(firstRetry<<min(max(b.resets-1, 0), 8), lastRetry)
	if b.awake {
		wait = min(wait/10, firstRetry)
	}
	switch {
	case b.resets == 0 || now-b.resetAt >= wait:
		if n.command(canopen.ResetCommunication, now, 0, out, spare) {
			*b = boot{resets: b.resets + 1, resetAt: now, probeAt: now + probeEvery}
		}
	case now >= b.probeAt && spare.Take(out, canopen.ExchangeBits):
		out.Add(canopen.ReadRequest(n.id, canopen.DeviceType))
		b.probeAt = now + probeEvery
	}
}

// explainNoStart ends the wait for a drive's first position. A standing error keeps a drive pre-operational, so
// its code is looked for: in the emergency messages, and else in the two objects that may hold it.
func (n *node) explainNoStart() {
	value, abort, done := n.sdo.Result()
	if done && abort == 0 && n.emergency == 0 {
		n.emergency = uint16(value)
	}
	switch {
	case n.nmt == canopen.Operational || done && abort == canopen.AbortTimeout:
		n.park(drives.Problem{Code: drives.FeedbackLost})
	case n.emergency != 0:
		n.park(drives.Problem{Code: drives.DriveFault, Detail: uint32(n.emergency), Sub: canopen.PreOperational})
	case n.sdo.Busy():
	case !done:
		n.read(ErrorCode)
	case n.asked == ErrorCode:
		n.read(canopen.LatestError)
	default:
		n.park(drives.Problem{Code: drives.FeedbackLost, Sub: n.nmt})
	}
}

// awaitMode reads the mode's display until it shows the mode. Some drives change it only while SYNC runs.
func (n *node) awaitMode(now time.Duration) {
	switch value, abort, done := n.sdo.Result(); {
	case done && abort != 0:
		n.park(drives.Problem{Code: drives.SetupRefused, Index: ModeDisplay.Index, Detail: uint32(abort)})
	case done && uint8(value) == n.mode:
		n.setup.modeShown, n.since = true, now
	case done && now-n.since > modeTimeout:
		n.park(drives.Problem{Code: drives.Unsupported, Index: ModeDisplay.Index, Detail: value})
	case !n.sdo.Busy() && now >= n.retryAt:
		n.retryAt = now + statusPoll
		n.read(ModeDisplay)
	}
}
