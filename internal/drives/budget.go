package drives

import (
	"fmt"
	"strings"
	"time"
)

// MaxLoad is the largest share of a bus that regular traffic may take. The rest is for set-up, error
// messages and the time that hosts and drives take to answer.
const MaxLoad = 0.9

// Flow is one kind of regular frame on a bus.
type Flow struct {
	Name     string        // in the singular, such as "SYNC" or "target"
	Count    int           // frames each time
	Bytes    int           // of data in each
	Extended bool          // it has a 29-bit identifier
	Flags    uint8         // as a [Frame]'s
	Every    time.Duration // 0 means every cycle
	FromHost bool          // it passes through the host's transmit queue
}

// Budget is the regular traffic of one bus, with the worst bit stuffing. It is not used in the core.
type Budget struct {
	Bus    Bus
	Period time.Duration
	Flows  []Flow
}

// bits is the length of one of a flow's frames.
func (b Budget) bits(flow Flow) int {
	f := Frame{Len: uint8(flow.Bytes), Flags: flow.Flags}
	if flow.Extended {
		f.ID = FlagExtended
	}
	return b.Bus.Bits(&f)
}

// perCycle is the wire time that a flow takes in an average cycle.
func (b Budget) perCycle(f Flow) time.Duration {
	t := WireTime(f.Count*b.bits(f), b.Bus.BitRate)
	if f.Every > b.Period {
		return time.Duration(int64(t) * int64(b.Period) / int64(f.Every))
	}
	return t
}

// Busy is the wire time of an average cycle.
func (b Budget) Busy() time.Duration {
	var busy time.Duration
	for _, f := range b.Flows {
		busy += b.perCycle(f)
	}
	return busy
}

// Load is the share of the bus that is taken.
func (b Budget) Load() float64 { return float64(b.Busy()) / float64(b.Period) }

// Burst is the most regular frames that the host queues in one cycle.
func (b Budget) Burst() int {
	n := 0
	for _, f := range b.Flows {
		if f.FromHost {
			n += f.Count
		}
	}
	return n
}

// String gives the arithmetic.
func (b Budget) String() string {
	micros := func(t time.Duration) string { return fmt.Sprintf("%.0f µs", t.Seconds()*1e6) }
	var terms []string
	var cyclic time.Duration
	for _, f := range b.Flows {
		if f.Every == 0 {
			cyclic += b.perCycle(f)
			terms = append(terms, fmt.Sprintf("%d × %s %s", f.Count, micros(WireTime(b.bits(f), b.Bus.BitRate)), f.Name))
		}
	}
	rate := fmt.Sprintf("%d kbit/s", b.Bus.BitRate/1000)
	if b.Bus.DataBitRate > 0 {
		rate += fmt.Sprintf(", CAN FD data at %d kbit/s", b.Bus.DataBitRate/1000)
	}
	text := fmt.Sprintf("%s at %s: %s = %s of each %s cycle (%.0f%%)",
		b.Bus.Interface, rate, strings.Join(terms, " + "), micros(cyclic), micros(b.Period), 100*float64(cyclic)/float64(b.Period))
	if cyclic != b.Busy() {
		text += fmt.Sprintf("; %.0f%% with heartbeats", 100*b.Load())
	}
	return text
}

// Check refuses a bus that cannot carry its traffic.
func (b Budget) Check() error {
	if b.Load() > MaxLoad {
		return fmt.Errorf("over the bus budget: %v, and the most is %.0f%%; spread the drives over more buses, or lower the loop rate to %.0f Hz or less",
			b, 100*MaxLoad, b.highestRate())
	}
	if need := b.Burst() + 1; need > MaxSent {
		return fmt.Errorf("%s would carry %d frames from armd in one cycle, and the most is %d; spread the drives over more buses",
			b.Bus.Interface, need, MaxSent)
	} else if need > b.Bus.QueueLength {
		return fmt.Errorf("%s would carry %d frames from armd in one cycle, but its transmit queue holds %d; raise the interface's txqueuelen and the bus's queue_length, or use more buses",
			b.Bus.Interface, need, b.Bus.QueueLength)
	}
	return nil
}

// highestRate is the fastest loop within budget whose period in milliseconds and rate in hertz are whole numbers.
func (b Budget) highestRate() float64 {
	for b.Period = time.Millisecond; (b.Load() > MaxLoad || time.Second%b.Period != 0) && b.Period < time.Second; {
		b.Period += time.Millisecond
	}
	return 1 / b.Period.Seconds()
}

// Spare rations what the cyclic frames leave of a bus, so that set-up traffic neither overflows the
// transmit queue nor crowds out the next cycle.
type Spare struct {
	perCycle int // bits
	bits     int // left to spend; negative while an exchange is being paid off
	queue    int
}

// refill starts a cycle. Unused time is not saved up, since that would allow a burst.
func (s *Spare) refill() { s.bits = min(s.bits, 0) + s.perCycle }

// Charge accounts for cyclic frames of this cycle, in either direction.
func (s *Spare) Charge(bits int) { s.bits -= bits }

// Take reports whether one more frame may be sent now, and if so charges the bits of it and its answer.
func (s *Spare) Take(out *Outbox, bits int) bool {
	if s.bits <= 0 || out.N >= s.queue {
		return false
	}
	s.bits -= bits
	return true
}
