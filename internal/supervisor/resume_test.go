package supervisor

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/sim/rig"
)

func TestEveryKindOfStopLeavesAPlaceThatOnlyResumeTakesUp(t *testing.T) {
	for name, undone := range stops {
		c := benchFor(t, name).withProgram("outer", "print 1\ntry play inner\nprint 3").withProgram("inner", "\nmovel by 0 0.1 0\nprint 2")
		start, j := c.now.Pose.P, c.submit(alice, "play outer")
		c.pass(250 * time.Millisecond)
		for _, line := range undone {
			c.must(alice, line)
		}
		c.staysStill()
		const chain = "outer line 2 → inner line 2"
		s := c.Status()
		if c.outcome(j) == "" || s.Program != nil || s.Paused || s.Control != nil || s.Interrupted == nil || s.Interrupted.Calls.String() != chain ||
			!strings.HasPrefix(s.ProgramEnd.String(), "outer was interrupted at "+chain) || !c.interp.Indications().Has(safety.Paused) {
			t.Fatalf("after a %s: %+v, %v", name, s.Interrupted, s.ProgramEnd)
		}
		c.must(bob, "jog world z 20mm/s by 5mm\nteach here")
		if got := c.must(bob, "resume"); got != "2\n3\n" || c.Status().Interrupted != nil || c.ProgramEnd().Outcome != api.ProgramFinished {
			t.Errorf("after a %s, resume prints %q and ends with %v", name, got, c.ProgramEnd())
		}
		c.toolIsAt(start.Add(kin.Vec3{Y: 0.1}), 1e-6)
	}
}

// However often it is stopped, the tool stays on the path of the whole run, and each line runs once.
func TestResumeKeepsToThePathAndRepeatsNoLine(t *testing.T) {
	for name, p := range map[string]struct {
		source    string
		tolerance float64
	}{
		"exact": {"movel by 0.1 0 0; print 1; movec by 0.05 0.05 0 to by 0 0.1 0 &; print 2; wait 50ms; movej p offset 0 0.1 0.1; print 3; " +
			"repeat 2; movel by 0 -0.05 0 0 0 20deg frame=tool; print 4; end; movec by 0.1 0 0 to by 0 0.02 0; movec by 0.05 0.05 0 to by 0.1 0 0 angle=360deg", 1e-4},
		"blended": {"set n = 0; for i from 1 to 4; movel by 0.04 0 0 blend=10mm; set n = n + 1; output out1 (i % 2); print i n; " +
			"movel by 0 0.03 0 blend=10mm; end; movel by 0 0 0.02", 0.01},
	} {
		c := newLogicBench(t).withProgram("x", lines(p.source))
		var path []kin.Vec3
		var switched int
		var before bool
		c.transport.(*rigLink).observe = func(s *control.Status) {
			if path = append(path, s.Pose.P); s.Outputs.Has(safety.General(1)) != before {
				before, switched = !before, switched+1
			}
		}
		printed := c.must(alice, "play x")
		whole, switches, end := path, switched, c.now.Pose
		for seed := range uint64(3) {
			random := rand.New(rand.NewPCG(seed, 1))
			c.must(alice, "movej p")
			path, switched = nil, 0
			got := ""
			for line := "play x"; line == "play x" || c.Status().Interrupted != nil; line = "resume" {
				j := c.submit(alice, line)
				c.pass(time.Duration(random.IntN(400)) * time.Millisecond)
				c.must(bob, "stop")
				if code := c.outcome(j); code != "" && code != api.CodeStopped {
					t.Fatalf("%s, seed %d: %v", name, seed, j.err())
				}
				got += j.result().Output
			}
			off := kin.PoseError(&end, &c.now.Pose)
			if got != printed || switched != switches || off.Linear.Norm()+off.Angular.Norm() > 1e-6 {
				t.Errorf("%s, seed %d: it prints %q, switches %d times and ends %v off; want %q and %d", name, seed, got, switched, off, printed, switches)
			}
			for k := 0; k < len(path); k += 20 {
				if d := distanceFromPath(whole, path[k]); d > p.tolerance {
					t.Fatalf("%s, seed %d: the tool is %.5f m off the path at %v", name, seed, d, path[k])
				}
			}
		}
	}
}

func distanceFromPath(path []kin.Vec3, point kin.Vec3) float64 {
	least := math.Inf(1)
	for i := 1; i < len(path); i++ {
		along, to := path[i].Sub(path[i-1]), point.Sub(path[i-1])
		share := min(max(to.Dot(along)/(along.Dot(along)+1e-30), 0), 1)
		least = min(least, to.AddScaled(-share, along).Norm())
	}
	return least
}

