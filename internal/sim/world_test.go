package sim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/sim"
	"armd/internal/sim/simtest"
)

// mixedCell has a CiA 402 drive on one bus and an ODrive on another, each as node 1.
func mixedCell() (*kin.Robot, drives.Config) {
	joint := kin.Joint{Min: -3, Max: 3, Velocity: 2, Acceleration: 10}
	bus := drives.Bus{BitRate: 1_000_000, QueueLength: 10}
	return &kin.Robot{Joints: []kin.Joint{joint, joint}}, drives.Config{
		Watchdog: simtest.Watchdog, Buses: []drives.Bus{bus, bus},
		Drives: []drives.Drive{
			{Protocol: "cia402", Node: 1, CountsPerUnit: 1e6, Sign: 1, Brake: drives.Brake{Kind: drives.DriveBrake}},
			{Protocol: "odrive", Variant: "0.6", Bus: 1, Node: 1, CountsPerUnit: 10, Sign: 1, Brake: drives.Brake{Kind: drives.OutputBrake}},
		},
	}
}

func newMixedCell(t *testing.T) *sim.World {
	t.Helper()
	robot, cfg := mixedCell()
	cell, err := sim.NewWorld(robot, &cfg, kin.Joints{})
	if err != nil {
		t.Fatal(err)
	}
	return cell
}

// hostileFrame is one that a drive listens to, with any content. SDOs mostly name an object that exists.
func hostileFrame(random *rand.Rand) drives.Frame {
	ids := [...]uint32{0x000, 0x080, 0x080, 0x201, 0x301, 0x601, 0x601, 0x601, 0x601, 0x77F, 0x027, 0x02B, 0x02C, 0x038}
	objects := [...]uint16{0x1005, 0x1008, 0x1016, 0x1017, 0x1400, 0x1600, 0x1800, 0x1A00, 0x6040, 0x6040, 0x6060, 0x607B, 0x6085, 0x60C2}
	f := drives.Frame{ID: ids[random.IntN(len(ids))], Len: 8}
	for i := range f.MaxLen() {
		f.Data[i] = byte(random.Uint32() >> random.IntN(32) & random.Uint32())
	}
	switch index := objects[random.IntN(len(objects))]; {
	case random.IntN(8) == 0:
		f.Len = uint8(random.IntN(9))
	case f.ID == 0x000:
		f.Len, f.Data[0], f.Data[1] = 2, 1, 0
	case f.ID == 0x080:
		f.Len = 0
	case f.ID == 0x601:
		f.Data[0] = [...]byte{0x22, 0x22, 0x40, 0x21, f.Data[0]}[random.IntN(5)]
		f.Data[1], f.Data[2], f.Data[3] = byte(index), byte(index>>8), byte(random.IntN(3))
	}
	return f
}

// abuse runs a cell under random frames and faults, and returns a digest of all that it sent.
func abuse(cell *sim.World, random *rand.Rand, rx *drives.Received, tx *drives.Sent) (digest uint64) {
	for range 20_000 {
		cell.Advance(cell.Now() + time.Millisecond)
		cell.Receive(rx)
		for bus := range 2 {
			for _, f := range rx[bus].Frames[:rx[bus].N] {
				digest = 31*digest + uint64(f.ID) + uint64(f.Data[2])
			}
			tx[bus].N = 0
			tx[bus].Add(hostileFrame(random))
			tx[bus].Add(hostileFrame(random))
		}
		cell.Transmit(tx)
		if random.IntN(200) == 0 {
			cell.Apply(sim.Action{Kind: sim.Verbs[random.IntN(len(sim.Verbs))].Kind, Target: int8(random.IntN(2)), Value: random.Float64() / 4})
		} else if random.IntN(100) == 0 {
			cell.Apply(sim.Action{Kind: [...]sim.Kind{sim.BusOn, sim.DrivePlug, sim.DriveUnmute}[random.IntN(3)], Target: int8(random.IntN(2))})
		}
	}
	return digest
}

