package supervisor

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/supervisor/store"
	"armd/internal/testkit/arms"
)

// lines lets a test write a script on one line.
func lines(script string) string { return strings.ReplaceAll(script, "; ", "\n") }

// newLogicBench is ready in automatic mode, with the point p at (0.6, 0, 0.6) and the tool there, pointing down.
func newLogicBench(t *testing.T) *bench {
	t.Helper()
	c := newBench(t)
	c.must(alice, lines("mode auto; enable; movel 0.6 0 0.6 180deg 0 -90deg; teach p"))
	return c
}

func TestLogicPrintsWhatItShould(t *testing.T) {
	c := newBench(t).withProgram("inner", lines("for k from 1 to 9; if k == 2; return; end; print k; end; print 99"))
	for script, want := range map[string]string{
		"for i from 0 to 3; print i; end":                                                                                   "0 1 2 3",
		"for i from 3 to 2; print i; end; print 7":                                                                          "7",
		"for z from 0.3m to 0 step -100mm; print z; end":                                                                    "300mm 200mm 100mm 0mm",
		"set n = 2; for i from 1 to n; set n = 9; set i = i * 10; print i; end":                                             "10 20",
		"set n = 0; while n < 9; set n = n + 1; if n % 2; continue; end; if n > 4; break; end; print n; end":                "2 4",
		"for i from 1 to 4; if i == 1; print 10; else if i == 2; print 20; else if i == 3; else; print 40; end if; end for": "10 20 40",
		"for i from 1 to 2; repeat 5; print i; break; end; end":                                                             "1 2",
		"set n = 2; repeat n; print 1; end; repeat (n - 2); print 2; end":                                                   "1 1",
		"set n = 0; repeat forever; set n = n + 1; if n == 5; break; end; end; print n":                                     "5",
		"play inner; print 5; return; print 6":                                                                              "1 5",
		"set register(32) = 65535; set register(1 + 1) = 7; print register(2) + register(32)":                               "65542",
		"sim input part on; print input(part) input(in1); IF(input(part)); print 3; END":                                    "1 0 3",
		`print "a # b – c" 1mm # a comment`:                                                                                 "a # b – c 1mm",
		"print “quoted”, 50% * 2":                                                                                           "quoted 100%",
		`try fail "no"; print 1`:                                                                                            "1",
	} {
		if got := strings.Join(strings.Fields(c.must(alice, lines(script))), " "); got != want {
			t.Errorf("%q prints %q, want %q", script, got, want)
		}
	}
	if c.Registers().Write(4, 12); c.must(alice, "print register(5)") != "12\n" || c.Registers().Read()[31] != 65535 {
		t.Errorf("the registers are %v", c.Registers().Read())
	}
}

func TestWrongLogicNamesItsLineAndMovesNothing(t *testing.T) {
	c := newLogicBench(t)
	for last, want := range map[string]string{
		"if input(part); set x = 1mm + 1deg; end":                "line 3: a length and an angle cannot be added",
		"set a = 5deg; if false; movel by 0 0 a; end":            "line 4: z: a is an angle, but a length is needed",
		"set gap = 1mm; print gap + 5":                           "line 3: 5 without a unit means 5 m: write 5mm",
		"set gap = 1mm; if gap; end":                             "line 3: a length is neither true nor false",
		"set width = 1mm; movel by 0 0 widht":                    `line 3: there is no variable named "widht"; did you mean "width"?`,
		"set v = 0.5; movel p speed=v":                           "line 3: v is a plain number, but it needs a unit here, as in (v * 1mm/s)",
		"for i from 2 to 0 step -1; print 1 / i; end":            "line 3: this divides by zero",
		"for z from 0mm to 9mm; end":                             "line 2: a \"for\" over a length needs its step",
		"set register(33) = 1":                                   "line 2: a register's number must be a whole number from 1 to 32",
		"set register(1) = 65536":                                "from 0 to 65535",
		"while input(prat); end":                                 `line 2: there is no input named "prat"`,
		"for i from 0 to 30; movel p offset (i * 0.1m) 0 0; end": "line 3: movel is refused",
		"repeat 30; movel by 0.1 0 0; end":                       "line 3: movel is refused",
		"if input(part); movel 9 0 0; end":                       "line 3: if the inputs and registers lead there, movel is refused",
		"movel by 0 0 1mm frame=nowhere":                         `line 2: there is no frame named "nowhere"`,
		"print early; set early = 1":                             `line 2: there is no variable named "early"`,
	} {
		at := c.now.Target
		j := c.withProgram("wrong", lines("movel by 0 0 10mm; "+last)).submit(alice, "play wrong")
		if c.outcome(j) == "" || c.now.Target != at {
			t.Fatalf("%q gives %v, or moved the arm", last, j.err())
		}
		c.contains(j.err().Error(), want)
		if end := c.ProgramEnd(); end.Outcome != api.ProgramFailed || !strings.Contains(j.err().Error(), end.Message) {
			t.Errorf("%q ends with %v", last, end)
		}
	}
}

