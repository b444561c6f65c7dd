package socketcan

import (
	"testing"
	"time"

	"armd/internal/drives"
)

func pair(t *testing.T) (a, b *Socket) {
	a, b, err := Pair()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { a.Close(); b.Close() })
	return a, b
}

func TestFramesArriveWholeAndInOrder(t *testing.T) {
	a, b := pair(t)
	var out drives.Outbox
	out.Add(drives.Frame{ID: 0x1234567 | drives.FlagExtended, Len: 64, Flags: drives.FD | drives.BitRateSwitch, Data: [64]byte{1, 63: 2}})
	for i := range uint8(4) {
		out.Add(drives.Frame{ID: 0x201 + uint32(i), Len: i, Data: [drives.FDLen]byte{i, 7: 9}})
	}
	a.Send(&out)
	var in drives.Inbox
	if b.Receive(&in); in.N != 5 || in.Down || [5]drives.Frame(in.Frames[:]) != [5]drives.Frame(out.Frames[:]) {
		t.Errorf("received %v", in.Frames[:in.N])
	}
	if b.Receive(&in); in.N != 0 || in.Down {
		t.Errorf("an empty socket gives %d frames, down %t", in.N, in.Down)
	}
}

func TestAWaitEndsWithAFrameOrWithItsTime(t *testing.T) {
	a, b := pair(t)
	group, begin := NewGroup([]*Socket{b}), time.Now()
	for time.Since(begin) < 2*time.Millisecond { // a signal may end a wait early
		group.Wait(time.Millisecond)
	}
	a.Send(&drives.Outbox{N: 1})
	group.Wait(time.Hour)
	var in drives.Inbox
	if b.Receive(&in); in.N != 1 {
		t.Errorf("the wait ended with %d frames", in.N)
	}
}

func TestAFullQueueDropsFramesAndDoesNotBlock(t *testing.T) {
	a, _ := pair(t)
	out, in := drives.Outbox{N: drives.MaxSent}, drives.Inbox{}
	for sends := 0; in.Unsent == 0; sends++ {
		if sends > 1_000_000 || in.Down {
			t.Fatalf("after %d sends nothing is refused; down is %t", sends, in.Down)
		}
		a.Send(&out)
		a.Receive(&in)
	}
	if a.Receive(&in); in.Unsent != 0 {
		t.Error("refused frames are reported twice")
	}
}

func TestAFloodKeepsTheNewestFrames(t *testing.T) {
	var s Socket
	var in drives.Inbox
	next := uint32(0)
	for _, n := range []int{drives.MaxReceived, 10} {
		for i := range n {
			s.rx.frames[i].ID, next = next, next+1
		}
		s.keep(&in, n)
	}
	if in.Overflow != 10 || in.Frames[0].ID != 10 || in.Frames[in.N-1].ID != next-1 {
		t.Errorf("kept %v to %v, with an overflow of %d", in.Frames[0], in.Frames[in.N-1], in.Overflow)
	}
}

func TestOtherInterfacesAreRefusedByName(t *testing.T) {
	for _, name := range []string{"lo", "nonesuch0", "", "../lo"} {
		if _, err := Query(name); err == nil {
			t.Errorf("%q passes for a CAN interface", name)
		}
	}
}
