package supervisor

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/kin"
)

const corners = `# three corners, blended
movel 0.6 0.2 0.6 blend=20mm
movel 0.6 0.0 0.6 blend=20mm
movel 0.7 0.0 0.6
wait 100ms
play home_again
`

func newCornersBench(t *testing.T) *bench {
	t.Helper()
	return newBench(t).withProgram("corners", corners).withProgram("home_again", "\nmovel 0.7 0.1 0.6").ready()
}

func (c *bench) place() string {
	if p := c.Status().Program; p != nil {
		return fmt.Sprint(p.Name, ":", p.Line)
	}
	return ""
}

func TestStatusShowsTheLineThatTheArmIsIn(t *testing.T) {
	c := newCornersBench(t)
	play := c.submit(alice, "play corners")
	var places []string
	c.until("it ends", func() bool {
		places = slices.Compact(append(places, c.place()))
		return play.done()
	})
	if want := []string{"corners:2", "corners:3", "corners:4", "corners:5", "home_again:2", ""}; !slices.Equal(places, want) {
		t.Errorf("the status went through %q, want %q", places, want)
	}
}

func TestEachStepRunsOneLineToItsTarget(t *testing.T) {
	c := newCornersBench(t)
	for _, step := range []struct {
		next string
		x, y float64
	}{{"corners:3", 0.6, 0.2}, {"corners:4", 0.6, 0}, {"corners:5", 0.7, 0}, {"home_again:2", 0.7, 0}, {"", 0.7, 0.1}} {
		c.must(alice, "step corners")
		c.staysStill()
		c.toolIsAt(kin.Vec3{X: step.x, Y: step.y, Z: 0.6}, 1e-6)
		if c.place() != step.next || c.Status().Paused != (step.next != "") {
			t.Errorf("the next line is %q, want %q", c.place(), step.next)
		}
	}
}

func TestPausedProgramStepsAndResumes(t *testing.T) {
	c := newCornersBench(t)
	play := c.submit(alice, "play corners")
	c.pass(200 * time.Millisecond)
	c.must(bob, "pause")
	c.staysStill()
	c.refuses(bob, "resume", api.CodeInControl)
	c.must(alice, "step")
	if c.staysStill(); c.place() != "corners:3" {
		t.Errorf("a step from within the first move ends in %q", c.place())
	}
	c.must(alice, "resume")
	c.ends(play, "")
	c.toolIsAt(kin.Vec3{X: 0.7, Y: 0.1, Z: 0.6}, 1e-6)
}

func TestPauseHoldsAProgramBetweenMoves(t *testing.T) {
	c := newBench(t).withProgram("p", "wait 300ms\nmovel 0.6 0.2 0.6\npause\nmovel 0.6 0.1 0.6").ready()
	c.must(alice, "play p &\nwait 100ms\npause")
	c.staysStill()
	c.must(alice, "resume")
	c.staysStill()
	c.toolIsAt(kin.Vec3{X: 0.6, Y: 0.2, Z: 0.6}, 1e-6)
	c.must(alice, "resume")
	c.toolIsAt(kin.Vec3{X: 0.6, Y: 0.1, Z: 0.6}, 1e-6)
}

// However stubbornly it is written, no program may move the arm once the operator has stopped it.
func TestNothingThatUndoesAStopRestartsAProgram(t *testing.T) {
	const stubborn = "repeat forever\ntry wait 300ms\ntry movel 0.6 0.2 0.6\ntry movel 0.6 0.1 0.6\nend"
	for _, lines := range []string{
		"stop", "disable\nenable", "mode auto\nmode manual", "sim enabling off\nsim enabling on",
		"sim estop on\nexpect fault\nsim estop off\nreset\nenable", "sim drive 2 fault\nexpect fault\nreset\nenable",
	} {
		for _, after := range []string{"100ms", "500ms"} {
			c := newBench(t).withProgram("p", stubborn).ready()
			c.must(alice, "play p &")
			c.must(alice, "wait "+after+"\n"+lines)
			if c.staysStill(); c.place() != "" || c.Status().ProgramError == "" {
				t.Errorf("%q after %s leaves the program at %q", lines, after, c.place())
			}
		}
	}
}

