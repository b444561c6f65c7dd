package rt

import (
	"testing"
	"time"

	"golang.org/x/sys/unix"
	"pgregory.net/rapid"
)

func TestNowIsTheMonotonicClock(t *testing.T) {
	before := Now()
	var kernel unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_MONOTONIC, &kernel); err != nil {
		t.Fatal(err)
	}
	if at, after := time.Duration(kernel.Nano()), Now(); at < before || at > after {
		t.Errorf("CLOCK_MONOTONIC reads %v, outside %v to %v", at, before, after)
	}
}

func TestPacerKeepsItsGridAndNeverBursts(t *testing.T) {
	const period = time.Millisecond
	rapid.Check(t, func(t *rapid.T) {
		delay := rapid.Int64Range(0, int64(5*period))
		pacer := Pacer{period: period}
		var last Tick
		slots := 0
		for range 50 {
			finished := last.Woke + time.Duration(delay.Draw(t, "work"))
			deadline := pacer.deadlineAfter(finished)
			tick := pacer.tick(deadline, deadline+time.Duration(delay.Draw(t, "late")))
			slots += 1 + tick.Missed
			if tick.Missed < 0 || tick.Slot != time.Duration(slots)*period {
				t.Fatalf("%+v is not slot %d", tick, slots)
			}
			if tick.Woke-last.Woke < period/2 {
				t.Fatalf("%+v follows %+v in a burst", tick, last)
			}
			last = tick
		}
	})
}

func TestPacerCountsMissedSlots(t *testing.T) {
	const period = time.Millisecond
	for late, want := range map[time.Duration]int{0: 0, 400 * time.Microsecond: 0, period: 1, 20 * period: 20} {
		pacer := Pacer{period: period}
		if tick := pacer.tick(period, period+late); tick.Missed != want || tick.Late != late {
			t.Errorf("%v late: %+v, want %d missed", late, tick, want)
		}
	}
}

func TestWaitNeverWakesEarlyOrAllocates(t *testing.T) {
	pacer := NewPacer(200 * time.Microsecond)
	allocations := testing.AllocsPerRun(50, func() {
		if tick := pacer.Wait(); tick.Late < 0 {
			t.Errorf("woke %v early", -tick.Late)
		}
	})
	if allocations != 0 {
		t.Errorf("Wait allocates %v times", allocations)
	}
}
