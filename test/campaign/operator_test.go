package campaign

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"armd/internal/config"
	"armd/internal/kin"
)

// An operator writes a script of episodes. Each begins and ends with the arm ready, and
// in between sets it moving and disturbs it. The lines outside "try" are the script's own
// checks: that nothing harmless stops the arm, and that every fault recovers.
type operator struct {
	*rand.Rand
	cell   *config.Cell
	chain  *kin.Chain
	home   kin.Joints
	auto   bool
	script strings.Builder
}

const episodesPerScript = 30

func writeScript(cell *config.Cell, seed, stream uint64) string {
	o := &operator{Rand: rand.New(rand.NewPCG(seed, stream)), cell: cell, chain: kin.NewChain(cell.Robot)}
	o.home = o.chain.WorkingPose()
	o.say("enable")
	for range episodesPerScript {
		if o.oneIn(3) {
			o.changeMode()
		}
		if o.oneIn(4) {
			o.try("movej %s", o.joints(o.near(0.1)))
		}
		for range o.IntN(2) {
			o.try("%s", o.motion())
		}
		switch {
		case o.oneIn(15):
			o.runAtLimit()
		case !o.oneIn(6):
			o.try("%s &", o.motion())
			o.wait(o.between(0.01, 1.2))
		}
		if o.oneIn(2) {
			o.harmless()
		} else {
			o.harmful()
		}
		o.say("expect ready")
	}
	return o.script.String()
}

func (o *operator) say(format string, args ...any) { fmt.Fprintf(&o.script, format+"\n", args...) }
func (o *operator) try(format string, args ...any) { o.say("try "+format, args...) }
func (o *operator) wait(seconds float64)           { o.try("wait %.0fms", math.Ceil(1000*seconds)) }
func (o *operator) oneIn(n int) bool               { return o.IntN(n) == 0 }
func (o *operator) pick(words ...string) string    { return words[o.IntN(len(words))] }
func (o *operator) joint() int                     { return 1 + o.IntN(o.chain.N) }

func (o *operator) cycles(n int) time.Duration { return time.Duration(n) * o.cell.Period }

// between is spread evenly over the orders of magnitude.
func (o *operator) between(low, high float64) float64 { return low * math.Pow(high/low, o.Float64()) }

func (o *operator) signed(low, high float64) float64 {
	return o.between(low, high) * float64(1-2*o.IntN(2))
}

func (o *operator) changeMode() {
	o.auto = !o.auto
	line, mode := "mode", "manual"
	if o.cell.Safety.Wiring.Key != nil {
		line = "sim key"
	}
	if o.auto {
		mode = "auto"
	}
	o.try("%s %s", line, mode)
}

// motion is a line that moves the arm. Many ask for too much: more speed than is allowed,
// or a way through a limit, a zone or a singularity.
func (o *operator) motion() string {
	if !o.auto && !o.oneIn(3) {
		return o.jog()
	}
	blend := o.pick("", "", " blend=30mm")
	switch o.IntN(6) {
	case 0:
		return "servo " + o.position(o.near(1.5))
	case 1:
		return fmt.Sprintf("movel %s speed=%.0fmm/s%s", o.position(o.near(0.6)), o.between(200, 3000), blend)
	case 2:
		return fmt.Sprintf("movec %s to %s speed=%.0fmm/s", o.position(o.near(0.4)), o.position(o.near(0.4)), o.between(200, 2000))
	default:
		return fmt.Sprintf("movej %s speed=%.0f%%%s", o.joints(o.near(o.between(0.3, 2))), o.between(40, 100), blend)
	}
}

// runAtLimit leaves a joint on its way into one of its limits, which random motions seldom reach.
func (o *operator) runAtLimit() {
	i, q := o.joint()-1, o.near(0.1)
	j := &o.cell.Robot.Joints[i]
	if j.Type == kin.Continuous {
		return
	}
	limit, sign, speed := j.Max, "", o.pick("40deg/s", "200deg/s")
	if o.oneIn(2) {
		limit, sign = j.Min, "-"
	}
	if j.Type == kin.Prismatic {
		speed = "500mm/s"
	}
	q[i] = limit + (j.Middle()-limit)*o.between(0.001, 0.05)
	if o.auto {
		o.try("movej %s &", o.joints(q))
	} else {
		o.try("movej %s", o.joints(q))
		o.try("jog joint %d %s%s for 3s &", i+1, sign, speed)
	}
	o.wait(o.between(0.2, 2))
}

func (o *operator) jog() string {
	var axis string
	switch kind := o.IntN(10); {
	case kind < 3:
		joint := o.joint()
		axis = fmt.Sprintf("joint %d %s", joint, o.speed(o.cell.Robot.Joints[joint-1].Type != kin.Prismatic))
	case kind < 7:
		axis = fmt.Sprintf("%s %s %s", o.pick("world", "world", "tool"), o.pick("x", "y", "z"), o.speed(false))
	case kind < 8:
		axis = fmt.Sprintf("%s %s %s", o.pick("world", "tool"), o.pick("rx", "ry", "rz"), o.speed(true))
	case kind < 9 && o.chain.N > 6:
		axis = "elbow " + o.speed(true)
	default:
		axis = fmt.Sprintf("cylinder r %s theta %s", o.speed(false), o.speed(true))
	}
	return fmt.Sprintf("jog %s for %.2fs", axis, o.between(0.3, 4))
}

func (o *operator) speed(angular bool) string {
	if angular {
		return fmt.Sprintf("%.1fdeg/s", o.signed(10, 200))
	}
	return fmt.Sprintf("%.0fmm/s", o.signed(50, 1000))
}

// near returns joint values within the limits, and within some radians of the working pose.
func (o *operator) near(radians float64) kin.Joints {
	q := o.home
	for i, j := range o.cell.Robot.Joints {
		reach := radians
		if j.Type == kin.Prismatic {
			reach *= (j.Max - j.Min) / 2
		}
		q[i] = min(max(q[i]+reach*(2*o.Float64()-1), j.Min+1e-3), j.Max-1e-3)
	}
	return q
}

func (o *operator) joints(q kin.Joints) string {
	return strings.Trim(fmt.Sprintf("%.4f", q[:o.chain.N]), "[]")
}

func (o *operator) position(q kin.Joints) string {
	return strings.Trim(fmt.Sprintf("%.4f", o.chain.Forward(&q).P.Array()), "[]")
}