func TestOffsetsAndRelativeMovesEndWhereTheyShould(t *testing.T) {
	c := newLogicBench(t)
	c.must(alice, lines("frame set f 0.3 0.1 0 0 0 90deg; teach by; teach offset; teach set; set h = 20mm; set n = 2; set x = 0.6; set offset = 1mm"))
	// The tool's x is along the world's -y, and its y along -x. The frame's x is along the world's y.
	for script, want := range map[string]kin.Vec3{
		"movel p offset 10mm h (n * 15 mm)":                   {X: 0.61, Y: 0.02, Z: 0.63},
		"movej p offset 10mm 0 h frame=f":                     {X: 0.6, Y: 0.01, Z: 0.62},
		"movel p offset 10mm 0 -h frame=tool":                 {X: 0.6, Y: -0.01, Z: 0.62},
		"servo p offset 0 0 h":                                {X: 0.6, Z: 0.62},
		"movel by 0 h 0 frame=f; movel by 0 0 h":              {X: 0.58, Z: 0.62},
		"movel by 0 0 0 0 0 90deg; movel by h 0 0 frame=tool": {X: 0.62, Z: 0.6},
		"movec by h h 0 to by (2*h) 0 0":                      {X: 0.64, Z: 0.6},
		"movel x h x":                                         {X: 0.6, Y: 0.02, Z: 0.6},
		"movel by h 0 0; movel by":                            {X: 0.6, Z: 0.6},
		"movel by offset 0 0 h":                               {X: 0.6, Z: 0.62},
		"movel by offset 0 h":                                 {X: 0.601, Z: 0.62},
		"movel offset offset 0 0 offset":                      {X: 0.6, Z: 0.601},
		"movel by h 0 0; movec p offset 10mm 5mm 0 to set":    {X: 0.6, Z: 0.6},
	} {
		if c.must(alice, lines("movej p; "+script)); c.now.Pose.P.Sub(want).Norm() > 1e-5 {
			t.Errorf("%q ends at %v, want %v", script, c.now.Pose.P, want)
		}
	}
}

func TestPointMovesWithItsFrame(t *testing.T) {
	c := newLogicBench(t)
	c.must(alice, lines("frame set f 0.5 0 0.5; teach corner frame=f; frame set f 0.5 0.05 0.45 0 0 90deg"))
	for _, line := range []string{"movel corner", "movej corner"} {
		c.must(alice, "movej p\n"+line)
		if c.toolIsAt(kin.Vec3{X: 0.5, Y: 0.15, Z: 0.55}, 1e-6); c.now.Pose.R.X.X < 0.999999 {
			t.Errorf("after %q the tool's x is along %v", line, c.now.Pose.R.X)
		}
	}
	c.contains(c.must(alice, "point list"), "y 150.000 mm")
	c.must(alice, "frame set f 5 0 0")
	c.refuses(alice, "movej corner", api.CodePath)
	c.must(alice, "frame delete f")
	c.refuses(alice, "movej corner", api.CodeNotFound)
	c.refuses(alice, "teach corner frame=f", api.CodeNotFound)
}

// passesCorner runs a program that goes 100 mm along x and then along y, and gives how near it came to the corner.
func (c *bench) passesCorner(between string, each func()) (nearest float64) {
	c.t.Helper()
	c.must(alice, "movej p")
	j := c.withProgram("corner", lines("movel by 0.1 0 0 blend=30mm; "+between)).submit(alice, "play corner")
	nearest = 1
	c.until("it ends", func() bool {
		nearest = min(nearest, c.now.Pose.P.Sub(kin.Vec3{X: 0.7, Z: 0.6}).Norm())
		each()
		return j.done()
	})
	c.ends(j, "")
	c.toolIsAt(kin.Vec3{X: 0.7, Y: 0.1, Z: 0.6}, 1e-6)
	return nearest
}

