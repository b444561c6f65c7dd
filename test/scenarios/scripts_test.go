package scenarios

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/sim"
	"armd/internal/supervisor/interp"
	"armd/internal/testkit"
	"armd/internal/tools/dryrun"
)

// A comment "#: TEXT" says that its line gives a note with that text. No other line may give one.
var wantedNote = regexp.MustCompile(`#: (.*)`)

// TestScripts runs the scripts in testdata, which judge themselves with "expect".
func TestScripts(t *testing.T) {
	t.Parallel()
	for name, source := range scripts(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := simulated(t, "ur10")
			o.State = "testdata/state"
			notes := strings.Split(play(t, o, source).stderr, "\n")
			for number, line := range strings.Split(source, "\n") {
				prefix := fmt.Sprintf("armd: script:%d: ", number+1)
				note := slices.IndexFunc(notes, func(note string) bool { return strings.HasPrefix(note, prefix) })
				switch want := wantedNote.FindStringSubmatch(line); {
				case want == nil && note >= 0:
					t.Errorf("unexpected: %s", notes[note])
				case want != nil && (note < 0 || !strings.Contains(notes[note], want[1])):
					t.Errorf("line %d does not say %q:\n%s", number+1, want[1], strings.Join(notes, "\n"))
				}
			}
		})
	}
}

func scripts(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.armd")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scripts: %v", err)
	}
	sources := map[string]string{}
	for _, path := range paths {
		sources[filepath.Base(path)] = readFile(t, path)
	}
	return sources
}

func TestScriptsUseEverySimLine(t *testing.T) {
	t.Parallel()
	all := ""
	for _, source := range scripts(t) {
		all += source
	}
	for _, verb := range sim.Verbs {
		if !regexp.MustCompile(`(?m)^ *sim ` + verb.Subject + `( \S+)? ` + verb.Word + `\b`).MatchString(all) {
			t.Errorf("no script has the line sim %s %s", verb.Subject, verb.Word)
		}
	}
}

func TestFailureStopsTheScriptAtItsLine(t *testing.T) {
	t.Parallel()
	for source, want := range map[string]string{
		"jog world x 10mm/s for 1s":                                 "script:1: the arm is disabled",
		"# title\n\nmode auto\nenable\njog world x 10mm/s for 1s":   "script:5: jogging needs manual mode",
		"enable\nexpect disabled":                                   "script:2: expected disabled, but the state is ready",
		"enable\nsim drive 3 mute\nwait 1s":                         "script:3: fault feedback_lost",
		"enable\nsim drive 1 jam\njog joint 1 20deg/s for 2s\nwait": "script:3: fault following_error",
		"enable\nsim estop on":                                      "script:2: fault estop",
		"sim estop on\nexpect fault estop\nreset":                   "script:3: the emergency stop",
		"enable\nplay bad_path &\nwait":                             "script:2: program bad_path, line 3: movel is refused",
		"enable\nplay loop_a":                                       "script:2: program loop_b, line 1: the program loop_a would call itself",
		"enable\nplay timeout &\nwait 1s":                           "script:2: program timeout, line 1: the input part is still off",
		"wait input part on":                                        "script:1: the input part is still off",
	} {
		o := simulated(t, "ur10")
		o.State = "testdata/state"
		r := attempt(t, o, source)
		if r.err == nil || !strings.HasPrefix(r.err.Error(), want) {
			t.Errorf("%q gives %v, want %q", source, r.err, want)
		}
		if state := r.last().state; state == "moving" || state == "stopping" {
			t.Errorf("the trace of %q ends while the arm is %s", source, state)
		}
	}
}

func TestTraceThatCannotBeWrittenFailsTheRun(t *testing.T) {
	t.Parallel()
	for _, path := range []string{filepath.Join(t.TempDir(), "missing", "trace.csv"), "/dev/full"} {
		o := simulated(t, "ur10")
		o.Script, o.Trace = "wait 1s", path
		var out strings.Builder
		if err := dryrun.Run(t.Context(), o, &out, &out); err == nil || !strings.Contains(err.Error(), "the trace cannot be written") {
			t.Errorf("a trace to %s gives %v", path, err)
		}
	}
}

var example = regexp.MustCompile("(?s)```armd\n(.*?)```")

// TestExamplesOfTheDocs runs each block of script in the manual, on the default arm.
func TestExamplesOfTheDocs(t *testing.T) {
	t.Parallel()
	for _, page := range []string{"scripts.md", "programs.md", "operating.md"} {
		blocks := example.FindAllStringSubmatch(readFile(t, filepath.Join(testkit.Root(t), "docs", page)), -1)
		if len(blocks) == 0 {
			t.Errorf("%s has no examples", page)
		}
		for _, block := range blocks {
			play(t, simulated(t, "ur10"), block[1])
		}
	}
}

func TestReferenceListsEveryLine(t *testing.T) {
	t.Parallel()
	page := strings.ReplaceAll(readFile(t, filepath.Join(testkit.Root(t), "docs", "scripts.md")), `\|`, "|")
	for _, command := range interp.Lines {
		if !strings.Contains(page, "`"+command.Name) {
			t.Errorf("scripts.md lacks the line %s", command.Name)
		}
	}
	for _, verb := range sim.Verbs {
		if !strings.Contains(page, "`"+verb.Word) {
			t.Errorf("scripts.md lacks sim %s %s", verb.Subject, verb.Word)
		}
	}
}

func TestStartBeyondAnEncodersRangeIsRefused(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	err := dryrun.Run(t.Context(), startingAt(t, "ur10", "1e9deg,0,0,0,0,0"), &out, &out)
	if err == nil || !strings.Contains(err.Error(), "joint 1 (base) cannot start") {
		t.Errorf("it gives %v", err)
	}
}

func TestModeKeyStopsTheArmAndOverrulesTheModeLine(t *testing.T) {
	t.Parallel()
	cell, err := config.LoadCell(filepath.Join(testkit.Root(t), "configs", "wired.toml"))
	if err != nil {
		t.Fatal(err)
	}
	r := play(t, dryrun.Options{Cell: cell}, "enable\njog world x 50mm/s &\nwait 100ms\nsim key auto\nexpect ready mode_change\ntry mode manual")
	if !strings.Contains(r.stderr, "script:6: carrying on after: this cell's mode is chosen by its key") {
		t.Errorf("it says %q", r.stderr)
	}
}
