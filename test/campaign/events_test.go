package campaign

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"armd/internal/drives"
	"armd/internal/kin"
)

// harmless does what must not end in a fault, and brings the arm to rest.
func (o *operator) harmless() {
	switch o.IntN(9) {
	case 0:
		o.try("pause")
		o.tempt()
		o.try("resume &")
	case 1:
		o.changeMode()
		o.tempt()
	case 2:
		o.try("sim enabling off")
		o.tempt()
		o.try("sim enabling on")
		o.try("resume &")
	case 3:
		o.try("disable")
		o.tempt()
		o.say("enable")
	case 4:
		o.try("sim host stall %v", o.cycles(1+o.IntN(o.cell.Safety.MissedCycles)))
	case 5:
		o.loseFrames()
	case 6:
		o.try("sim bus garbage %.1f%%", o.between(0.1, 2))
		o.wait(o.between(0.05, 0.5))
		o.try("sim bus garbage 0%%")
	case 7:
		o.try("override %.0f%%", o.between(5, 100))
		o.wait(o.between(0.05, 0.5))
		o.try("override 100%%")
	default:
		o.try("%s &", o.motion())
	}
	o.wait(o.between(0.02, 1))
	o.try("stop")
	if o.oneIn(4) {
		o.wait(0.02)
		o.try("sim host stall %.0fms", 1000*o.between(0.005, 0.8*o.cell.Drives.Watchdog.Seconds()))
		o.try("resume")
	}
}

// loseFrames cuts one drive off for as long as is ridden through.
func (o *operator) loseFrames() {
	joint, cut := o.joint(), [][2]string{{"mute", "unmute"}, {"unplug", "plug"}}[o.IntN(2)]
	o.try("sim drive %d %s", joint, cut[0])
	o.try("wait %v", o.cycles(1+o.IntN(o.cell.Drives.MissedMoving)))
	o.try("sim drive %d %s", joint, cut[1])
}

// tempt gives commands that may or may not be allowed now. The monitor knows which.
func (o *operator) tempt() {
	for range o.IntN(3) {
		o.try("%s", o.pick(o.motion()+" &", o.motion()+" &", "resume &", "enable"))
		o.wait(o.between(0.01, 0.4))
	}
}

// A mishap is a sim line that may end in a fault, and the one that undoes it, if any.
type mishap struct{ cause, mend string }

// mishap also reports whether the joint may afterwards read far from where it stopped.
func (o *operator) mishap() (m mishap, displaces bool) {
	joint := o.joint()
	drive, bus := fmt.Sprintf("drive %d ", joint), fmt.Sprintf("bus %d ", 1+o.IntN(len(o.cell.Drives.Buses)))
	distance, unit, scale := o.signed(5, 20), "deg", math.Pi/180
	if o.cell.Robot.Joints[joint-1].Type == kin.Prismatic {
		distance, unit, scale = 2*distance, "mm", 1e-3
	}
	step := func(verb string, share float64) string {
		return fmt.Sprintf("%s%s %.2f%s", drive, verb, share*distance, unit)
	}
	all := []mishap{
		{"estop on", "estop off"},
		{"estop on", "estop off"},
		{"door open", "door closed"},
		{"door open", "door closed"},
		{drive + "mute", drive + "unmute"},
		{drive + "unplug", drive + "plug"},
		{drive + "jam", drive + "free"},
		{drive + "freeze", drive + "thaw"},
		{drive + "fault", ""},
		{drive + "reboot", ""},
		{drive + "quit", ""},
		{step("jump", 1), step("jump", -1)},
		{step("slip", 0.2), ""},
		{bus + "off", bus + "on"},
		{bus + "down", bus + "on"},
		{bus + "block", bus + "on"},
		{bus + "unpower", bus + "on"},
		{bus + "intruder", bus + "on"},
		{fmt.Sprintf("%sdrop %.1f%%", bus, o.between(0.1, 40)), bus + "drop 0%"},
		{fmt.Sprintf("%serrors %.1f%%", bus, o.between(0.1, 40)), bus + "errors 0%"},
		{fmt.Sprintf("host stall %.0fms", o.between(3, 30)), ""},
		{fmt.Sprintf("host stall %.0fms", o.between(30, 500)), ""},
	}
	m = all[o.IntN(len(all))]
	// A stalled host cannot close the brakes on its outputs, and at a low rate a short jump passes for motion.
	onOutput := func(d drives.Drive) bool { return d.Brake.Kind == drives.OutputBrake }
	falls := strings.Contains(m.cause, "stall") && slices.ContainsFunc(o.cell.Drives.Drives, onOutput)
	short := math.Abs(distance*scale) < o.cell.Robot.Joints[joint-1].Velocity*o.cycles(4).Seconds()
	return m, falls || strings.Contains(m.cause, "slip") || short && strings.Contains(m.cause, "jump")
}

// harmful breaks one thing or two, tries to go on regardless, mends them and recovers.
func (o *operator) harmful() {
	first, displaces := o.mishap()
	mishaps := []mishap{first}
	if o.oneIn(4) {
		second, _ := o.mishap()
		mishaps, displaces = append(mishaps, second), true
	}
	for _, m := range mishaps {
		o.try("sim %s", m.cause)
		o.wait(o.between(o.cell.Period.Seconds(), 1))
	}
	if o.oneIn(6) {
		o.reset()
	}
	o.tempt()
	for _, m := range mishaps {
		if m.mend != "" {
			o.try("sim %s", m.mend)
			o.wait(o.between(o.cell.Period.Seconds(), 0.1))
		}
	}
	o.tempt()
	o.try("stop")
	o.wait(0.2)
	o.reset()
	o.wait(0.05)
	if displaces {
		o.try("reset") // a joint that fell or was pushed meanwhile is a fault of its own
	}
	if o.oneIn(3) {
		o.try("%s &", o.motion())
	}
	o.say("enable")
	o.try("resume &")
	o.wait(0.05)
	o.try("stop")
}

func (o *operator) reset() {
	if !o.oneIn(3) {
		o.try("reset")
		return
	}
	o.try("sim reset on")
	o.try("sim reset off")
	o.try("wait")
}
