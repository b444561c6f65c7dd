package campaign

import (
	"fmt"
	"math"
	"slices"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/safety"
)

func init() {
	mishaps = append(mishaps,
		mishapKind{"estop", 3, func(o *operator) mishap { return o.simMishap("", "estop on", "estop off") }},
		mishapKind{"door", 2, func(o *operator) mishap { return o.simMishap("", "door open", "door closed") }},
		mishapKind{"jump", 1, (*operator).jump},
		mishapKind{"slip", 1, (*operator).slip},
		mishapKind{"stall", 2, (*operator).stall},
	)
	for _, pair := range [][2]string{{"mute", "unmute"}, {"unplug", "plug"}, {"jam", "free"}, {"freeze", "thaw"}, {"fault"}, {"reboot"}, {"quit"}} {
		mishaps = append(mishaps, mishapKind{pair[0], 1, func(o *operator) mishap {
			return o.simMishap(fmt.Sprintf("drive %d ", o.joint()), pair[0], pair[1])
		}})
	}
	for _, verb := range []string{"off", "down", "block", "unpower", "intruder"} {
		mishaps = append(mishaps, mishapKind{"bus " + verb, 1, func(o *operator) mishap { return o.simMishap(o.bus(), verb, "on") }})
	}
	for _, verb := range []string{"drop", "errors"} {
		mishaps = append(mishaps, mishapKind{"bus " + verb, 1, func(o *operator) mishap {
			return o.simMishap(o.bus(), fmt.Sprintf("%s %.1f%%", verb, o.between(0.1, 40)), verb+" 0%")
		}})
	}
}

// simMishap is a sim line, and the one that undoes it, if any. Both begin with the subject.
func (o *operator) simMishap(subject, cause, mend string) mishap {
	m := mishap{cause: func() { o.sim("%s%s", subject, cause) }}
	if mend != "" {
		m.mend = func() { o.sim("%s%s", subject, mend) }
	}
	return m
}

func (o *operator) bus() string { return fmt.Sprintf("bus %d ", 1+o.IntN(len(o.cell.Drives.Buses))) }

// distance turns degrees into radians, or into about as much of a slide.
func (o *operator) distance(joint int, degrees float64) float64 {
	if o.cell.Robot.Joints[joint-1].Type == kin.Prismatic {
		return 2e-3 * degrees
	}
	return degrees * math.Pi / 180
}

func (o *operator) jump() mishap {
	joint := o.joint()
	step := o.distance(joint, o.signed(5, 20))
	m := o.simMishap(fmt.Sprintf("drive %d jump ", joint), fmt.Sprintf("%.5f", step), fmt.Sprintf("%.5f", -step))
	// At a low rate a short jump passes for motion.
	m.displaces = math.Abs(step) < o.cell.Robot.Joints[joint-1].Velocity*o.cycles(4).Seconds()
	return m
}

func (o *operator) slip() mishap {
	joint := o.joint()
	m := o.simMishap("", fmt.Sprintf("drive %d slip %.5f", joint, o.distance(joint, o.signed(1, 4))), "")
	m.displaces = true
	return m
}

func (o *operator) stall() mishap {
	m := o.simMishap("", fmt.Sprintf("host stall %.0fms", o.between(3, 500)), "")
	m.displaces = o.fallsInStall()
	return m
}

// fallsInStall reports brakes on outputs, which a stalled host cannot close.
func (o *operator) fallsInStall() bool {
	return slices.ContainsFunc(o.cell.Drives.Drives, func(d drives.Drive) bool { return d.Brake.Kind == drives.OutputBrake })
}

func (o *operator) drawMishap() mishap {
	weights := make([]int, len(mishaps))
	for i, kind := range mishaps {
		weights[i] = o.weigh(kind.name, kind.weight)
	}
	kind := mishaps[o.weighted(weights)]
	o.count.drawn[kind.name]++
	return kind.draw(o)
}

// harmful breaks one thing or two, tries to go on regardless, mends them and recovers.
func (o *operator) harmful() {
	drawn := []mishap{o.drawMishap()}
	if o.oneIn(4) {
		drawn = append(drawn, o.drawMishap())
	}
	o.monitor.suspect = o.monitor.next()
	for _, m := range drawn {
		m.cause()
		o.wait(o.between(o.cell.Period.Seconds(), 1))
	}
	if o.oneIn(6) {
		o.reset()
	}
	o.tempt()
	for _, m := range drawn {
		if m.mend != nil {
			m.mend()
			o.wait(o.between(o.cell.Period.Seconds(), 0.1))
		}
	}
	o.tempt()
	o.recover(len(drawn) > 1 || drawn[0].displaces)
}

// recover leads back to ready from a fault whose cause is gone, or from none.
func (o *operator) recover(displaced bool) {
	o.wait(0.2)
	o.regainControl()
	o.until("the stop", o.status.Settled)
	o.awaitStill()
	o.wait(0.2)
	o.regainControl()
	o.reset()
	o.wait(0.05)
	if displaced {
		o.reset() // a joint that fell or was pushed meanwhile is a fault of its own
	}
	if o.oneIn(3) {
		o.begin("%s", o.temptation())
		o.wait(0.01)
	}
	o.regainControl()
	// A torque motor that has restarted while it was off shows that only when it is next enabled.
	if isSoft(o.cell) && o.monitor.rebooted && o.try("enable") != nil && o.status.Cause.Reason == safety.DriveRebooted {
		o.must("reset")
	}
	o.monitor.rebooted = false
	o.enable()
	if o.oneIn(2) {
		o.begin("resume")
	}
	o.wait(0.05)
}

func (o *operator) reset() {
	if !o.oneIn(3) {
		_ = o.try("reset")
		return
	}
	o.sim("reset on")
	o.sim("reset off")
	o.wait(0.01)
	o.until("the reset", func() bool { return o.status.Settled() || o.status.Guided }) // without a fault, guiding goes on
}
