package gpio

import (
	"os"
	"strings"
	"testing"

	"github.com/warthog618/go-gpiocdev/uapi"

	"armd/internal/safety"
)

// These tests need no GPIO chip. Those on the kernel's gpio-sim are in test/hil.

func TestALooseWireIsPulledToInactiveWhateverThePolarity(t *testing.T) {
	for line, want := range map[safety.Line]uapi.LineFlag{
		{}:                      uapi.LineFlagBiasPullDown,
		{ActiveLow: true}:       uapi.LineFlagBiasPullUp | uapi.LineFlagActiveLow,
		{Bias: safety.PullUp}:   uapi.LineFlagBiasPullUp,
		{Bias: safety.NoBias}:   uapi.LineFlagBiasDisabled,
		{Bias: safety.BiasAsIs}: 0,
	} {
		if got := inputFlags(line); got != want|uapi.LineFlagInput {
			t.Errorf("%+v has the flags %#x, want %#x", line, got, want|uapi.LineFlagInput)
		}
	}
}

func TestAFailedCallIsReportedWithoutAllocating(t *testing.T) {
	notAChip, err := os.Open(os.DevNull)
	if err != nil {
		t.Fatal(err)
	}
	defer notAChip.Close()
	banks := []*bank{{fd: notAChip.Fd(), pins: []safety.Pin{{Bit: safety.EStopA}}}}
	p := &Port{inputs: banks, outputs: banks}
	allocations := testing.AllocsPerRun(100, func() {
		if levels, ok := p.Read(); ok || levels != 0 || p.Write(safety.Heartbeat) {
			t.Fatal("a call on a file that is no chip succeeded")
		}
	})
	if allocations != 0 {
		t.Errorf("%g allocations a cycle", allocations)
	}
}

func TestAMissingChipIsNamedWithItsRole(t *testing.T) {
	_, err := Open(&safety.Wiring{Door: safety.Switch{Channels: []safety.Line{{Chip: "gpiochip9999"}}}})
	if err == nil || !strings.Contains(err.Error(), "guard door") || !strings.Contains(err.Error(), "gpiochip9999") {
		t.Errorf("the error is %v", err)
	}
}
