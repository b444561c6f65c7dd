//go:build peers

package mujoco

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/kin"
)

var free = flag.Duration("free", 8*time.Second, "how long each arm moves freely without a contact; the long form is 10m")

// heavy makes the peer's arm 10% heavier than the model. Its friction is always on.
const heavy = "--mass 1.1"

func movel(to kin.Vec3, options string) string {
	return fmt.Sprintf("movel %.6f %.6f %.6f %s\n", to.X, to.Y, to.Z, options)
}

func TestEnablesMovesAndParks(t *testing.T) {
	eachArm(t, func(t *testing.T, a arm, cell *config.Cell) {
		home := kin.JointsOf(cell.Robot.Home)
		start := kin.NewChain(cell.Robot).Forward(&home).P
		end := start.AddScaled(0.2, kin.Vec3{Y: 1, Z: 0.5}.Unit())
		rows := a.play(t, cell, heavy, "mode auto\nenable\nwait 1s\n"+movel(end, "speed=100mm/s")+"wait 2s\npark\nexpect disabled\nwait 500ms\n")

		line := from(t, rows, "moving")
		wantUnder(t, "mm moved on enabling", straying(rows[:len(rows)-len(line)]), 0.005)
		arrived, off := from(t, line, "ready"), 0.0
		for _, r := range line[:len(line)-len(arrived)] {
			off = max(off, r.tool.Sub(start).Cross(end.Sub(start).Unit()).Norm())
		}
		wantUnder(t, "mm off the line", off, 0.003)
		wantUnder(t, "mm from the target after 2 s", last(lasting(arrived, 1.99)).tool.Sub(end).Norm(), 0.001)

		park, letGo := kin.JointsOf(cell.Robot.Park), from(t, arrived, "stopping")
		wantUnder(t, "mm/s once at the park pose", topSpeed(letGo), 0.25)
		t.Logf("mm from the park pose: %.1f", 1e3*last(rows).tool.Sub(kin.NewChain(cell.Robot).Forward(&park).P).Norm())
		if last(rows).enabled != 0 {
			t.Errorf("%d motors are still enabled", last(rows).enabled)
		}
	})
}

func TestSinksSlowly(t *testing.T) {
	for name, stop := range map[string]string{"estop": "try sim estop on\ntry wait\nexpect fault estop", "disable": "disable\nexpect disabled"} {
		t.Run(name, func(t *testing.T) {
			eachArm(t, func(t *testing.T, a arm, cell *config.Cell) {
				rows := a.play(t, cell, heavy, "enable\njog world z 100mm/s &\nwait 500ms\n"+stop+"\nwait 1s\n")
				wantUnder(t, "mm/s", topSpeed(rows), 0.25)
				t.Logf("s until the torque is gone: %.1f", last(rows).t-1-from(t, rows, "stopping")[0].t)
				if last(rows).enabled != 0 || last(rows).tool.Z > rows[0].tool.Z-0.05 {
					t.Errorf("it ends with %d motors enabled, at %v", last(rows).enabled, last(rows).tool)
				}
			})
		})
	}
}

func TestAPushRaisesContact(t *testing.T) {
	eachArm(t, func(t *testing.T, a arm, cell *config.Cell) {
		for _, force := range []string{"30,0,0", "0,-30,0", "0,0,30"} {
			rows := a.play(t, cell, heavy+" --push 0.8,1.1,"+force, "enable\ntry wait 2s\nexpect fault contact\nwait 500ms\n")
			t.Logf("ms to notice %s N: %.0f", force, 1e3*(from(t, rows, "fault")[0].t-0.8))
			if from(t, rows, "fault")[0].t < 0.8 || last(rows).enabled != len(cell.Robot.Joints) {
				t.Errorf("%s N: the fault comes before the push, or the motors do not hold", force)
			}
		}
	})
}

// The moves are at full speed, to anywhere within 50° of home. The planner refuses those that would collide.
func TestFreeMotionRaisesNoContact(t *testing.T) {
	const shortestMove = 600 * time.Millisecond
	eachArm(t, func(t *testing.T, a arm, cell *config.Cell) {
		script, random := new(strings.Builder), rand.New(rand.NewPCG(1, 2))
		script.WriteString("mode auto\nenable\n")
		for range *free / shortestMove {
			script.WriteString("try movej")
			for j, joint := range cell.Robot.Joints {
				fmt.Fprintf(script, " %.4f", min(max(cell.Robot.Home[j]+1.75*(random.Float64()-0.5), joint.Min+0.05), joint.Max-0.05))
			}
			script.WriteString("\nexpect ready\n")
		}
		rows := a.play(t, cell, heavy, script.String())
		moving := slices.DeleteFunc(rows, func(r row) bool { return r.state != "moving" })
		if moved := time.Duration(len(moving)) * cell.Period; moved < *free {
			t.Errorf("it moved for only %v", moved)
		} else {
			t.Logf("it moved for %v", moved)
		}
	})
}

func TestGuidedArmFollowsAndStays(t *testing.T) {
	eachArm(t, func(t *testing.T, a arm, cell *config.Cell) {
		rows := from(t, a.play(t, cell, "--push 2,3,0,5,0", "enable\nwait 300ms\nguide for 5s\nexpect ready\n"), "moving")
		at := func(time float64) int { return len(lasting(rows, time-rows[0].t)) }
		wantUnder(t, "mm of drift before the push", straying(rows[:at(2)]), 0.005)
		wantUnder(t, "mm of drift after it", straying(rows[at(3.5):]), 0.005)
		wantUnder(t, "mm/s", topSpeed(rows), 0.25)
		followed := rows[at(3)].tip.Y - rows[at(2)].tip.Y
		if t.Logf("mm that 5 N move it in 1 s: %.0f", 1e3*followed); followed < 0.02 {
			t.Error("that is too little")
		}
	})
}