func TestBlendGoesThroughWhatIsKnown(t *testing.T) {
	const on = "movel p offset 0.1 0.1 0"
	c := newLogicBench(t).withProgram("inner", lines("set n = 1; return; wait 1s"))
	c.must(alice, "keep kept = 0")
	for between, blends := range map[string]bool{
		"set d = 0.1m; if d > 0; movel p offset d d 0; end": true,
		"for i from 1 to 20; end; print i; " + on:           true,
		"play inner; set register(1) = n; " + on:            true,
		"output gripper on; " + on:                          true,
		"if kept > 9 and input(part); wait 1s; end; " + on:  true,
		"if not input(part); " + on + "; end":               false,
		"set n = register(1); " + on:                        false,
		"set kept = kept + 1; " + on:                        false,
		"for i from 1 to 5000; end; " + on:                  false,
		"wait 1ms; " + on:                                   false,
	} {
		if nearest := c.passesCorner(between, func() {}); (nearest > 1e-3) != blends {
			t.Errorf("%q comes within %.4f m of the corner", between, nearest)
		}
	}
}

func TestLinesWithinABlendTakeEffectAsTheArmPasses(t *testing.T) {
	c := newLogicBench(t)
	c.passesCorner("set n = 1; output gripper on; set register(1) = n; print n; movel by 0 0.1 0", func() {
		s, fromCorner := c.Status(), c.now.Pose.P.Sub(kin.Vec3{X: 0.7, Z: 0.6})
		done := []bool{len(s.Variables) > 0, s.Outputs["gripper"], c.Registers().Read()[0] == 1, len(s.Printed) > 0}
		if fromCorner.X < -0.03 && slices.Contains(done, true) || fromCorner.Y > 0.03 && slices.Contains(done, false) {
			t.Fatalf("%v from the corner, these are done: %v", fromCorner, done)
		}
	})
}

func TestInputIsReadWhenTheArmGetsThere(t *testing.T) {
	c := newLogicBench(t)
	c.passesCorner("if input(part); movel by 0 0.1 0; end", func() {
		if c.now.Pose.P.X > 0.699 && !c.now.Switches.Levels.Has(safety.General(0)) {
			c.submit(bob, "sim input part on")
		}
	})
}

func TestVariableThatChangesAheadOfABlendEndsIt(t *testing.T) {
	c := newLogicBench(t).withProgram("round", lines("while go; movel p offset 5mm 0 0 blend=2mm; movel p offset 0 5mm 0 blend=2mm; end; print 1"))
	c.must(alice, "set go = true")
	j := c.submit(alice, "play round")
	c.pass(time.Second)
	c.must(alice, "set go = false")
	c.ends(j, "")
	c.toolIsAt(kin.Vec3{X: 0.6, Y: 0.005, Z: 0.6}, 1e-6)
}

func TestLoopThatNeverMovesDelaysNoStop(t *testing.T) {
	c := newLogicBench(t)
	for _, loop := range []string{
		"while true; end", "while not input(part); end", "for i from 1 to 2000000000; set n = i; end", "repeat forever; continue; end",
		"while true; set n = 1" + strings.Repeat("+1", 2000) + "; end",
	} {
		j := c.withProgram("spin", lines("movel by 0 0.3 0 speed=10mm/s &; "+loop)).submit(alice, "play spin")
		c.until("it moves", c.moving)
		c.pass(20 * time.Millisecond)
		c.submit(bob, "stop")
		if took := c.until("it ends", func() bool { return j.done() && !c.moving() }); took > 2*time.Millisecond {
			t.Errorf("%.40q ended %v after the stop", loop, took)
		}
		c.ends(j, api.CodeStopped)
	}
}

func openBench(t *testing.T, dir string) *bench {
	t.Helper()
	stored, err := store.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { stored.Close() })
	cell := config.SimulatedCell(arms.Load(t, "ur10"))
	return attach(t, Options{Cell: cell, Store: stored, Simulated: true}, newRig(t, cell))
}

