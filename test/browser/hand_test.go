//go:build browser

package browser

import (
	"testing"

	"armd/internal/api"
	"armd/internal/kin"
)

func TestTheKeysOfAnArmWithTorqueMotors(t *testing.T) {
	d := startDemoWith(t, "--arm", "yam")
	p := openEnabled(d, d.link)

	p.click("#gripper-open")
	p.awaitText("#gripper-state", "96")
	d.run("sim object 30mm")
	p.click("#gripper-close")
	p.awaitText("#gripper-state", "holding")

	from, release := p.hold(p.mouseOn("#guide"), func(_, now api.Status) bool { return now.State == "moving" })
	d.run("sim push 0 5N 0 for 600ms")
	release()
	if moved := kin.Vec(d.awaitState("ready").Position).Sub(kin.Vec(from.Position)); moved.Y < 0.005 {
		t.Errorf("the guided arm has followed the hand by %v m", moved)
	}
	d.pass(0.3)
	d.staysStill()

	_, release = p.hold(p.mouseOn("#park"), func(_, now api.Status) bool { return now.State == "stopping" && now.Support != "" })
	release()
	if parked := d.awaitState("disabled"); parked.Q[1] > 0.1 || parked.Q[2] > 0.1 {
		t.Errorf("the arm is at %v, and not folded", parked.Q)
	}
}
