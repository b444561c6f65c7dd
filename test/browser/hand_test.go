//go:build browser

package browser

import (
	"strings"
	"testing"

	"armd/configs"
	"armd/internal/api"
	"armd/internal/testkit"
)

func TestTheKeysOfAnArmWithTorqueMotors(t *testing.T) {
	yam, _ := configs.Arm("yam")
	patient := strings.Replace(yam, "[safety]", "[safety]\nsupervisor_timeout = \"5s\"", 1) // as in testdata/cell.toml
	d := startDemoWith(t, "--config", testkit.WriteFile(t, t.TempDir(), "cell.toml", patient))
	p := openEnabled(d, d.link)

	p.click("#gripper-open")
	p.awaitText("#gripper-state", "96")
	d.run("sim object 30mm")
	p.click("#gripper-close")
	p.awaitText("#gripper-state", "holding")

	p.until("the guided arm to follow a hand", func() bool { // on a busy machine the key's lease may run out
		from, release := p.hold(p.mouseOn("#guide"), func(_, now api.Status) bool { return now.State == "moving" })
		d.run("sim push 0 5N 0 for 600ms")
		d.pass(0.5)
		release()
		return d.awaitState("ready").Position[1] > from.Position[1]+0.015
	})
	d.pass(1)
	d.staysStill()

	_, release := p.hold(p.mouseOn("#park"), func(_, now api.Status) bool { return now.State == "stopping" && now.Support != "" })
	release()
	if parked := d.awaitState("disabled"); parked.Q[1] > 0.1 || parked.Q[2] > 0.1 {
		t.Errorf("the arm is at %v, and not folded", parked.Q)
	}
}
