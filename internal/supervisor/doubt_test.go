package supervisor

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/kin"
)

func (s *site) edit(file string, change func(string) string) {
	s.t.Helper()
	content, err := os.ReadFile(filepath.Join(s.dir, file))
	if err == nil {
		err = os.WriteFile(filepath.Join(s.dir, file), []byte(change(string(content))), 0o600)
	}
	if err != nil {
		s.t.Fatal(err)
	}
}

var spoilers = map[string]func(string) string{
	"cut short": func(content string) string { return content[:len(content)-9] },
	"newer":     func(content string) string { return strings.Replace(content, "version = 1", "version = 99", 1) },
}

// onlyJogsSlowly fails unless the arm refuses all but joint jogs, slows those, and says why.
func (c *bench) onlyJogsSlowly(warning string) {
	c.t.Helper()
	c.contains(strings.Join(c.Status().Warnings, "\n"), warning)
	at := c.now.Target
	for _, line := range []string{"movel 0.6 0.2 0.5", "movej 0 -1 1 0 1 0", "servo 0.6 0.2 0.5", "jog world z 5mm/s for 1s", "teach p"} {
		c.refuses(alice, line, api.CodeRefused)
	}
	if c.streamAlongX(10*time.Millisecond, 100*time.Millisecond) == nil || c.now.Target != at {
		c.t.Fatal("the arm was moved")
	}
	c.must(alice, "jog joint 1 40deg/s for 1s")
	if moved, most := c.now.Target[0]-at[0], c.Cell().Safety.Unreferenced.Of(&c.Cell().Robot.Joints[0]); moved < most/2 || moved > 1.01*most {
		c.t.Errorf("in a second the joint jogs %g rad, where %g is allowed", moved, most)
	}
}

func (c *bench) movesFreely() {
	c.t.Helper()
	c.must(alice, "movel 0.6 0.2 0.5")
	if warnings := strings.Join(c.Status().Warnings, "\n"); strings.Contains(warnings, "slow joint jogs") {
		c.t.Errorf("the warning stays: %s", warnings)
	}
}

func TestUnknownToolAllowsOnlySlowJointJogsUntilOneIsChosen(t *testing.T) {
	for _, file := range []string{"tools/long.toml", "selection.toml"} {
		for _, spoil := range spoilers {
			s := newSite(t)
			s.boot(nil).must(alice, "tool set long 0 0 200mm\ntool long")
			s.edit(file, spoil)
			c := s.boot(nil).ready()
			c.onlyJogsSlowly("the selected tool is not known")
			c.must(alice, "tool default")
			c.movesFreely()
			s.boot(nil).ready().movesFreely()
		}
	}
}

func TestDamagedOrLapsedMasteringAllowsOnlySlowJointJogsAndIsKept(t *testing.T) {
	const marks = "master 1deg -90deg 90deg -90deg -90deg 0"
	lapse := func(content string) string { return strings.Replace(content, "node 2", "node 9", 1) }
	for _, spoil := range append(slices.Collect(maps.Values(spoilers)), lapse) {
		s := newSite(t)
		s.boot(nil).must(alice, marks)
		var spoilt string
		s.edit("mastering.toml", func(content string) string { spoilt = spoil(content); return spoilt })
		c := s.boot(nil).ready()
		c.onlyJogsSlowly("zeros are not known")
		c.contains(c.must(alice, marks), "before ")
		c.movesFreely()
		if kept, _ := os.ReadFile(filepath.Join(s.dir, "replaced/mastering-0001.toml")); string(kept) != spoilt {
			t.Errorf("the old offsets are lost: %q", kept)
		}
	}
}

func TestPointWhosePoseAndJointsDisagreeIsRefusedUntilOneIsKept(t *testing.T) {
	for _, keep := range []string{"pose a", "joints a", "pose all", "joints all"} {
		s := newSite(t)
		c := s.boot(nil)
		c.must(alice, "enable\nmovel 0.6 0.2 0.5\nteach a\nteach b")
		s.cell.Robot.Mount.P.Z += 0.01
		c = s.boot(nil).ready()
		for _, line := range []string{"movel a", "movej a", "servo a", "movec a to b"} {
			c.refuses(alice, line, api.CodeRefused)
		}
		c.contains(c.must(alice, "point keep "+keep), "10.00 mm")
		want := kin.Vec3{X: 0.6, Y: 0.2, Z: 0.5}
		if strings.HasPrefix(keep, "joints") {
			want.Z += 0.01
		}
		for _, move := range []string{"movej", "movel"} {
			c.must(alice, "movel 0.6 0.1 0.6\n"+move+" a")
			c.toolIsAt(want, 1e-6)
		}
		if all := strings.HasSuffix(keep, "all"); (c.outcome(c.submit(alice, "movej b")) == "") != all {
			t.Errorf("after %q, the other point is mended: %v", keep, !all)
		}
	}
}

func TestProgramThatCouldNotBeReadBackLeavesTheOldOne(t *testing.T) {
	c := newBench(t).withProgram("p", "wait\n")
	err := c.SaveProgram(alice, "p", "where\n# armd program, version 2\n")
	if old, _ := c.Store().Programs.Get("p"); err == nil || old != "wait\n" {
		t.Fatalf("saving gives %v, and leaves %q", err, old)
	}
	c.contains(err.Error(), "line 2")
}
