package control_test

import (
	"math"
	"testing"
	"time"

	"armd/internal/control"
	"armd/internal/drives"
	"armd/internal/safety"
	"armd/internal/sim"
	"armd/internal/sim/rig"
)

var homeElbow = control.Command{Op: control.Home, Index: elbow}

// homesAt leaves the elbow to be homed, at a point 10° from where it starts.
func homesAt(speed float64) func(*control.Config) {
	return func(cfg *control.Config) {
		d := &cfg.Drives.Drives[elbow]
		d.Referenced = false
		d.Homing = &drives.Homing{Method: 19, Speed: speed, CreepSpeed: speed / 4, Acceleration: 2, Position: 100 * degree, Timeout: 5 * time.Second}
	}
}

func TestHomingKeepsTheManualCap(t *testing.T) {
	c := readyCell(t, homesAt(30*degree))
	c.refuses(homeElbow, safety.HomingTooFast)
	c.do(setMode(safety.Auto))
	c.do(homeElbow)
	c.settle()
	c.expect(safety.Ready, safety.None)
	if off := c.Target[elbow] - c.positions()[elbow]; !c.Referenced || math.Abs(off) > 1e-3 {
		t.Errorf("referenced is %t, and the elbow reads %g rad off", c.Referenced, off)
	}
}

func TestEveryKindOfStopEndsASearch(t *testing.T) {
	for reason, action := range map[safety.Reason]rig.Action{
		safety.EnablingReleased: rig.Enabling(false),
		safety.EStop:            rig.EStop(true),
		safety.DeadlineMissed:   stall(10 * ms),
		safety.HomingFailed:     onElbow(sim.DriveJam, 0),
	} {
		c := readyCell(t, homesAt(10*degree))
		c.do(homeElbow)
		c.run(200 * ms)
		c.apply(action)
		c.settle()
		if c.CutShort != reason || c.Referenced {
			t.Errorf("the search ended for %q, want %q, and referenced is %t", c.CutShort, reason, c.Referenced)
		}
		c.run(50 * ms)
		c.apply(onElbow(sim.DriveFree, 0))
		c.staysStill(func() { c.run(200 * ms) })
	}
}