func interrupted(t *testing.T, program string) *bench {
	t.Helper()
	c := newLogicBench(t).withProgram("x", lines(program))
	c.must(alice, "play x &\nwait 150ms\nstop")
	return c
}

func TestResumeGoesBackSlowly(t *testing.T) {
	for _, away := range []string{"movel by 0 0 40mm", "movel by 0 0 0 0 0 8deg"} {
		c := interrupted(t, "movel by 0 0.3 0")
		left := c.now.Pose
		c.must(alice, away+"\nresume &")
		c.until("it is back", func() bool {
			before := c.now.Pose
			c.pass(time.Millisecond)
			if step := kin.PoseError(&c.now.Pose, &before); step.Linear.Norm() > 52e-6 || step.Angular.Norm() > 0.18e-3 {
				t.Fatalf("after %q it goes back at %v a millisecond", away, step)
			}
			off := kin.PoseError(&left, &c.now.Pose)
			return off.Linear.Norm()+off.Angular.Norm() < 1e-6
		})
		c.must(alice, "wait")
		c.toolIsAt(kin.Vec3{X: 0.6, Y: 0.3, Z: 0.6}, 1e-6)
	}
}

func TestRefusedResumeMovesNothingAndKeepsThePlace(t *testing.T) {
	for _, program := range []string{"movel by 0 0.3 0", "wait 1s; movel by 0 0.3 0"} {
		c := interrupted(t, program)
		for _, r := range []struct{ change, undo, want string }{
			{"movel by 0 0 60mm", "movel by 0 0 -50mm", "the tool is 60.0 mm from where it left the path"},
			{"movel by 0 0 0 0 0 30deg", "movel by 0 0 0 0 0 -30deg", "joint 6"},
			{"disable", "enable", "disabled"},
			{"sim drive 2 fault; expect fault", "reset; enable", "drive"},
			{"tool set long 0 0 0.1; tool long", "tool default", "the tool default"},
			{"program rename x y", "program rename y x", `no program named "x"`},
		} {
			c.must(alice, lines(r.change))
			j := c.submit(alice, "resume")
			if motion := c.now.Motion; c.outcome(j) == "" || c.now.Motion != motion || c.Status().Interrupted == nil {
				t.Fatalf("after %q, resume gives %v", r.change, j.err())
			}
			c.contains(j.err().Error(), r.want)
			c.must(alice, lines(r.undo))
		}
		c.withProgram("x", "\n"+lines(program)).refuses(alice, "resume", api.CodeRefused)
		c.withProgram("x", lines(program)).must(alice, "resume")
		c.toolIsAt(kin.Vec3{X: 0.6, Y: 0.3, Z: 0.6}, 1e-6)
	}
}

func TestResumeThatAStopOvertakesDoesNothing(t *testing.T) {
	c := interrupted(t, "movel by 0 0.3 0")
	slow := command(t, alice, "resume")
	slow.Receipt = c.Receive()
	c.must(bob, "stop")
	c.ends(c.start(slow), api.CodeStopped)
	c.staysStill()
	c.must(alice, "resume")
	c.toolIsAt(kin.Vec3{X: 0.6, Y: 0.3, Z: 0.6}, 1e-6)
}

func TestWhatLeavesNoPlace(t *testing.T) {
	for _, line := range []string{"program abandon", "play other", "try play failing"} {
		c := interrupted(t, "movel by 0 0.3 0").withProgram("other", "wait 1ms").withProgram("failing", `fail "full at" 24`)
		at := c.now.Target
		if c.must(alice, line+"\nresume"); c.now.Target != at || c.Status().Interrupted != nil {
			t.Errorf("after %q the program went on", line)
		}
		if end := c.ProgramEnd().String(); line == "try play failing" && end != "failing failed at failing line 1: full at 24" {
			t.Error(end)
		}
	}
	c := newBench(t).withProgram("x", "jog world y 50mm/s by 50mm").ready()
	c.must(alice, "play x &\nwait 300ms\nstop")
	c.refuses(alice, "resume", api.CodeRefused)
}

