package conformance

import (
	"math"
	"slices"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/tools/simhost"
)

// ReadyArms has a row for each ready arm. Their joints are soft and have no brakes, so they are held to another
// suite, [RunReady]: bounds are millimetres at the tool, and a fault must leave the torque on.
var ReadyArms = []Kind{
	{"yam", "arms/yam.toml", 3},
	{"openarm", "arms/openarm.toml", 4},
	{"rebot-dm", "arms/rebot-dm.toml", 5},
	{"rebot-rs", "arms/rebot-rs.toml", 3},
	{"piper", "arms/piper.toml", 3},
}

// RunReady takes a ready arm through a job: it enables in mid-air, and jogs while it closes its gripper.
func RunReady(t *testing.T, kind Kind, cell *config.Cell, bench Bench) {
	t.Helper()
	a := newArm(t, kind, cell, bench)
	take(t, []step{
		{"enabling takes up the weight", a.takesUpItsWeight},
		{"world jog and gripper", a.jogsAndGrips},
	})
}

// toolTravel is the farthest that the tool gets from where it is, during some steps and for a time after them.
func (a *arm) toolTravel(t *testing.T, after time.Duration, steps func(look func())) (farthest float64) {
	t.Helper()
	from := a.toolPoint(a.Truth(t))
	look := func() { farthest = max(farthest, a.toolPoint(a.Truth(t)).Sub(from).Norm()) }
	steps(look)
	for waited := time.Duration(0); waited < after; waited += glance {
		a.Wait(t, glance)
		look()
	}
	return farthest
}

func hasTorque(j simhost.Joint) bool { return j.Torque }

func (a *arm) takesUpItsWeight(t *testing.T) {
	moved := a.toolTravel(t, 200*time.Millisecond, func(look func()) { a.must(t, "enable", look) })
	if truth := a.Truth(t); moved > 0.002 || !truth.All(hasTorque) {
		t.Errorf("the tool moved by %.1f mm, and the joints are %+v", moved*1e3, truth.Joints)
	}
	if celsius := a.Status(t).Temperature; len(celsius) < len(a.cell.Robot.Joints) || slices.Min(celsius) < 20 || slices.Max(celsius) > 40 {
		t.Errorf("the motors are at %v °C", celsius)
	}
}

func (a *arm) jogsSoftly(t *testing.T) {
	const tolerance = 0.002 // m
	before, stray := a.toolPoint(a.Truth(t)), 0.0
	a.must(t, "jog world z -50mm/s for 0.4s", func() {
		at := a.toolPoint(a.Truth(t))
		stray = max(stray, math.Hypot(at.X-before.X, at.Y-before.Y))
	})
	a.Wait(t, 300*time.Millisecond)
	if lowered := before.Z - a.toolPoint(a.Truth(t)).Z; math.Abs(lowered-0.02) > tolerance || stray > tolerance {
		t.Errorf("the tool went down by %.2f mm, want 20, and strayed by %.2f mm", lowered*1e3, stray*1e3)
	}
}

func (a *arm) jogsAndGrips(t *testing.T) {
	open := a.Truth(t).Gripper.Position
	if read := a.Status(t).Gripper.Width; open < 0.05 || math.Abs(read-open) > 0.001 {
		t.Fatalf("the fingers start %.1f mm apart, and armd reads %.1f mm", open*1e3, read*1e3)
	}
	a.must(t, "gripper close &", nil)
	a.jogsSoftly(t)
	a.must(t, "gripper close", nil)
	if fingers := a.Truth(t).Gripper; fingers.Position > 0.001 || !fingers.Torque {
		t.Errorf("the fingers are %+v", fingers)
	}
}