func TestKeptVariableIsOnDiskBeforeTheNextMoveAndSurvivesARestart(t *testing.T) {
	dir := t.TempDir()
	c := openBench(t, dir).withProgram("p", lines("keep z = 5mm; set other = 1; movel by 10mm 0 0 blend=2mm; set z = z + 1mm; movel by 0 10mm 0")).ready()
	start, j := c.now.Pose.P, c.submit(alice, "play p")
	for _, want := range []struct {
		reached func() bool
		stored  string
	}{
		{func() bool { return c.now.Pose.P.X > start.X+0.009 }, "5mm"},
		{func() bool { return c.now.Pose.P.Y > start.Y+1e-6 }, "6mm"},
	} {
		c.until("the arm gets there", want.reached)
		if z, err := c.Store().Variables.Get("z"); err != nil || z.String() != want.stored {
			t.Errorf("the disk holds %v (%v), want %s", z, err, want.stored)
		}
	}
	c.ends(j, "")
	c.Store().Close()

	c = openBench(t, dir)
	if got := c.must(alice, "keep z = 0mm\nvariable list"); got != "z = 6mm  (kept)\n" {
		t.Errorf("after a restart: %q", got)
	}
	if got := c.must(alice, "variable delete z\nkeep z = 1deg\nprint z"); got != "1deg\n" {
		t.Errorf("after it was deleted: %q", got)
	}
	c.Store().Close()

	if err := os.Truncate(filepath.Join(dir, "variables", "z.toml"), 55); err != nil {
		t.Fatal(err)
	}
	c = openBench(t, dir)
	c.refuses(alice, "keep z = 0", api.CodeDamaged)
	c.contains(strings.Join(c.Warnings(), "\n"), "z.toml")
}

func TestCheckSaysHowFarItCame(t *testing.T) {
	c := newLogicBench(t)
	for program, wants := range map[string][]string{
		"movel p; if input(part); movel by 0 0 1mm; else; movel by 1mm 0 0; end":              {"can run from here", "3 of 3"},
		"set bad = 0; while true; if input(part); set bad = bad + 1; else; movel p; end; end": {"can run from here", "1 of 1"},
		"for i from 1 to 5; while not input(part); end; end; movel p":                         {"can run from here", "1 of 1"},
		"movel p; teach q; movel 9 0 0":                                                       {"only in part", "1 of 2", "not checked: x line 3", "x line 2: it changes what is stored"},
		"servo p; movel 9 0 0; movej p; movel p":                                              {"1 of 3", "x line 2, x line 3", "x line 1: where the arm is"},
		"movel p offset (register(1) * 1mm) 0 0":                                              {"0 of 1", "x line 1: its values come from an input or a register"},
		"if 1 > 2; movel 9 0 0; end":                                                          {"0 of 1", "does not come to those"},
		"while not input(part); movel by 0.1 0 0; end":                                        {"only in part", "line 2: if the inputs and registers lead there"},
		"set n = 0; while n >= 0; set n = n + 1; end; movel 9 0 0":                            {"0 of 1", "too many to follow"},
	} {
		report := c.withProgram("x", lines(program)).must(alice, "program check x")
		for _, want := range wants {
			c.contains(report, want)
		}
	}
	c.withProgram("x", lines("set n = 0; while n < 30; if input(part); set n = n + 1; movel p offset (n * 0.1m) 0 0; end; end"))
	c.refuses(alice, "program check x", api.CodePath)
}

func TestPlayStartsAtALine(t *testing.T) {
	c := newBench(t).withProgram("x", lines("print 1; # two; print 3; for i from 1 to 3; print i * 10; if false; print 7; else; print 9; end; end; print 12"))
	for script, want := range map[string]string{
		"play x from=12":            "12",
		"play x from=2":             "3 10 9 20 9 30 9 12",
		"set i = 2; play x from=7":  "7 30 9 12",
		"set i = 3; play x from=9":  "9 12",
		"set i = 44; play x from=5": "10 9 20 9 30 9 12",
	} {
		if got := strings.Join(strings.Fields(c.must(alice, lines(script))), " "); got != want {
			t.Errorf("%q prints %q, want %q", script, got, want)
		}
	}
	c.refuses(alice, "play x from=13", api.CodeNotFound)
	if got := c.withProgram("outer", "play x from=12").must(alice, "play outer"); got != "12\n" {
		t.Errorf("a call from a line prints %q", got)
	}
}

// FuzzProgram checks that any text is checked to an end, and that one which passes can run and be stopped.
func FuzzProgram(f *testing.F) {
	f.Add(lines("keep n = 1; for i from n to 3 step 2; if input(part); break; else if i; movel by (i * 1mm) 0 0 blend=1mm; end; print \"a\" i; end"))
	f.Add(lines("set t = 1ms; repeat (2); while register(1) < 2; set register(1) = register(1) + 1; wait t; continue; end; try fail t; return; end"))
	f.Fuzz(func(t *testing.T, source string) {
		c := newBench(t)
		if _, problems := c.Check(t.Context(), "x", source); len(problems) > 0 || strings.Contains(strings.ToLower(source), "sim") || c.SaveProgram(alice, "x", source) != nil {
			return
		}
		j := c.ready().submit(alice, "play x")
		c.pass(50 * time.Millisecond)
		c.submit(bob, "stop")
		c.until("it ends", j.done)
		c.Status()
	})
}