func TestProgramCannotRecoverFromAFaultByItself(t *testing.T) {
	const stubborn = "repeat forever\ntry reset\ntry enable\ntry wait 50ms\ntry movel 0.6 0.2 0.6\ntry movel 0.6 0.1 0.6\nend"
	for _, lines := range []string{"sim door open\nexpect fault\nsim door closed", "sim drive 2 fault\nexpect fault"} {
		c := newBench(t).withProgram("p", stubborn).ready()
		c.must(alice, "mode auto\nplay p &")
		c.must(alice, "wait 200ms\n"+lines+"\nwait 1s\nexpect fault")
		c.must(alice, "reset\nwait 1s\nexpect disabled")
	}
}

func TestProgramIsCheckedBeforeItsFirstMove(t *testing.T) {
	for last, want := range map[string]string{
		"movel 3 0 0":              "program p, line 3: movel is refused",
		"movel nowhere":            `program p, line 3: there is no point named "nowhere"`,
		"output grabber on":        `program p, line 3: there is no output named "grabber"`,
		"play p":                   "program p, line 3: the program p would call itself",
		"try play p":               "would call itself",
		"play inner":               "program inner, line 1: movej is refused",
		"play inner &":             `leave out the "&"`,
		"mvoel 0.6 0 0.6":          `program p, line 3: unknown command "mvoel"`,
		"tool long\nmovel 0 0 2.5": "program p, line 4: movel is refused",
		"jog joint 1 1deg/s for 1s\nmovej 0 -1 1 0 1 0\nmovel 3 0 0": "program p, line 5: movel is refused",
	} {
		source := "movel 0.6 0.2 0.6\nwait 10ms\n" + last
		c := newBench(t).withProgram("p", source).withProgram("inner", "movej 0 0 400deg 0 0 0").ready()
		c.must(alice, "tool set long 0 0 0.1")
		at := c.now.Target
		j := c.submit(alice, "play p")
		if c.outcome(j) == "" || c.now.Target != at {
			t.Fatalf("%q gives %v, or moved the arm", last, j.err())
		}
		c.contains(j.err().Error(), want)
		if _, problems := c.Check(t.Context(), "p", source); len(problems) == 0 || problems[0].Error() != j.err().Error() {
			t.Errorf("Check gives %v for %q", problems, last)
		}
	}
}

func TestCheckEndsOnCallsThatMultiply(t *testing.T) {
	c := newBench(t).withProgram("p30", "wait")
	for i := range 30 {
		c.withProgram(fmt.Sprint("p", i), fmt.Sprintf("play p%d\nplay p%[1]d", i+1))
	}
	c.must(alice, "program check p0")
}

func TestTryCatchesAFailureInACalledProgram(t *testing.T) {
	c := newBench(t).withProgram("outer", "try play inner\nmovel 0.6 0.1 0.6").
		withProgram("inner", "wait input part on timeout=10ms\nmovel 0.6 0.2 0.6\noutput gripper on").ready()
	c.must(alice, "play outer")
	if c.toolIsAt(kin.Vec3{X: 0.6, Y: 0.1, Z: 0.6}, 1e-6); c.Status().Outputs["gripper"] {
		t.Error("the inner program went on after it had failed")
	}
}

func TestLongRunOfBlendsIsPlannedJustAheadOfTheArm(t *testing.T) {
	c := newBench(t).withProgram("round", "repeat forever\n"+circling(31)+"end").ready()
	c.must(alice, "mode auto\nplay round &")
	c.until("it moves", c.moving)
	const knotsAhead = 512
	end := c.now.Time + 20*time.Second
	c.until("time passed", func() bool {
		knots, moves := c.core.Motion().Path.Waiting(), c.interp.MovesInHand()
		if !c.moving() || knots > 2*knotsAhead || moves > knotsAhead || c.now.Report.Limit.Limiter.String() == "planner" {
			t.Fatalf("with %d knots and %d moves in hand: %+v", knots, moves, c.Status())
		}
		return c.now.Time > end
	})
	c.must(alice, "stop")
}
