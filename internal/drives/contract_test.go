package drives_test

import (
	"math"
	"testing"

	"armd/internal/drives"
	"armd/internal/testkit/bench"
)

func TestFramesPrintAsCandumpLogsThem(t *testing.T) {
	data := [drives.FDLen]byte{0xFF, 11: 0x0C}
	for want, frame := range map[string]drives.Frame{
		"201#FF00":                       {ID: 0x201, Len: 2, Data: data},
		"00C#R":                          {ID: 0x00C | drives.FlagRemote, Len: 8},
		"0200FD01#FF":                    {ID: 0x0200FD01 | drives.FlagExtended, Len: 1, Data: data},
		"001##1FF000000000000000000000C": {ID: 1, Len: 12, Flags: drives.FD | drives.BitRateSwitch, Data: data},
	} {
		if got := frame.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnAxisThatIsNoJointFollowsItsCommandAndReportsItsSpeed(t *testing.T) {
	const axis, speed = 5, 0.2
	cell := bench.Cell(t)
	cell.Drives.Drives[axis].Auxiliary, cell.Drives.Drives[axis].Referenced = true, false
	b := bench.New(t, cell)
	b.Ready()
	b.Enable()
	for range 500 {
		b.Demand.Axes[axis].Position += speed * b.Config.Period.Seconds()
		b.Step()
	}
	if got := b.Rack.Feedback(axis).Speed; math.Abs(got-speed) > 0.05*speed || !b.Rack.Referenced() {
		t.Errorf("it reports %g rad/s, and the arm is referenced: %v", got, b.Rack.Referenced())
	}
}
