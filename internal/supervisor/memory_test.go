package supervisor

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/sim"
	"armd/internal/sim/rig"
	"armd/internal/supervisor/store"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
)

// A site is a cell that armd takes for real, with its state folder.
type site struct {
	t     *testing.T
	cell  *config.Cell
	dir   string
	store *store.Store
}

func newSite(t *testing.T) *site {
	t.Helper()
	return &site{t: t, cell: config.SimulatedCell(arms.Load(t, "ur10")), dir: t.TempDir()}
}

// boot starts armd anew, on drives that count as they did and an arm that stands at q, or in its working pose.
func (s *site) boot(q *kin.Joints) *bench {
	s.t.Helper()
	if s.store != nil {
		s.store.Close()
	}
	var err error
	if s.store, err = store.Open(s.dir); err != nil {
		s.t.Fatal(err)
	}
	r := newRig(s.t, s.cell)
	if q != nil {
		if r, err = rig.New(s.cell.Control(), *q); err != nil {
			s.t.Fatal(err)
		}
	}
	return attach(s.t, Options{Cell: s.cell, Store: s.store}, r)
}

func TestPickAndPlaceIsTaughtSurvivesARestartAndPlays(t *testing.T) {
	example := func(name string) string {
		content, err := os.ReadFile(filepath.Join(testkit.Root(t), "configs/pick-and-place", name))
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	s := newSite(t)
	c := s.boot(nil).withProgram("p", example("pick_and_place.armd"))
	c.must(alice, example("teach.armd")+"disable")

	c = s.boot(new(c.now.Target))
	if tool := c.Status().Tool; tool != "gripper" {
		t.Errorf("the tool in use is %q", tool)
	}
	c.must(alice, "mode auto\nenable")
	play := c.submit(alice, "play p")
	nearest := map[string]float64{"pick": 1, "place": 1, "above_pick": 1, "above_place": 1}
	scene := c.catalog.NewScene()
	c.until("it ends", func() bool {
		for name := range nearest {
			point, _ := scene.Point(name)
			nearest[name] = min(nearest[name], point.Pose.P.Sub(c.now.Pose.P).Norm())
		}
		return play.done()
	})
	c.ends(play, "")
	for name, distance := range nearest {
		if blended := strings.HasPrefix(name, "above"); distance > 0.04 || blended != (distance > 1e-6) {
			t.Errorf("the tool passed %s at %g m", name, distance)
		}
	}
}

func TestJointThatMovedWhileArmdWasDownIsAFault(t *testing.T) {
	s := newSite(t)
	c := s.boot(nil)
	c.must(alice, "enable\njog joint 1 10deg/s by 5deg\ndisable\nwait 10ms")
	parked := c.now.Target
	s.boot(&parked).must(alice, "expect disabled")

	moved := parked
	moved[1] += 0.1
	c = s.boot(&moved)
	c.must(alice, "expect fault moved_while_off\nwait 10ms")
	s.boot(&moved).must(alice, "expect fault moved_while_off\nreset\nwait 10ms")
	s.boot(&moved).must(alice, "expect disabled\nenable\njog joint 1 10deg/s by 5deg")

	// Killed under power, it knows no position to hold against the arm.
	s.boot(nil).must(alice, "expect disabled")
}

func TestJointATurnOffIsRefusedHoweverOftenArmdRestarts(t *testing.T) {
	s := newSite(t)
	c := s.boot(nil)
	c.must(alice, "enable\ndisable\nwait 10ms")
	turned := c.now.Target
	turned[3] += 2 * math.Pi
	turned[1] += 0.1
	s.boot(&turned).must(alice, "expect fault moved_while_off\nreset\nwait 10ms")
	for range 2 {
		c = s.boot(&turned)
		c.must(alice, "expect disabled")
		c.refuses(alice, "enable", api.CodeRefused)
		c.must(alice, "disable\nwait 10ms")
	}
}

func TestMasteringIsKeptForTheSameDrivesOnly(t *testing.T) {
	const marks = "master 10deg -80deg 80deg -90deg -90deg 5deg"
	s := newSite(t)
	s.cell.Drives.Drives[1].Referenced = false
	c := s.boot(nil).ready()
	c.refuses(alice, "jog world x 10mm/s for 1s", api.CodeRefused)
	c.refuses(alice, "teach p", api.CodeRefused)
	c.contains(c.must(alice, "probe 1"), "joint 1 (base) turns by 5.0°, anticlockwise as seen from +z (above)")
	c.must(alice, marks+"\njog world x 10mm/s by 1mm\nmovej 10deg -80deg 80deg -90deg -90deg 5deg\ndisable\nwait 10ms")

	c = s.boot(nil)
	c.must(alice, "expect disabled")
	if status := c.Status(); !status.Referenced || math.Abs(status.Q[1]+80*math.Pi/180) > 1e-5 {
		t.Errorf("after a restart the arm is at %v, referenced %v", status.Q, status.Referenced)
	}

	s.cell.Drives.Drives[2].Sign = -1
	if c = s.boot(nil); c.Status().Referenced {
		t.Error("offsets outlived a change of sign")
	}
	c.contains(strings.Join(c.Warnings(), "\n"), "master the arm again")
}

func TestHomingGoesInOrderAndIsLostWithTheCount(t *testing.T) {
	s := newSite(t)
	home := s.cell.Robot.Home
	for joint, order := range map[int]int{4: 2, 5: 1} {
		drive := &s.cell.Drives.Drives[joint]
		drive.Referenced = false
		drive.Homing = &drives.Homing{Order: order, Method: 17, Speed: 0.2, CreepSpeed: 0.05, Acceleration: 1, Position: home[joint] - 0.1, Timeout: time.Minute}
	}
	c := s.boot(nil).ready()
	if output := c.must(alice, "home"); output != "joint 6 (wrist3) is homed\njoint 5 (wrist2) is homed\n" {
		t.Errorf("homing says %q", output)
	}
	if status := c.Status(); !status.Referenced || math.Abs(status.Q[4]-c.Rig.Plant.Truth(4).Position) > 1e-3 {
		t.Errorf("joint 5 reads %g and is at %g", status.Q[4], c.Rig.Plant.Truth(4).Position)
	}
	c.must(alice, "jog world x 10mm/s by 1mm\ndisable\nwait 10ms")
	if s.boot(new(c.now.Target)).Status().Referenced {
		t.Error("drives that start counting afresh count as homed")
	}
}

func TestSimLinesAreRefusedOnRealDrives(t *testing.T) {
	c := newSite(t).boot(nil)
	for _, line := range []string{"sim estop on", "sim host stall 1ms", sim.Action{Kind: sim.DriveMute}.String()} {
		c.refuses(alice, line, api.CodeRefused)
	}
}

func TestDamagedAndForeignPointsMoveNothing(t *testing.T) {
	s := newSite(t)
	c := s.boot(nil)
	c.must(alice, "teach torn")
	foreign := store.Point{Robot: "puma600", Joints: make([]float64, 6), Pose: kin.Identity}
	if err := s.store.Points.Put("foreign", foreign); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(s.store.Points.Path("torn"), []byte("version = 1\njoints = [0, "), 0o600); err != nil {
		t.Fatal(err)
	}
	c = s.boot(nil).ready()
	c.contains(strings.Join(c.Warnings(), "\n"), "torn.toml")
	c.contains(c.must(alice, "point list"), "damaged")
	c.refuses(alice, "movej torn", api.CodeDamaged)
	c.refuses(alice, "teach torn", api.CodeDamaged)
	c.refuses(alice, "movej foreign", api.CodeRefused)
}
