package wire

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"armd/internal/drives"
)

const µs = time.Microsecond

// responder answers SYNC with six bytes, as a CiA 402 drive does.
type responder struct {
	port  *Port
	id    uint32
	heard int
}

func (r *responder) Receive(now time.Duration, f *drives.Frame) {
	if r.heard++; f.ID == 0x80 {
		r.port.Send(now, drives.Frame{ID: r.id, Len: 6})
	}
}

var sync = drives.Frame{ID: 0x80}

func newBus(ids ...uint32) (w *Wire, nodes []*responder) {
	w = New(drives.Bus{BitRate: 1_000_000, QueueLength: 10}, 1)
	for _, id := range ids {
		node := &responder{port: w.NewPort(), id: id}
		w.Attach(node.port, node)
		nodes = append(nodes, node)
	}
	return w, nodes
}

func received(w *Wire) *drives.Inbox {
	in := &drives.Inbox{}
	w.Receive(in)
	return in
}

func TestFramesTakeTheirTimeAndTheLowestIdentifierWins(t *testing.T) {
	w, _ := newBus(0x183, 0x181, 0x182)
	var log []string
	w.Tap = func(at time.Duration, f drives.Frame, _ bool) { log = append(log, fmt.Sprintf("%X at %v", f.ID, at)) }
	w.Transmit(0, []drives.Frame{sync, {ID: 0x201, Len: 6}, {ID: 0x202, Len: 6}, {ID: 0x001, Len: 8}})
	w.Advance(time.Millisecond)
	// The drives need a moment, so the first target slips in. The host's last frame waits its turn in the queue.
	want := []string{"80 at 55µs", "201 at 170µs", "181 at 285µs", "182 at 400µs", "183 at 515µs", "202 at 630µs", "1 at 765µs"}
	if !slices.Equal(log, want) {
		t.Errorf("got %q\nwant %q", log, want)
	}
}

func TestAFrameArrivesWithItsLastBit(t *testing.T) {
	w, nodes := newBus(0x181)
	w.Transmit(0, []drives.Frame{{ID: 0x201 | drives.FlagExtended, Len: 8}})
	for _, step := range []struct {
		at    time.Duration
		heard int
	}{{159 * µs, 0}, {160 * µs, 1}} {
		if w.Advance(step.at); nodes[0].heard != step.heard {
			t.Errorf("at %v the drive has heard %d frames", step.at, nodes[0].heard)
		}
	}
}

func TestSixDrivesAtOneKilohertzOverflowTheQueue(t *testing.T) {
	for count, overflows := range map[int]bool{3: false, 6: true} {
		ids, cycle := []uint32{}, []drives.Frame{sync}
		for node := range uint32(count) {
			ids, cycle = append(ids, 0x181+node), append(cycle, drives.Frame{ID: 0x201 + node, Len: 6})
		}
		w, _ := newBus(ids...)
		unsent := 0
		for now := time.Duration(0); now < 20*time.Millisecond; now += time.Millisecond {
			w.Advance(now)
			unsent += received(w).Unsent
			w.Transmit(now, cycle)
		}
		if (unsent > 0) != overflows {
			t.Errorf("%d drives: %d frames found no room", count, unsent)
		}
	}
}

func TestBlockedFramesGoOutLater(t *testing.T) {
	w, nodes := newBus(0x181)
	w.SetLink(Blocked)
	w.Transmit(0, make([]drives.Frame, 12))
	w.Advance(time.Second)
	if in := received(w); in.Unsent != 2 || nodes[0].heard != 0 {
		t.Errorf("%d unsent and %d heard, want 2 and 0", in.Unsent, nodes[0].heard)
	}
	w.SetLink(Up)
	if w.Advance(2 * time.Second); nodes[0].heard != 10 {
		t.Errorf("%d heard, want the ten that were queued", nodes[0].heard)
	}
}

func TestOffAndDownCarryNothing(t *testing.T) {
	for link, want := range map[Link]string{Off: "[20000040#0000000000000000] false", Down: "[] true"} {
		w, nodes := newBus(0x181)
		w.Transmit(0, []drives.Frame{sync})
		w.SetLink(link)
		w.Transmit(0, []drives.Frame{sync})
		nodes[0].port.Send(0, drives.Frame{ID: 0x701})
		w.Advance(time.Second)
		in := received(w)
		if got := fmt.Sprint(in.Frames[:in.N], in.Down); got != want {
			t.Errorf("link %d: the host got %s, want %s", link, got, want)
		}
		w.SetLink(Up)
		if w.Advance(2 * time.Second); nodes[0].heard != 0 {
			t.Errorf("link %d: %d old frames went out afterwards", link, nodes[0].heard)
		}
	}
}

func TestFaultsHitTheirShareOfFrames(t *testing.T) {
	const frames = 10_000
	run := func(set func(*Wire)) (heard, told int) {
		w, nodes := newBus(0x181)
		set(w)
		for i := range frames {
			at := time.Duration(i) * time.Millisecond
			w.Transmit(at, []drives.Frame{{ID: 0x201, Len: 6}})
			w.Advance(at + time.Millisecond)
			told += received(w).N
		}
		return nodes[0].heard, told
	}
	near := func(n, want int) bool { return n > want-100 && n < want+100 } // three standard deviations
	if heard, _ := run(func(w *Wire) { w.Drop = 0.1 }); !near(heard, 9000) {
		t.Errorf("with 10%% lost, %d arrived", heard)
	}
	if heard, told := run(func(w *Wire) { w.Errors = 0.1 }); heard != frames || !near(told, frames/9) {
		t.Errorf("with 10%% errors, %d arrived and the host saw %d error frames", heard, told)
	}
	if _, told := run(func(w *Wire) { w.Garbage = 0.1 }); !near(told, 1000) {
		t.Errorf("with 10%% garbage, the host saw %d stray frames", told)
	}
}
