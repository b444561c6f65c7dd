package motion_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/planner"
)

var routeRounds = flag.Int("routes", 1, "random routes of each kind on each arm")

// eachRoute runs a test from each arm's working pose, with dice of its own.
func eachRoute(t *testing.T, least, most int, test func(o *operator)) {
	eachArm(t, least, most, func(w *watch) {
		home := *w.Target()
		for round := range *routeRounds {
			w.place(home)
			w.note("seed %d, round %d", *operateSeed, round)
			test(&operator{watch: w, Rand: rand.New(rand.NewPCG(*operateSeed, math.Float64bits(w.chain.Length)+uint64(round)))})
		}
	})
}

// way is a random way of this length that the tool can go, which on a planar arm lies in its plane.
func (o *operator) way(size float64) kin.Vec3 {
	var rates kin.Joints
	for i := range o.chain.N {
		rates[i] = o.NormFloat64()
	}
	return o.chain.ToolVelocity(o.Posture(), &rates).Linear.Unit().Scale(size)
}

// timed runs moves from where the arm is and puts it back there. A move without a blend ends a route.
func (w *watch) timed(moves ...planner.Move) (seconds float64) {
	w.t.Helper()
	home, offPath := *w.Target(), w.offPath
	for first, i := 0, 0; i < len(moves); i++ {
		if moves[i].Blend == 0 || i+1 == len(moves) {
			w.mustMove(moves[first : i+1]...)
			seconds, first = seconds+w.finish(motion.Arrived), i+1
		}
	}
	w.wantAt(moves[len(moves)-1].Target.P, 1e-6)
	w.place(home)
	w.offPath = offPath
	return seconds
}

// dense writes a curve as CAM would: in pieces of 0.3 to 2 mm, to the micrometre, and with points
// that are repeated or nearly so.
func (o *operator) dense(at func(length float64) kin.Vec3, length, speed, blend float64) (moves []planner.Move) {
	shortest := o.logUniform(3e-4, 2e-3)
	longest := o.logUniform(shortest, 2e-3)
	for s := 0.0; s < length; {
		if s += shortest + (longest-shortest)*o.Float64(); s > length-shortest/2 {
			s = length
		}
		p := at(s).Scale(1e6)
		p = kin.Vec3{X: math.Round(p.X), Y: math.Round(p.Y), Z: math.Round(p.Z)}.Scale(1e-6)
		moves = append(moves, lineTo(p, speed, blend))
		if o.IntN(15) == 0 {
			moves = append(moves, lineTo(p.Add(o.way(float64(o.IntN(2))*o.logUniform(1e-9, min(blend/4, 2e-5)))), speed, blend))
		}
	}
	return moves
}

func TestDensePathsHoldTheirSpeed(t *testing.T) {
	eachRoute(t, 2, 12, func(o *operator) {
		start, size := o.tool().P, o.logUniform(0.015, 0.04)*o.chain.Length
		speed, blend := o.logUniform(0.1, 1), o.logUniform(1e-5, 5e-3)
		x := o.way(size)
		y := x.Cross(o.way(1)).Cross(x).Unit().Scale(size)
		line := func(s float64) kin.Vec3 { return start.AddScaled(s/size, x) }
		circle := func(s float64) kin.Vec3 { return start.AddScaled(1-math.Cos(s/size), x).AddScaled(math.Sin(s/size), y) }
		round := lineTo(circle(5*size), speed, 0)
		round.Kind, round.Via.P = planner.Arc, circle(2*size)

		if o.IntN(4) == 0 {
			speed, round.Speed = 0, 0
		}
		for name, c := range map[string]struct {
			one   planner.Move
			many  []planner.Move
			shape func(*kin.Pose) float64
		}{
			"line":   {lineTo(line(3*size), speed, 0), o.dense(line, 3*size, speed, blend), offLine(start, x)},
			"circle": {round, o.dense(circle, 5*size, speed, blend), offCircle(start.Add(x), x.Cross(y).Unit(), size)},
		} {
			o.offPath = func(tool *kin.Pose) float64 { return c.shape(tool) - min(blend, 5e-5) }
			if one, many := o.timed(c.one), o.timed(c.many...); many > 1.05*one {
				o.failf("a %s of size %g at %g m/s takes %g s, and %g s in %d pieces with blend %g", name, size, speed, one, many, len(c.many), blend)
			}
		}
	})
}

func TestScribblesKeepEveryLimitAndPassEveryPointWithinItsBlend(t *testing.T) {
	eachRoute(t, 2, 12, func(o *operator) {
		moves := o.scribble()
		path := []kin.Vec3{o.tool().P}
		for o.mustMove(moves...); o.Report().Activity != motion.Idle; path = append(path, o.tool().P) {
			o.step()
		}
		o.wantAt(moves[len(moves)-1].Target.P, 1e-6)
		for i, m := range moves {
			nearest := math.Inf(1)
			for k := 1; k < len(path); k++ {
				step, offset := path[k].Sub(path[k-1]), m.Target.P.Sub(path[k-1])
				nearest = min(nearest, offset.AddScaled(-min(max(offset.Dot(step)/(step.Dot(step)+1e-30), 0), 1), step).Norm())
			}
			if nearest > m.Blend+3e-6 { // the chord of one cycle sags a little too
				o.failf("point %d is passed at %g m, with a blend of %g", i, nearest, m.Blend)
			}
		}
	})
}

