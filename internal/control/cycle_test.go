package control_test

import (
	"runtime"
	"testing"
	"time"

	"armd/internal/control"
	"armd/internal/drives"
	"armd/internal/drives/socketcan"
	"armd/internal/motion"
	"armd/internal/safety"
)

// A recording is all that a core was given, cycle by cycle, so that another can be
// given the same with no simulator or test in the way.
type recording struct {
	config *control.Config
	cycles []recordedCycle
	last   control.Status
}

type recordedCycle struct {
	now                     time.Duration
	levels                  safety.Levels
	readFailed, writeFailed bool
	commands                []control.Command
	buses                   []recordedBus
}

type recordedBus struct {
	frames []drives.Frame
	unsent int
	down   bool
}

// record notes every cycle of a cell from here on.
func (c *cell) record() *recording {
	r, in := &recording{config: &c.Config}, &c.Core.In
	c.tap = func(commands int) {
		cycle := recordedCycle{
			now: c.Time, levels: in.Levels, readFailed: in.ReadFailed, writeFailed: in.WriteFailed,
			commands: append([]control.Command(nil), in.Commands[:commands]...),
		}
		for b := range c.Config.Drives.Buses {
			box := &in.Frames[b]
			cycle.buses = append(cycle.buses, recordedBus{append([]drives.Frame(nil), box.Frames[:box.N]...), box.Unsent, box.Down})
		}
		r.cycles, r.last = append(r.cycles, cycle), *c.Status
	}
	return r
}

func (r *recording) newCore(t testing.TB) *control.Core {
	core, err := control.New(r.config)
	if err != nil {
		t.Fatal(err)
	}
	return core
}

func (r *recordedCycle) fill(in *control.Inputs) {
	in.Levels, in.ReadFailed, in.WriteFailed = r.levels, r.readFailed, r.writeFailed
	in.NumCommands = copy(in.Commands[:], r.commands)
	for b := range r.buses {
		box, bus := &in.Frames[b], &r.buses[b]
		box.N, box.Unsent, box.Down = copy(box.Frames[:], bus.frames), bus.unsent, bus.down
	}
}

// overSockets is a core whose frames, in and out, pass through the kernel.
type overSockets struct {
	*control.Core
	host, far *socketcan.Socket
	out       drives.Outbox
	in        drives.Inbox
}

func (s *overSockets) cycle(recorded *recordedCycle) *control.Status {
	recorded.fill(&s.In)
	for b := range recorded.buses {
		box := &s.In.Frames[b]
		if s.out.N = copy(s.out.Frames[:8], box.Frames[:box.N]); s.out.N == box.N { // a pair's queue may be as short as ten
			s.far.Send(&s.out)
			s.host.Receive(box)
			box.Unsent, box.Down = recorded.buses[b].unsent, recorded.buses[b].down
		}
	}
	status := s.Cycle(recorded.now)
	for b := range recorded.buses {
		s.host.Send(&s.Out[b])
		s.far.Receive(&s.in)
	}
	return status
}

// allocations counts those of f exactly, where testing.AllocsPerRun would round one in many
// cycles down to none. The runtime's own goroutines can add some, so the least of a few tries counts.
func allocations(prepare func() (f func())) (least uint64) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for try := range 5 {
		var before, after runtime.MemStats
		f := prepare()
		runtime.ReadMemStats(&before)
		f()
		runtime.ReadMemStats(&after)
		if count := after.Mallocs - before.Mallocs; try == 0 || count < least {
			least = count
		}
		if least == 0 {
			break
		}
	}
	return least
}

// replaysWithoutAllocating runs a recording through a new core, from its very first cycle.
func (r *recording) replaysWithoutAllocating(t *testing.T, adjust func(*control.Core)) {
	host, far, err := socketcan.Pair()
	if err != nil {
		t.Fatal(err)
	}
	defer host.Close()
	defer far.Close()
	var last *control.Status
	count := allocations(func() func() {
		core := &overSockets{Core: r.newCore(t), host: host, far: far}
		adjust(core.Core)
		return func() {
			for i := range r.cycles {
				last = core.cycle(&r.cycles[i])
			}
		}
	})
	if count != 0 {
		t.Errorf("%d allocations in %d cycles", count, len(r.cycles))
	}
	if *last != r.last {
		t.Errorf("the same inputs ended in %v at %v, and before in %v at %v", last.Phase, last.Target, r.last.Phase, r.last.Target)
	}
}

func TestTheCycleNeverAllocates(t *testing.T) {
	t.Run("every motion and fault", func(t *testing.T) {
		c := newCell(t)
		r := c.record()
		c.run(200 * ms)
		for i, f := range faults {
			c.do(setMode(safety.Manual))
			c.complete(control.Enable)
			direction := float64(1 - i%2*2)
			c.do(jogWorld(0, 0, 0.1*direction))
			c.run(100 * ms)
			if f.needsAuto {
				c.do(setMode(safety.Auto))
			}
			f.cause(c)
			c.until(f.name, func() bool { return c.Phase == safety.Faulted && c.Off })
			if f.mend != nil {
				f.mend(c)
			}
			c.run(200 * ms)
			c.complete(control.Reset)
		}
		c.complete(control.Enable)
		for _, kind := range []motion.Kind{motion.JogJoints, motion.JogTool, motion.JogCylinder, motion.Servo, motion.Stream} {
			command := jogJoints(0.1)
			command.Request.Kind, command.Request.Target, command.Deadline = kind, c.Pose, c.Time+150*ms
			command.Request.Target.P.Y += 0.1
			c.do(command)
			c.run(100 * ms)
		}
		c.settle()
		c.do(setMode(safety.Auto))
		c.move()
		c.settle()
		r.replaysWithoutAllocating(t, func(*control.Core) {})
	})
	for _, d := range delusions {
		t.Run(d.reason.String(), func(t *testing.T) {
			c := newCell(t, d.truth)
			mislead := func(core *control.Core) { core.Mislead(new(cellConfig(t, d.belief))) }
			mislead(c.Core)
			r := c.record()
			c.run(200 * ms)
			c.complete(control.Enable)
			c.do(d.jog)
			c.settle()
			c.expect(safety.Faulted, d.reason)
			r.replaysWithoutAllocating(t, mislead)
		})
	}
}

// BenchmarkCycle is a whole cycle of a UR10 that jogs in the world frame: decode, reference,
// IK, gate and encode. The drives' frames are recorded, so no simulator or system call is timed.
func BenchmarkCycle(b *testing.B) {
	benchmarkJog(b, newCell(b), jogWorld(0.01, 0.02, -0.03, 0.01, 0, 0.02))
}

func benchmarkJog(b *testing.B, c *cell, jog control.Command) {
	r := c.record()
	c.until("the start", func() bool { return c.Phase == safety.Disabled })
	c.complete(control.Enable)
	c.do(jog)
	c.run(100 * ms)
	first := len(r.cycles)
	c.run(10 * time.Second)
	c.expect(safety.Moving, safety.None)

	var core *control.Core
	cycle := func(i int) {
		r.cycles[i].fill(&core.In)
		core.Cycle(r.cycles[i].now)
	}
	b.ReportAllocs()
	for i := len(r.cycles); b.Loop(); i++ {
		if i == len(r.cycles) {
			b.StopTimer()
			core = r.newCore(b)
			for i = 0; i < first; i++ {
				cycle(i)
			}
			b.StartTimer()
		}
		cycle(i)
	}
}
