package campaign

import (
	"fmt"
	"math"
	"slices"
	"time"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/safety/zone"
	"armd/internal/sim"
)

const (
	window = 10 // cycles over which a speed is measured
	behind = 3  // targets that a drive may lose in a row and still count as in step
)

// A monitor judges every cycle by the simulated joints and the rules. It also keeps the account of
// excuses: how far each joint may be from where it should, because no controller could prevent it.
type monitor struct {
	permission
	count  *tally
	checks []func() error

	history [window]sample
	cycles  int
	inStep  int  // cycles for which all joints have followed their targets together
	capped  int  // cycles for which manual mode's caps have applied
	offPath bool // a joint has fallen out of step, and the arm has not rested since
	// rejoined is set for the one cycle in which offPath ends. Its excuses end after it.
	rejoined bool
	retooled bool // likewise, when the tool has changed
	rested   time.Duration
}

type sample struct {
	at     time.Duration
	q      kin.Joints
	points zone.Points
}

func newMonitor(kind *cell, cell *config.Cell, plant *sim.World, count *tally) *monitor {
	m := &monitor{permission: permission{cell: cell, arm: newArm(cell, plant)}, count: count}
	m.causes = map[cause]*standing{}
	m.arm.look(0)
	for _, r := range rules {
		if !slices.Contains(kind.without, r.name) {
			m.checks = append(m.checks, r.start(m))
		}
	}
	return m
}

// judge returns what is wrong after the cycle at this time, if anything is.
func (m *monitor) judge(now time.Duration) error {
	late := now - m.arm.now - m.cell.Period
	m.arm.look(now)
	m.tick(late)
	m.trackStep()
	m.trackCorrection()
	for _, check := range m.checks {
		if err := check(); err != nil {
			return err
		}
	}
	for i := 0; m.rejoined && i < len(m.arm.joints); i++ {
		m.arm.joints[i].pushed, m.arm.joints[i].astray = 0, 0
	}
	m.history[m.cycles%window], m.retooled = sample{now, m.arm.placed, m.arm.points}, false
	m.cycles++
	return nil
}

// setTool follows a change of tool, which may put the tool point anywhere.
func (m *monitor) setTool(flangeFromTool kin.Pose) {
	m.arm.setTool(flangeFromTool)
	m.retooled, m.inStep = true, 0
}

// trackStep keeps the excuses of joints that do not follow their targets.
func (m *monitor) trackStep() {
	now, astray := m.arm.now, false
	for i := range m.arm.joints {
		j := &m.arm.joints[i]
		if j.free(now) {
			j.pushed += math.Abs(j.moved)
		}
		if now <= m.wildTil || !j.Torque || j.missed > behind || now <= j.tamperedTil {
			astray = true
			// It stands or coasts, while the others go on until the fault shows, and then brake.
			if now <= max(m.roughTil, m.dropsTil) {
				j.astray = max(j.astray, j.following+j.speed*(j.lag+(m.cell.Drives.Watchdog+m.arm.stoppingTime()).Seconds()))
			}
		}
	}
	was, still := m.offPath, m.arm.placed == m.history[(m.cycles+window-1)%window].q
	m.offPath = astray || m.offPath && !still && !m.resting()
	if m.inStep, m.rejoined = m.inStep+1, was && !m.offPath; m.offPath {
		m.inStep = 0
	}
	// After a change to manual mode, the caps apply once the arm has braked.
	if m.capped++; m.auto || m.capped == 1 && m.arm.brisk() {
		m.capped = 0
	}
}

// trackCorrection keeps what the correction may still have to make good. That ends when the arm has rested under torque.
func (m *monitor) trackCorrection() {
	now := m.arm.now
	if m.rested += m.cell.Period; !m.resting() || m.offPath || now <= m.roughTil {
		m.rested = 0
	}
	for i := range m.arm.joints {
		j := &m.arm.joints[i]
		if j.released && j.sag != 0 {
			j.owed, j.loadedAt = j.owed+math.Abs(j.sag), now // its drive may not have taken up the load
		}
		switch {
		case now <= j.tamperedTil || now <= m.wildTil || j.Torque && j.missed > behind && now <= m.roughTil:
			j.owed = max(j.owed, j.slack+2*math.Abs(j.sag))
		case m.rested > settlingTime && now > j.loadedAt+settlingTime:
			j.owed = 0
		}
	}
}

// eachJoint makes a check of one joint into a check of all.
func (m *monitor) eachJoint(check func(i int, j *joint) error) error {
	for i := range m.arm.joints {
		if err := check(i, &m.arm.joints[i]); err != nil {
			return fmt.Errorf("joint %d %w: %+v", i+1, err, m.arm.joints[i].Truth)
		}
	}
	return nil
}

// before is the sample of a window ago.
func (m *monitor) before() *sample { return &m.history[m.cycles%window] }
