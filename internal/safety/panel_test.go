package safety

import (
	"testing"
	"time"
)

const allClosed = EStopA | EStopB | EnablingA | EnablingB | DoorA | DoorB

// A testPanel has dual switches, 10 ms of debounce and 100 ms of discrepancy, and is read every millisecond.
type testPanel struct {
	*Panel
	Switches
	now    time.Duration
	resets int
}

func newTestPanel(first Levels) *testPanel {
	line := Line{Debounce: 10 * time.Millisecond}
	dual := Switch{Channels: []Line{line, line}, Discrepancy: 100 * time.Millisecond}
	p := &testPanel{Panel: NewPanel(&Wiring{EStop: dual, Enabling: dual, Door: dual, Key: &line, Reset: &line, Inputs: []Signal{{Line: line}}})}
	p.hold(first, 1)
	return p
}

func (p *testPanel) hold(raw Levels, cycles int) {
	for range cycles {
		p.now += time.Millisecond
		if p.Read(p.now, raw, false, &p.Switches); p.Reset {
			p.resets++
		}
	}
}

func (p *testPanel) permits() bool { return !p.EStop && p.Enabling && !p.DoorOpen && p.Fault() == None }

func TestAContactOpensAtOnceAndClosesAfterItsDebounce(t *testing.T) {
	for channel := EStopA; channel <= DoorB; channel <<= 1 {
		p := newTestPanel(allClosed)
		if !p.permits() {
			t.Fatal("closed contacts forbid motion")
		}
		for range 5 { // it bounces
			if p.hold(allClosed&^channel, 1); p.permits() {
				t.Fatalf("contact %#x is open, and motion is permitted", channel)
			}
			if p.hold(allClosed, 10); p.permits() {
				t.Fatalf("contact %#x closed before its debounce", channel)
			}
		}
		if p.hold(allClosed, 1); !p.permits() {
			t.Errorf("contact %#x never closed", channel)
		}
	}
}

func TestADiscrepancyStandsUntilBothChannelsHaveOpened(t *testing.T) {
	for channelA, want := range map[Levels]Reason{EStopA: EStopDiscrepancy, EnablingA: EnablingDiscrepancy, DoorA: DoorDiscrepancy} {
		p := newTestPanel(allClosed)
		if p.hold(allClosed&^channelA, 100); p.Fault() == want {
			t.Errorf("%s came early", want)
		}
		p.hold(allClosed&^channelA, 1)
		if p.hold(allClosed, 50); p.Fault() != want {
			t.Errorf("the fault is %q, want %q", p.Fault(), want)
		}
		p.hold(allClosed&^(channelA|channelA<<1), 1)
		if p.hold(allClosed, 50); !p.permits() {
			t.Errorf("%s outlived a proper test of the switch", want)
		}
	}
}

func TestAFailedReadIsNoTestOfAWeldedChannel(t *testing.T) {
	p := newTestPanel(allClosed)
	p.hold(allClosed&^EStopA, 200)
	p.Read(p.now, 0, true, &p.Switches)
	if p.hold(allClosed, 50); p.Fault() != EStopDiscrepancy {
		t.Errorf("the fault is %q, though channel B never opened", p.Fault())
	}
}

func TestAStallOfTheHostIsNoDiscrepancy(t *testing.T) {
	p := newTestPanel(allClosed)
	p.now += time.Second
	if p.hold(allClosed&^DoorA, 1); p.Fault() != None {
		t.Errorf("channels that were seen to differ once gave %q", p.Fault())
	}
}

func TestAFailedReadMeansStop(t *testing.T) {
	p := newTestPanel(allClosed | KeyAuto)
	p.hold(allClosed|KeyAuto|ResetPressed, 20)
	for range 20 {
		p.now += time.Millisecond
		p.Read(p.now, allClosed|KeyAuto, true, &p.Switches)
		if p.Fault() != InputFailed || !p.EStop || p.Enabling || !p.DoorOpen || p.KeyAuto || p.Reset {
			t.Fatalf("the fault is %q, with %+v", p.Fault(), p.Switches)
		}
	}
}

func TestOnlyAPersonsPressOfTheResetButtonCounts(t *testing.T) {
	p := newTestPanel(allClosed | ResetPressed) // stuck or tied down at power-up
	p.hold(allClosed, 50)
	p.hold(allClosed|ResetPressed, 5) // a glitch
	p.hold(allClosed, 50)
	if p.hold(allClosed|ResetPressed, 50); p.resets != 0 {
		t.Fatalf("%d resets before the button was released", p.resets)
	}
	if p.hold(allClosed, 50); p.resets != 1 {
		t.Errorf("%d resets for one press", p.resets)
	}
}

func TestAGeneralInputIsDebouncedBothWays(t *testing.T) {
	p := newTestPanel(allClosed | General(0))
	if p.hold(allClosed, 10); !p.Levels.Has(General(0)) {
		t.Error("the input fell within its debounce")
	}
	if p.hold(allClosed, 1); p.Levels.Has(General(0)) {
		t.Error("the input never fell")
	}
}

func TestSwitchesThatAreNotWiredPermitMotionAndAreWarnedOf(t *testing.T) {
	var none Wiring
	p := &testPanel{Panel: NewPanel(&none)}
	if p.hold(0, 1); !p.permits() || len(none.Warnings()) != 1 {
		t.Errorf("the switches are %+v, and the warnings %q", p.Switches, none.Warnings())
	}
	if some := (Wiring{EStop: Switch{Channels: []Line{{}}}}); len(some.Warnings()) != 2 {
		t.Errorf("with only an emergency stop, the warnings are %q", some.Warnings())
	}
}
