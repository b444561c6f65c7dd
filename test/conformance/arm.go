package conformance

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/tools/simhost"
)

const (
	still    = 50e-6 // rad: three counts of the coarsest encoder
	stride   = 0.4   // rad that every joint has to go in a move
	underWay = 0.05  // rad into the move, where a fault strikes

	// longestStop covers braking, and the fall of a joint that has no brake.
	longestStop = 3 * time.Second
	glance      = 20 * time.Millisecond
)

// arm is a bench, with the steps that the cases share.
type arm struct {
	Bench
	cell  *config.Cell
	joint int // under test, from 0
	home  kin.Joints

	mayHold bool // the fault in hand cuts off drives that then hold their joints with torque
}

func newArm(t *testing.T, kind Kind, cell *config.Cell, bench Bench) *arm {
	t.Helper()
	return &arm{Bench: bench, cell: cell, joint: kind.Joint - 1, home: bench.Truth(t).Q()}
}

func (a *arm) bus() int            { return a.cell.Drives.Drives[a.joint].Bus }
func (a *arm) hasBrake(j int) bool { return a.cell.Drives.Drives[j].Brake.Kind != drives.NoBrake }

// holdsWhenCutOff reports whether the drives keep their torque at the end of the stop that their watchdog makes.
func (a *arm) holdsWhenCutOff() bool {
	return a.cell.Drives.Drives[a.joint].Simulate.Has(drives.StaysInQuickStop)
}

func (a *arm) stopped(j simhost.Joint) bool { return j.Parked() || a.mayHold && j.Resting() }

func (a *arm) toolPoint(truth simhost.Snapshot) kin.Vec3 {
	q := truth.Q()
	return kin.NewChain(a.cell.Robot).Forward(&q).P
}

func (a *arm) away() kin.Joints {
	q := a.home
	for j := range a.cell.Robot.Joints {
		q[j] += stride
	}
	return q
}

func (a *arm) must(t *testing.T, line string, meanwhile func()) {
	t.Helper()
	if err := a.Run(t, line, meanwhile); err != nil {
		t.Fatalf("%s: %v", line, err)
	}
}

// await waits until every joint is as wanted.
func (a *arm) await(t *testing.T, what string, wanted func(simhost.Joint) bool) simhost.Snapshot {
	t.Helper()
	for begin := a.Truth(t).Time; ; a.Wait(t, glance) {
		truth := a.Truth(t)
		if truth.All(wanted) {
			return truth
		}
		if truth.Time-begin > longestStop.Seconds() {
			t.Fatalf("after %v the joints are not %s: %+v", longestStop, what, truth.Joints)
		}
	}
}

func (a *arm) rest(t *testing.T) simhost.Snapshot {
	t.Helper()
	return a.await(t, "at rest", simhost.Joint.Resting)
}

func (a *arm) movej(q kin.Joints) string {
	line := "movej"
	for _, value := range q[:len(a.cell.Robot.Joints)] {
		line += fmt.Sprintf(" %.9f", value)
	}
	return line
}

func (a *arm) moveTo(t *testing.T, q kin.Joints) {
	t.Helper()
	a.must(t, a.movej(q), nil)
	if miss := a.rest(t).Farthest(q); miss > still {
		t.Fatalf("a joint ends %g rad from its goal", miss)
	}
}

// withoutMoving runs a line that must leave every joint where it is, and armd in a state.
func (a *arm) withoutMoving(t *testing.T, line, state string) {
	t.Helper()
	before, moved := a.Truth(t).Q(), 0.0
	look := func() { moved = max(moved, a.Truth(t).Farthest(before)) }
	a.must(t, line, look)
	a.Wait(t, glance)
	if look(); moved > still {
		t.Errorf("%s moved a joint by %g rad", line, moved)
	}
	if status := a.Status(t); status.State != state {
		t.Fatalf("%s led to %s, want %s: %s", line, status.State, state, status.Message)
	}
}

func (a *arm) enable(t *testing.T) {
	t.Helper()
	a.withoutMoving(t, "enable", "ready")
	a.await(t, "held by their motors", func(j simhost.Joint) bool { return j.Torque && !j.Braked })
}

// interruptMove calls strike in the middle of a move, which must then fail and leave every joint short of its goal.
func (a *arm) interruptMove(t *testing.T, strike func()) {
	t.Helper()
	struck, reached := false, 0.0
	look := func() {
		for j, joint := range a.Truth(t).Joints {
			reached = max(reached, joint.Position-a.home[j])
		}
	}
	err := a.Run(t, a.movej(a.away())+" speed=25%", func() {
		if look(); !struck && reached > underWay {
			struck = true
			strike()
		}
	})
	if !struck || err == nil {
		t.Fatalf("the move ended with %v; the fault struck: %t", err, struck)
	}
	a.await(t, "at rest without torque", a.stopped)
	if look(); reached > stride/2 {
		t.Errorf("a joint went on for %.3f rad after the fault", reached-underWay)
	}
}

// expectFault returns its message.
func (a *arm) expectFault(t *testing.T, reasons ...string) string {
	t.Helper()
	status := a.Status(t)
	// The reason may grow more exact, as when a silent drive turns out to have been booting.
	for waited := time.Duration(0); (status.State != "fault" || !slices.Contains(reasons, status.Reason)) && waited < longestStop; waited += glance {
		a.Wait(t, glance)
		status = a.Status(t)
	}
	if status.State != "fault" || !slices.Contains(reasons, status.Reason) {
		t.Fatalf("armd is in %s %s, want fault %v: %s", status.State, status.Reason, reasons, status.Message)
	}
	if a.Run(t, "enable", nil) == nil {
		t.Error("enable was accepted before reset")
	}
	return status.Message
}

func (a *arm) recover(t *testing.T) {
	t.Helper()
	a.withoutMoving(t, "reset", "disabled")
	a.enable(t)
	a.moveTo(t, a.home)
}
