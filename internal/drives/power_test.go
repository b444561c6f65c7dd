package drives_test

import (
	"math"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/testkit/bench"
)

func TestTorqueStaysOnUntilTheBrakeHolds(t *testing.T) {
	for _, kind := range []drives.BrakeKind{drives.DriveBrake, drives.OutputBrake} {
		forEachKind(t, func(t *testing.T, cell *config.Cell) {
			for j := range cell.Drives.Drives {
				cell.Drives.Drives[j].Brake = drives.Brake{Kind: kind, Release: time.Duration(30*j) * ms, Engage: time.Duration(300-40*j) * ms}
			}
			b := bench.New(t, cell)
			b.Watch = func() { checkHeld(t, b) }
			for _, after := range []time.Duration{10 * ms, 40 * ms, 100 * ms, time.Second} { // some break the enabling off
				b.Ready()
				b.Demand.Power = drives.PowerOn
				b.Still(func() { b.Run(after); b.Disable() })
				b.Run(2 * cell.Drives.Period)
				checkOff(t, b)
			}
			b.Enable()
			for j := range cell.Drives.Drives {
				if b.Plant.Truth(j).Braked {
					t.Errorf("joint %d counts as enabled while its brake holds", j+1)
				}
			}
		})
	}
}

func TestACutDropsTorqueAtOnce(t *testing.T) {
	b := bench.New(t, bench.Cell(t))
	b.Enable()
	b.Demand.Power = drives.PowerCut
	if took := b.Until("without torque", func() bool { return !b.Plant.Truth(5).Torque }); took > 2*ms {
		t.Errorf("it took %v", took)
	}
}

func TestEnablingFailsWithoutMotorPower(t *testing.T) {
	b := bench.New(t, bench.Cell(t))
	b.Ready()
	b.Plant.SetPermit(false)
	b.Demand.Power = drives.PowerOn
	b.Fails(drives.EnableFailed)
	wantText(t, b.Trouble(), "ready to switch on", "motor supply")
	b.Plant.SetPermit(true)
	b.Still(func() { b.Recover(); b.Enable() })
}

func TestATargetThatIsNotFiniteIsNotSent(t *testing.T) {
	b := bench.New(t, bench.Cell(t))
	b.Enable()
	b.Demand.Axes[0].Position, b.Demand.Axes[1].Position = math.NaN(), math.Inf(1)
	b.Still(func() { b.Run(50 * ms) })
}