func TestAnyFramesAndFaultsGiveTheSameRunWithoutAllocating(t *testing.T) {
	var rx drives.Received
	var tx drives.Sent
	for seed := range uint64(4) {
		cells := []*sim.World{newMixedCell(t), newMixedCell(t)}
		randoms := []*rand.Rand{rand.New(rand.NewPCG(seed, 0)), rand.New(rand.NewPCG(seed, 0))}
		digests := make([]uint64, 0, 2)
		allocations := testing.AllocsPerRun(1, func() { // which runs it twice
			digests = append(digests, abuse(cells[len(digests)], randoms[len(digests)], &rx, &tx))
		})
		if allocations != 0 || digests[0] != digests[1] || digests[0] == 0 {
			t.Errorf("seed %d: %v allocations, and the digests %x", seed, allocations, digests)
		}
		for joint := range 2 {
			if truth := cells[0].Truth(joint); math.IsNaN(truth.Position) || truth != cells[1].Truth(joint) {
				t.Errorf("seed %d: joint %d ends as %+v, and then as %+v", seed, joint+1, truth, cells[1].Truth(joint))
			}
		}
	}
}

func TestSenselessActionsAreRefused(t *testing.T) {
	cell := newMixedCell(t)
	for _, action := range []sim.Action{
		{},
		{Kind: 200},
		{Kind: sim.DriveMute, Target: 2},
		{Kind: sim.DriveMute, Target: sim.AllBuses},
		{Kind: sim.BusOff, Target: 2},
		{Kind: sim.BusDrop, Value: 1.5},
		{Kind: sim.DriveJump, Value: math.NaN()},
		{Kind: sim.DriveRefuse, Target: 1, Value: 0x1A00}, // an ODrive has no objects
	} {
		if cell.Apply(action) {
			t.Errorf("%+v was carried out", action)
		}
	}
}

func TestVerbsAreInTheOrderOfTheirKinds(t *testing.T) {
	for i, verb := range sim.Verbs {
		if int(verb.Kind) != i+1 || verb.Kind.OnBus() != (verb.Subject == "bus") {
			t.Errorf("verb %d is %+v", i, verb)
		}
	}
}

// loopback is an interface with a test behind it.
type loopback struct {
	incoming []drives.Frame
	sent     []string
}

func (l *loopback) Receive(in *drives.Inbox) {
	in.N, l.incoming = copy(in.Frames[:], l.incoming), nil
}

func (l *loopback) Send(out *drives.Outbox) {
	for _, f := range out.Frames[:out.N] {
		l.sent = append(l.sent, f.String())
	}
}

func newBridge(t *testing.T) (bridge *sim.Bridge, canopen, odrive *loopback) {
	t.Helper()
	robot, cfg := mixedCell()
	bridge, err := sim.NewBridge(robot, cfg, kin.Joints{})
	if err != nil {
		t.Fatal(err)
	}
	canopen, odrive = &loopback{}, &loopback{}
	bridge.Interfaces = []sim.Interface{canopen, odrive}
	bridge.Step(10 * time.Millisecond)
	return bridge, canopen, odrive
}

func TestABridgeAnswersAWholeBurstAtOnce(t *testing.T) {
	bridge, bus, _ := newBridge(t)
	bus.incoming = slices.Repeat([]drives.Frame{simtest.Frame(t, "601#40 0010 00 00000000")}, 40)
	bridge.Step(11 * time.Millisecond)
	if want := append([]string{"701#00"}, slices.Repeat([]string{"581#4300100092010200"}, 40)...); !slices.Equal(bus.sent, want) {
		t.Errorf("sent %d frames: %q", len(bus.sent), bus.sent)
	}
}

func TestBehindABridgeABrakeOnAnOutputFollowsTheTorque(t *testing.T) {
	bridge, _, bus := newBridge(t)
	for _, step := range []struct {
		frame  string
		braked bool
	}{{"027#08000000", false}, {"027#01000000", true}} {
		bus.incoming = []drives.Frame{simtest.Frame(t, step.frame)}
		bridge.Step(bridge.Now())
		bridge.Step(bridge.Now() + 20*time.Millisecond)
		if truth := bridge.Truth(1); truth.Braked != step.braked || truth.Position != 0 {
			t.Errorf("after %s: %+v", step.frame, truth)
		}
	}
}