func TestLongDensePathIsLaidInPartsWithoutSlowing(t *testing.T) {
	const radius, speed, laps = 0.05, 0.25, 6
	o := &operator{watch: watchArm(t, "ur10"), Rand: rand.New(rand.NewPCG(5, 5))}
	start := o.tool().P
	var moves []planner.Move
	for s := 0.0; s < laps*2*math.Pi*radius; s += 3e-4 {
		moves = append(moves, lineTo(start.Add(kin.Vec3{X: math.Cos(s/radius) - 1, Y: math.Sin(s / radius)}.Scale(radius)), speed, 1e-5))
		moves[len(moves)-1].Tag = uint32(len(moves) - 1)
	}
	o.mustMove(moves...)
	for o.run(0.2); int(o.Report().Tag) < len(moves)-100; o.step() {
		ahead := o.tool().P.Sub(moves[o.Report().Tag].Target.P).Norm()
		if math.Abs(o.speed-speed) > 0.01*speed || ahead > 2e-3 {
			o.failf("the tool goes at %g m/s, %g m from the end of the move that it reports", o.speed, ahead)
		}
	}
	o.finish(motion.Arrived)
}

// lap is a closed path of random lines and arcs, each to a pose that the arm can take.
func (o *operator) lap(taught bool) (moves []planner.Move) {
	home := *o.Target()
	for count := 3 + o.IntN(3); len(moves) < count; {
		q := o.nearby(home, 0.2)
		if len(moves)+1 == count {
			q = home
		}
		m := planner.Move{Kind: planner.Line, Target: o.chain.Forward(&q), Joints: q, Taught: taught && o.IntN(2) == 0, Blend: 0.02 * float64(o.IntN(2))}
		if o.IntN(4) == 0 && o.chain.N >= 6 {
			m.Kind, m.Via = planner.Arc, o.chain.Forward(new(o.nearby(home, 0.2)))
		}
		moves = append(moves, m)
	}
	return moves
}

func TestClosedLapsRepeatTheirJoints(t *testing.T) {
	const laps, tries = 4, 20
	eachRoute(t, 2, 12, func(o *operator) {
		for _, taught := range []bool{false, true} {
			var moves []planner.Move
			var route *planner.Route
			// lap gives the joints after each move, or nil if one is refused.
			lap := func() (ends []kin.Joints) {
				for i := range moves {
					if _, err := route.Add(&moves[i]); err != nil {
						return nil
					}
					ends = append(ends, route.End())
				}
				return ends
			}
			var first []kin.Joints
			for try := 0; first == nil; try++ {
				if try == tries {
					o.failf("no lap is taken")
				}
				moves, route = o.lap(taught), o.planner.Begin(o.Target())
				route.Draft = o.IntN(2) == 0
				if first = lap(); first != nil && taught {
					first = lap() // the way to the first taught point starts from another anchor
				}
			}
			o.note("%+v", moves)
			for n := range laps {
				ends := lap()
				if ends == nil {
					o.failf("lap %d is refused", n+2)
				}
				for i, end := range ends {
					want := first[i]
					if moves[i].Taught {
						want = moves[i].Joints
					}
					if end.AddScaled(-1, &want, o.chain.N); end.Dot(&end, o.chain.N) > 1e-3*1e-3 {
						o.failf("in lap %d, move %d ends off by %v", n+2, i+1, end)
					}
				}
			}
		}
	})
}

func TestBlendIsNoSlowerThanAStopOrASmallerBlend(t *testing.T) {
	eachRoute(t, 2, 12, func(o *operator) {
		speed, home := float64(o.IntN(2))*o.logUniform(0.1, 1), o.tool().P
		moves := make([]planner.Move, 3)
		for i := range moves {
			moves[i] = lineTo(home.Add(o.way(o.logUniform(0.01, 0.06)*o.chain.Length)), speed, 0)
		}
		best := o.timed(moves...)
		for blend := o.logUniform(1e-4, 4e-4); blend < 0.1; blend *= 4 {
			moves[0].Blend, moves[1].Blend = blend, blend
			took := o.timed(moves...)
			if took > best+4.5*period { // where each of the two stops falls among the cycles is chance
				o.failf("%g s with a blend of %g m, and %g s with less", took, blend, best)
			}
			best = min(best, took)
		}
	})
}

// BenchmarkFollowDensePath is the follower's hardest work: a stop spans dozens of pieces, and every one bends.
func BenchmarkFollowDensePath(b *testing.B) {
	const radius = 0.1
	w := watchArm(b, "ur10")
	home, start := *w.Target(), w.tool().P
	var moves []planner.Move
	for s := 1e-3; s < 2*math.Pi*radius; s += 1e-3 {
		moves = append(moves, lineTo(start.Add(kin.Vec3{X: math.Cos(s/radius) - 1, Y: math.Sin(s / radius)}.Scale(radius)), 0, 1e-3))
	}
	w.mustMove(moves...)
	var knots []motion.Knot
	var costs []time.Duration
	for w.Reset(&home); b.Loop(); {
		if w.Report().Activity == motion.Idle {
			w.Reset(&home)
			w.Start(new(motion.Follow()))
			knots = w.unfed
		}
		began := time.Now()
		for fed := 0; fed < 8 && len(knots) > 0 && w.Report().Room > 0; fed, knots = fed+1, knots[1:] {
			w.Feed(&knots[0])
		}
		w.Step()
		costs = append(costs, time.Since(began))
	}
	slices.Sort(costs)
	b.ReportMetric(float64(costs[len(costs)*99/100]), "p99-ns")
}
