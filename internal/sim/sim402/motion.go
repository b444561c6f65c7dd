package sim402

import (
	"cmp"
	"math"
	"time"

	"armd/internal/drives"
)

// Modes of operation. A vendor's other modes are accepted, and hold the joint still.
const (
	modeHoming       = 6
	modeInterpolated = 7
	modeCyclic       = 8
)

// Bits of the statusword beside the state.
const (
	bitVoltagePresent = 1 << 4
	bitRemote         = 1 << 9
	bitReached        = 1 << 10
	bitLimited        = 1 << 11
	bitActive         = 1 << 12 // following targets, or homed
	bitModeError      = 1 << 13 // following error, or homing failed
)

const (
	noWindow       = 0xFFFF_FFFF
	modeChangeTime = 2 * time.Millisecond
)

type motion struct {
	mode   int64
	modeAt time.Duration // when a change of mode takes effect, or 0
	syncAt time.Duration // of the latest SYNC
	zero   float64       // subtracted from the counts: homing and an incremental encoder move it

	limited    bool
	lagging    bool
	laggingFor time.Duration // when the following error began, or 0
	homing     homing
}

func (m *motion) interrupt() {
	m.laggingFor = 0
	if m.homing.state == searching {
		m.homing.state = notHomed
	}
}

func (d *Drive) resetMotion() {
	d.motion = motion{}
	if d.config.Homing != nil && !d.config.Referenced {
		d.motion.zero = d.config.Counts(d.joint.Encoder()) // an incremental encoder counts from where it wakes
	}
}

func (d *Drive) supports(mode int64) bool {
	return mode == 0 || mode > 0 && mode <= 16 && cmp.Or(d.modes.value, uint64(d.evident))>>(mode-1)&1 != 0
}

// counts converts a joint position to the drive's count, before it wraps.
func (d *Drive) counts(position float64) int64 {
	return int64(math.RoundToEven(d.config.Counts(position) - d.motion.zero))
}

// wrap brings a count into the range of object 0x607B. Without one, storing it in 32 bits does that.
func (d *Drive) wrap(counts int64) int64 {
	if d.rangeMin.value == d.rangeMax.value {
		return counts
	}
	low, span := d.rangeMin.signed(), d.span()
	return low + ((counts-low)%span+span)%span
}

func (d *Drive) span() int64 { return max(d.rangeMax.signed()-d.rangeMin.signed()+1, 2) }

// shortest is the shortest way round to the same wrapped count.
func (d *Drive) shortest(step int64) int64 {
	if d.rangeMin.value == d.rangeMax.value {
		return int64(int32(step))
	}
	span := d.span()
	return ((step+span/2)%span+span)%span - span/2
}

// setpoint is the object that the drive is following, or nil.
func (d *Drive) setpoint() *entry {
	switch {
	case !d.following():
	case d.motion.mode == modeCyclic:
		return d.target
	case d.motion.mode == modeInterpolated && d.controlword.value&(bitStart|bitHalt) == bitStart && d.bufferOpen.value != 0:
		return d.point
	}
	return nil
}

// takeTarget runs at SYNC. The drive makes no ramp: it goes for whatever the object holds, however old or far.
func (d *Drive) takeTarget() {
	setpoint := d.setpoint()
	if setpoint == nil {
		return
	}
	target := setpoint.signed()
	if d.limitMin.value != d.limitMax.value {
		target = min(max(target, d.limitMin.signed()), d.limitMax.signed())
	}
	d.motion.limited = target != setpoint.signed()
	from := d.counts(d.joint.Demand())
	d.joint.Aim(d.config.Position(float64(from+d.shortest(target-from))+d.motion.zero), d.period())
}

func (d *Drive) period() time.Duration {
	seconds := float64(d.periodValue.value) * math.Pow10(int(d.periodExponent.signed()))
	return max(time.Duration(seconds*1e9), 10*time.Microsecond)
}

func (d *Drive) runMode() {
	m := &d.motion
	switch asked := d.mode.signed(); {
	case asked == m.mode || !d.supports(asked):
		m.modeAt = 0
	case d.has(drives.SlowModeChange) && (m.modeAt == 0 || d.now-m.syncAt > syncRuns):
		m.modeAt = d.now + slowModeTime
	case m.modeAt == 0:
		m.modeAt = d.now + modeChangeTime
	case d.now >= m.modeAt:
		m.mode, m.modeAt = asked, 0
		m.interrupt()
	}
	if m.homing.state == searching {
		d.runHoming()
	}
	if d.following() {
		d.watchFollowing()
	}
}

func (d *Drive) watchFollowing() {
	m, window := &d.motion, d.followingWindow.value
	behind := math.Abs(d.joint.Demand()-d.joint.Encoder()) * d.config.CountsPerUnit
	switch {
	case window == 0 || window == noWindow || behind <= float64(window):
		m.laggingFor = 0
	case m.laggingFor == 0:
		m.laggingFor = d.now
	case d.now-m.laggingFor > time.Duration(d.followingTime.value)*time.Millisecond:
		m.lagging = true
		d.trip(emcyFollowingError)
	}
}

// publish writes what the drive measures into its dictionary.
func (d *Drive) publish() {
	actual, demand := d.counts(d.joint.Encoder()), d.counts(d.joint.Demand())
	if !d.power.state.hasTorque() {
		demand = actual
	}
	d.actual.set(d.wrap(actual))
	d.demand.set(d.wrap(demand))
	d.followingError.set(demand - actual)
	d.velocity.set(int64(d.joint.Velocity() * d.config.Sign * d.config.CountsPerUnit))
	d.modeDisplay.set(d.motion.mode)
	d.statusword.value = stateBits[d.power.state] | bitRemote | d.modeBits()
	if d.power.supplied {
		d.statusword.value |= bitVoltagePresent
	}
}

func (d *Drive) modeBits() (bits uint64) {
	m := &d.motion
	if m.mode == modeHoming {
		return homingBits[m.homing.state]
	}
	if d.setpoint() != nil {
		if !d.has(drives.NoFollowBit) {
			bits |= bitActive
		}
		if m.limited {
			bits |= bitLimited
		}
	}
	if m.lagging {
		bits |= bitModeError
	}
	return bits
}