func TestProgramThatIsHandedToTheCellOutlivesItsClient(t *testing.T) {
	c := newLogicBench(t).withProgram("x", lines("movel by 0 0.3 0 speed=200mm/s; output gripper on"))
	visit := func(client api.Client, line string, detach bool) {
		ctx, leave := context.WithCancel(t.Context())
		request := command(t, client, line)
		request.KeepControl, request.Detach = true, detach
		j, err := c.Start(ctx, request)
		if c.pass(200 * time.Millisecond); err != nil || j.Ended() != detach {
			t.Fatalf("%s: %v, and it has ended: %v", line, err, j.Ended())
		}
		leave()
		c.Release(client)
		c.pass(300 * time.Millisecond)
		if s := c.Status(); c.moving() != detach || s.Control != nil || detach && !s.Program.Detached || !detach && s.Interrupted == nil {
			t.Fatalf("after %q with detach %v: %s", line, detach, fmt.Sprint(s.State, s.Control, s.Program, s.ProgramEnd))
		}
	}
	visit(alice, "play x", false)
	visit(alice, "resume", true)
	c.must(bob, "override 50%")
	c.refuses(bob, "movel p", api.CodeBusy)
	c.must(alice, "pause")
	visit(bob, "resume", true)
	c.must(alice, "wait")
	if c.toolIsAt(kin.Vec3{X: 0.6, Y: 0.3, Z: 0.6}, 1e-6); !c.Status().Outputs["gripper"] {
		t.Error("the program did not come to its end")
	}

	c.must(alice, "mode manual")
	inManual := command(t, alice, "play x")
	inManual.Detach = true
	c.ends(c.start(inManual), api.CodeRefused)
}

func TestDoorThatClosesWhileAProgramWaitsForTheDrivesStartsNothing(t *testing.T) {
	c := newLogicBench(t).withProgram("x", lines("try reset; try enable; movel by 0 0.1 0"))
	c.must(alice, lines("sim bus down; expect fault; sim door open; wait 500ms; play x &"))
	c.pass(200 * time.Millisecond)
	c.must(bob, lines("sim bus on; sim door closed; try wait 3s"))
	if c.now.Phase.Powered() {
		t.Errorf("the arm is %v", c.now.Phase)
	}
}

// The stop falls into each cycle around the one in which an output is sent from within a blend.
func TestOutputThatCrossesAStopIsSetByTheResume(t *testing.T) {
	c := newLogicBench(t).withProgram("x", lines("movel by 20mm 0 0 blend=5mm; output gripper on; print 1; movel by 0 20mm 0"))
	j := c.submit(alice, "play x")
	sentAfter := c.until("the output is on", func() bool { return c.now.Outputs.Has(safety.General(0)) })
	c.ends(j, "")
	for early := range 5 {
		c.must(alice, "output gripper off\nmovej p")
		j := c.submit(alice, "play x")
		c.pass(sentAfter - time.Duration(early)*time.Millisecond)
		c.Rig.Apply(rig.EStop(true))
		c.ends(j, api.CodeFault)
		printed := j.result().Output + c.must(alice, lines("sim estop off; reset; enable; resume"))
		if printed != "1\n" || !c.Status().Outputs["gripper"] {
			t.Errorf("stopped %d ms early, it prints %q and leaves the outputs at %v", early, printed, c.Status().Outputs)
		}
	}
}

func TestPausedOrLeasedProgramKeepsItsPlaceToo(t *testing.T) {
	c := newLogicBench(t).withProgram("x", lines("movel by 0 0.2 0 blend=10mm; movel by 0.1 0 0"))
	c.must(alice, lines("play x &; wait 150ms; pause; stop"))
	c.ends(c.hold(alice, "resume", c.NewLease(c.Time())), api.CodeStopped)
	if c.staysStill(); c.Status().Interrupted == nil {
		t.Fatal("the place is lost with the lease")
	}
	c.must(alice, "resume")
	c.toolIsAt(kin.Vec3{X: 0.7, Y: 0.2, Z: 0.6}, 1e-6)
}

func TestProgramThatIsSlowToEndLeavesNoPlaceBehindANewerOne(t *testing.T) {
	c := newLogicBench(t).withProgram("x", "wait 1s").withProgram("y", "wait 1s")
	c.must(alice, "play x &\nwait 10ms")
	c.submit(alice, "stop")
	j := c.submit(alice, "play y") // before the cycle in which x hears of the stop
	if c.pass(100 * time.Millisecond); c.Status().Interrupted != nil || c.ProgramEnd() != nil {
		t.Errorf("while y runs, %v", c.ProgramEnd())
	}
	c.ends(j, "")
}
